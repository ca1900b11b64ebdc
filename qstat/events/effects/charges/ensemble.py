"""The classes of hadrons whose charges must add up to the totals."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats, Indices, Ints
from qstat.events.effects.charges.totals import pools_of
from qstat.events.emission.setup import MAX_CANDIDATES
from qstat.events.fireball import Fireball
from qstat.events.gas.codes import charge_rows
from qstat.events.numerics.reproducible import exp, solve_definite, sums_along
from qstat.events.options import CHARGES, MEAN
from qstat.events.sources.cells import Cells

_RAREST = 25.0  # -ln of the least probability allowed for the totals: some 7 standard deviations


class Ensemble(NamedTuple):
    """The hadrons of a gas in classes, each with one set of conserved charges.

    Multiplying the means by `tilts` = exp(theta.charges) does not change the distribution at fixed
    totals. theta is chosen so that the totals become the mean, and are easy to hit.
    """

    charges: Ints  # B, S and Q of each class, with 0 for a charge that is not conserved
    totals: tuple[int, ...]
    means: Floats  # grand-canonical
    tilts: Floats
    classes: Indices  # the class of each species, or -1 if the species never occurs
    names: tuple[str, ...]  # of the charges that are conserved
    source: Cells  # with the T and mu that the user gave

    def refusal(self) -> ValueError:
        found = "; ".join(
            f"{name}={total} where the mean is {round(math.fsum(self.means * q), 9) + 0.0:.6g} "
            f"and the spread {math.sqrt(math.fsum(self.means * q * q)):.3g}"
            for name, total, q in zip(CHARGES, self.totals, self.charges.T, strict=True)
            if name in self.names
        )
        return ValueError(
            "conserve asks for totals that this source and gas reach never or hardly ever: "
            f"{found}{self._cure()}"
        )

    def _cure(self) -> str:
        """Name the potentials at which the totals would be the mean, if there are any."""
        if (found := find_tilts(self.means, self.charges, self.totals, math.inf, 200)) is None:
            return ""
        thetas = np.linalg.lstsq(self.charges, np.log(found[0]), rcond=None)[0]
        T = np.average(self.source.T, weights=self.source.volume)
        changes = [
            f"mu_{name}={mu[0] + shift:.4f} GeV"
            if mu.min() == mu.max()
            else f"a change of {shift:+.4f} GeV in every cell's mu_{name}"
            for name, mu, shift in zip(CHARGES, self.source.mu, T * thetas, strict=True)
            if abs(shift) > 5e-5
        ]
        return f". They would be about the mean with {' and '.join(changes)}" if changes else ""


def ensemble_of(fireball: Fireball, numbers: Floats, wanted: Mapping[str, int | str]) -> Ensemble:
    """Build the classes from each species' grand-canonical mean. Refuse very unlikely totals."""
    if not (count := float(numbers.sum())) <= MAX_CANDIDATES:
        raise ValueError(
            f"an event would have {count:.3g} hadrons, and the limit with conserve is "
            f"{MAX_CANDIDATES:.0e}: are T and mu in GeV, and lengths in fm?"
        )
    hadrons = fireball.hadrons
    present = np.flatnonzero(numbers > 1e-250)
    own = (charge_rows(hadrons) * [name in wanted for name in CHARGES])[present]
    keys = ((pools_of(own) * 2048 + own[:, 0]) * 2048 + own[:, 1]) * 2048 + own[:, 2]
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    charges, means = own[firsts], np.bincount(which, numbers[present]).astype(np.float64)
    classes = np.full(len(hadrons), -1)
    classes[present] = which

    centres = [math.fsum(means * column) for column in charges.T]
    given = [wanted.get(name, 0) for name in CHARGES]
    totals = tuple(
        round(centre) if total == MEAN else int(total)
        for total, centre in zip(given, centres, strict=True)
    )
    ensemble = Ensemble(
        charges, totals, means, np.ones(means.size), classes, tuple(wanted), fireball.source
    )
    if (found := find_tilts(means, charges, totals, _RAREST, 200)) is None:
        raise ensemble.refusal()
    return ensemble._replace(tilts=found[0])


def find_tilts(
    means: Floats, charges: Ints, totals: Sequence[int], rarest: float, steps: int
) -> tuple[Floats, float] | None:
    """Return the tilts, and -ln of Chernoff's bound on the probability of the totals.

    Newton's method minimises a convex function, which falls by that amount. Return None if the fall
    exceeds `rarest`, or if `steps` are too few.
    """
    rows, goal = charges.T.astype(np.float64), np.array(totals, np.float64)
    theta, tilts, start = np.zeros(3), np.ones(means.size), math.fsum(means)
    minus_log_chance = 0.0
    for _ in range(steps):
        weighted = rows * (means * tilts)
        missing = goal - sums_along(weighted, 1)
        step = solve_definite(sums_along(weighted[:, None] * rows, 2).tolist(), missing.tolist())
        if (step * missing).sum() < 1e-3:
            return tilts, minus_log_chance
        theta = theta + step / max(np.abs((step[:, None] * rows).sum(axis=0)).max(initial=0), 1)
        tilts = exp((theta[:, None] * rows).sum(axis=0))
        if (minus_log_chance := (theta * goal).sum() + start - math.fsum(means * tilts)) > rarest:
            break
    return None
