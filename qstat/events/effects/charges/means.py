"""By how much exact charges change the mean yields: P(totals - q)/P(totals) for each class.

P is a Fourier sum over angles phi of exp(sum of z (exp(i q.phi) - 1)), where a class has the mean z
and the charges q. In a large volume most terms vanish, so the grid of angles is built one charge
at a time, and the negligible terms are dropped at each step. A strongly suppressed class gets a
tilt of its own (see totals.pyx), to keep its relative accuracy.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Ints
from qstat.events.effects.charges.ensemble import Ensemble, find_tilts

_NEGLIGIBLE = -34.0  # a term with a lower exponent is dropped
_MOST_POINTS = 3e8  # the most grid points that are tried for one charge
_MOST_KEPT = 5e6  # the most terms that the sum may have
_PIECE = 1 << 17
_ROUNDING = 1e-11  # the rounding error of a probability, over the sum of its terms' moduli
_RARE = 1e-4  # a smaller ratio of probabilities is recomputed, with tilts of its own
_UNDERFLOW = 745


class TooManyTerms(ValueError):
    pass


class Terms(NamedTuple):
    """The terms of the Fourier sum, without the phases that depend on the totals."""

    angles: Floats
    values: NDArray[np.complex128]

    def chance(self, totals: Ints) -> float:
        """Return the probability of these totals, or 0 if it is lost in rounding."""
        total = float((self.values @ np.exp(-1j * (self.angles @ totals))).real)
        return total if total > _ROUNDING * np.abs(self.values).sum() else 0.0


def canonical_factors(ensemble: Ensemble) -> Floats:
    """Return each species' mean with exact charges, over its grand-canonical mean."""
    charges, means = ensemble.charges, ensemble.means * ensemble.tilts
    terms, totals = reachable_terms(ensemble), np.array(ensemble.totals)
    chance, factors = terms.chance(totals), np.zeros(len(charges) + 1)
    for i, rest in enumerate(totals - charges):
        ratio = terms.chance(rest) / chance
        if ratio < _RARE and (own := find_tilts(means, charges, rest, _UNDERFLOW, 2 * _UNDERFLOW)):
            ratio = _terms(charges, means * own[0]).chance(rest) / chance * math.exp(-own[1])
        factors[i] = ratio * ensemble.tilts[i]
    return factors[ensemble.classes]


def reachable_terms(ensemble: Ensemble) -> Terms:
    """Return the Fourier terms of the tilted means. Refuse totals that no set of hadrons has."""
    terms = _terms(ensemble.charges, ensemble.means * ensemble.tilts)
    if terms.chance(np.array(ensemble.totals)) < 1e-8 * np.abs(terms.values).sum():
        raise ensemble.refusal()
    return terms


def _terms(charges: Ints, means: Floats) -> Terms:
    angles, exponents, points = np.zeros((1, 3)), np.zeros(1, complex), 1
    for axis in reversed(range(3)):
        own = ~charges[:, :axis].any(axis=1) & (charges[:, axis] != 0)
        if charges[:, axis].any():
            spread = math.sqrt(means @ charges[:, axis] ** 2)
            count = 2 * math.ceil(4 * spread + 8 * np.abs(charges[:, axis]).max()) + 1
            angles, exponents = _extended(angles, exponents, axis, count, charges[own], means[own])
            points *= count
    return Terms(angles, np.asarray(np.exp(exponents) / points, np.complex128))


def _extended(
    angles: Floats,
    exponents: NDArray[np.complex128],
    axis: int,
    count: int,
    charges: Ints,
    means: Floats,
) -> tuple[Floats, NDArray[np.complex128]]:
    """Extend the grid by one charge, and add the classes for which it is the first non-zero one."""
    steps = 2 * np.pi * np.fft.fftfreq(count)
    values, which = np.unique(charges[:, axis], return_inverse=True)
    weights = means[:, None] * (which[:, None] == np.arange(values.size))
    waves, rows = np.exp(1j * np.outer(values, steps)), max(_PIECE // count, 1)
    parts, kept = [], 0
    for start in range(0, len(angles), rows):
        known = angles[start : start + rows]
        amplitudes = np.exp(1j * (known @ charges.T)) @ weights
        before = exponents[start : start + rows] - means.sum()
        hopeful = np.flatnonzero(before.real + np.abs(amplitudes).sum(axis=1) > _NEGLIGIBLE)
        grid = before[hopeful, None] + amplitudes[hopeful] @ waves
        row, column = np.nonzero(grid.real > _NEGLIGIBLE)
        longer = known[hopeful[row]]
        longer[:, axis] = steps[column]
        parts.append((longer, grid[row, column]))
        if (kept := kept + row.size) > _MOST_KEPT or len(angles) * count > _MOST_POINTS:
            raise TooManyTerms(
                "the yields with exact charges would take too long to compute, because the gas "
                "lacks mesons that carry only S or only Q: conserve fewer charges, or use a gas "
                "with more species"
            )
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
