"""Goodness of fit of draws to their law."""

from __future__ import annotations

import numpy as np

from qstat._support.arrays import Floats
from qstat.distribution import Distribution

_FEWEST = 25  # expected entries in a bin, for the chi-square law to hold far out


class Histogram:
    """Pearson's test on even bins over the bulk and a bin for each decade of both tails.

    `blur` is how far rounding may have moved a value, beyond its own last digits. No bin is so
    narrow that this shows, and a value may lie that far outside the law's support.
    """

    def __init__(
        self, distribution: Distribution, draws: int, bins: int = 80, blur: float = 0.0
    ) -> None:
        decades = 10.0 ** -np.arange(1, 13)
        low, high = distribution.support()
        self.top = float(distribution.ppf(1 - 1e-3))
        tails = distribution.ppf(np.concatenate([decades, 1 - decades]))
        bulk = np.linspace(low, self.top, bins + 1)[1:]
        outer = (tails - low < 0.7 * (bulk[0] - low)) | (tails - low > 1.01 * (self.top - low))
        candidates = np.sort([*bulk, *tails[outer]])
        blurs = distribution.pdf(candidates) * (blur + 1e-15 * candidates) if high else candidates
        edges, last = [max(low * (1 - 1e-15) - blur, 0.0)], 0.0
        for edge, below, moved in zip(
            candidates, draws * distribution.cdf(candidates), draws * blurs, strict=True
        ):
            if min(below - last, draws - below) >= max(_FEWEST, (10 * min(moved, draws)) ** 2):
                edges.append(edge)
                last = below
        self.edges = np.array([*edges, high * (1 + 1e-15) + blur])
        self.probabilities = -np.diff([1.0, *distribution.sf(self.edges[1:-1]), 0.0])
        self.counts = np.zeros(len(edges), np.int64)
        self.draws = 0

    def add(self, values: Floats) -> None:
        self.counts += np.histogram(values, self.edges)[0]
        self.draws += values.size

    @property
    def residuals(self) -> Floats:
        """The excess of each bin, in standard deviations."""
        expected = self.draws * self.probabilities
        result: Floats = (self.counts - expected) / np.sqrt(expected)
        return result

    @property
    def chi_square(self) -> float:
        return float(np.sum(self.residuals**2))

    @property
    def degrees_of_freedom(self) -> int:
        return self.counts.size - 1

    @property
    def p_value(self) -> float:
        """0 if a value was NaN or outside the support, and 1 if there are too few to test."""
        from scipy.special import chdtrc

        if self.counts.sum() != self.draws:
            return 0.0
        if not self.degrees_of_freedom:
            return 1.0
        return float(chdtrc(self.degrees_of_freedom, self.chi_square))
