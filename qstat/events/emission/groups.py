"""Groups of cells with similar T and chemical potentials, each with one gas that bounds them all.

In terms of beta = 1/T and alpha = mu/T the occupation number is monotonic, so the corner of a box
around the cells is a bound. The number of groups is capped, and with it time and memory.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats, Indices
from qstat.events.numerics.steady import exp

_MAX_GROUPS = 256
_TOLERATED_WASTE = 0.25  # an overestimate of the share of candidates lost to loose bounds


class Kinds(NamedTuple):
    """The species of a gas, as arrays."""

    mass: Floats
    q: Floats
    charges: Floats  # rows B, S and Q
    degeneracy: Floats
    potentials: Floats  # beyond those of the charges


class Group:
    def __init__(self, members: Indices, points: Floats, volume: Floats, kinds: Kinds) -> None:
        """`points` has the rows beta, alpha_B, alpha_S and alpha_Q, for these members only."""
        self.members, self._points, self._volume, self._kinds = members, points, volume, kinds
        self._low, self._high = low, high = points.min(axis=1), points.max(axis=1)
        self.is_uniform = bool((low == high).all())
        self.T = 1 / low[0]
        alpha = np.maximum(kinds.charges * low[1:, None], kinds.charges * high[1:, None]).sum(
            axis=0
        )
        mu = alpha * self.T + kinds.potentials
        # No cell has a boson with mu above its mass, so the bound need not either.
        self.mu = np.where(kinds.q < 0, np.minimum(mu, kinds.mass), mu)

        gap = (kinds.mass - self.mu) / self.T
        kinetic = self.T * (1 + np.maximum(-gap, 0))
        square = kinetic * (kinetic + kinds.mass)
        rough = kinds.degeneracy * square * np.sqrt(square) * exp(-np.maximum(gap, 0))
        self.rate = float(rough.sum() * volume.sum())
        # By how much the logarithm of the yield varies along each axis of the box.
        levers = np.vstack([kinds.mass + 3 * self.T, np.abs(kinds.charges)])
        self._widths = (high - low) * (levers * rough).sum(axis=1) / max(rough.sum(), 1e-300)
        self.waste = self.rate * float(1 - exp(-self._widths.sum()))

    def halves(self) -> list[Group]:
        axis = int(np.argmax(self._widths))
        low, high = self._low[axis], self._high[axis]
        lower = self._points[axis] <= (np.sqrt(low * high) if axis == 0 else (low + high) / 2)
        return [
            Group(
                self.members[side], self._points.take(side, axis=1), self._volume[side], self._kinds
            )
            for side in (np.flatnonzero(lower), np.flatnonzero(~lower))
        ]


def group_cells(T: Floats, mu: Floats, volume: Floats, kinds: Kinds) -> list[Group]:
    """Halve the most wasteful group until the bounds are tight."""
    groups = [Group(np.arange(T.size), np.vstack([1 / T, mu / T]), volume, kinds)]
    while len(groups) < _MAX_GROUPS:
        if sum(g.waste for g in groups) <= _TOLERATED_WASTE * sum(g.rate for g in groups):
            break
        # A box with next to no waste may be too thin to halve.
        worst = max(groups, key=lambda g: g.waste if g.waste > 1e-3 * g.rate else 0.0)
        groups.remove(worst)
        groups += worst.halves()
    return groups
