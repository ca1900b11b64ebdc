"""Groups of cells with similar T and chemical potentials, each with one gas that bounds them all.

In terms of beta = 1/T and alpha = mu/T the occupation number is monotonic, so the corner of a box
around the cells is a bound. The number of groups is capped, and with it time and memory.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Indices
from qstat._support.threads import map_in_threads, slices
from qstat.events.emission.cell_loops import partition
from qstat.events.fireball import Fireball
from qstat.events.gas.codes import charge_rows, signs_of
from qstat.events.numerics.reproducible import exp, sums_along, total

_MAX_GROUPS = 256  # so that a group's label fits in a byte
_CELLS_PER_THREAD = 40_000  # the number of cells that is worth a thread
_TOLERATED_WASTE = 0.25  # an overestimate of the share of candidates lost to loose bounds


class Groups(NamedTuple):
    """The groups of a fireball's chosen cells, and the gas that bounds each group."""

    labels: NDArray[np.uint8]  # the group of each cell
    T: Floats
    mu: Floats  # a row for each group, and a column for each species
    busiest: int  # the group with the most candidates
    is_uniform: bool  # whether every cell has the T and mu of its group


class _Kinds(NamedTuple):
    """The species of a gas, as arrays."""

    mass: Floats
    q: Floats
    charges: Floats  # rows B, S and Q
    degeneracy: Floats
    potentials: Floats  # each species' mu minus (B mu_B + S mu_S + Q mu_Q)


class _Group:
    def __init__(self, columns: Floats, box: Floats, kinds: _Kinds) -> None:
        """Bound the cells in `columns`, whose rows are beta, three alphas, volume and index.

        `box` has the minimum and the maximum of beta, alpha_B, alpha_S and alpha_Q.
        """
        self._columns, self._kinds = columns, kinds
        self.members: Indices = columns[5].view(np.int64)
        self._low, self._high = low, high = box.T
        self.is_uniform = bool((low == high).all())
        self.T = 1 / low[0]
        alpha = np.maximum(kinds.charges * low[1:, None], kinds.charges * high[1:, None]).sum(
            axis=0
        )
        mu = alpha * self.T + kinds.potentials
        # No cell has a boson with mu above its mass, so the bound's mu can be capped at the mass.
        self.mu = np.where(kinds.q < 0, np.minimum(mu, kinds.mass), mu)

        gap = (kinds.mass - self.mu) / self.T
        kinetic = self.T * (1 + np.maximum(-gap, 0))
        square = kinetic * (kinetic + kinds.mass)
        rough = kinds.degeneracy * square * np.sqrt(square) * exp(-np.maximum(gap, 0))
        self.rate = total(rough) * total(columns[4])
        # By how much the logarithm of the yield varies along each axis of the box.
        levers = np.vstack([kinds.mass + 3 * self.T, np.abs(kinds.charges)])
        self._widths = (high - low) * sums_along(levers * rough, 1) / max(total(rough), 1e-300)
        self.waste = self.rate * float(1 - exp(-self._widths.sum()))

    def halves(self, threads: int) -> list[_Group]:
        """Divide the group along its widest axis. The two halves reuse its columns."""
        axis, columns = int(np.argmax(self._widths)), self._columns
        low, high = self._low[axis], self._high[axis]
        lower = columns[axis] <= (np.sqrt(low * high) if axis == 0 else (low + high) / 2)
        sides = np.s_[: (count := np.count_nonzero(lower))], np.s_[count:]
        boxes = np.empty((2, 4, 2))

        def divide(i: int) -> None:
            row = columns[i]
            partition(row.view(np.uint64), lower.view(np.uint8), np.empty(row.size, np.uint64))
            if i < 4:
                boxes[:, i] = [(row[side].min(), row[side].max()) for side in sides]

        map_in_threads(
            divide, range(len(columns)), threads if lower.size > _CELLS_PER_THREAD else 1
        )
        return [_Group(columns[:, side], boxes[i], self._kinds) for i, side in enumerate(sides)]


def group_cells(fireball: Fireball) -> Groups:
    """Group the cells, by halving the most wasteful group until the bounds are tight."""
    cells, chosen, threads = fireball.cells, fireball.chosen, fireball.threads
    columns, hadrons = np.empty((6, chosen.size)), fireball.hadrons
    kinds = _Kinds(
        np.array([each.mass for each in hadrons]),
        signs_of(hadrons),
        charge_rows(hadrons).astype(np.float64).T,
        np.array([each.degeneracy for each in hadrons], np.float64),
        fireball.potentials,
    )

    def fill(piece: slice) -> Floats:
        own, T = columns[:, piece], cells.T.take(chosen[piece])
        np.divide(1, T, out=own[0])
        for row, mu in zip(own[1:4], cells.mu, strict=True):
            np.divide(mu.take(chosen[piece]), T, out=row)
        own[4] = fireball.volume[piece]
        own[5].view(np.int64)[:] = np.arange(piece.start, piece.stop)
        return np.array([own[:4].min(axis=1), own[:4].max(axis=1)])

    ends = np.array(map_in_threads(fill, slices(chosen.size, _CELLS_PER_THREAD), threads))
    box = np.column_stack([ends.min(axis=(0, 1)), ends.max(axis=(0, 1))])
    groups = [_Group(columns, box, kinds)]
    while len(groups) < _MAX_GROUPS:
        waste, rate = math.fsum(g.waste for g in groups), math.fsum(g.rate for g in groups)
        if waste <= _TOLERATED_WASTE * rate:
            break
        # A box with next to no waste may be too thin to halve.
        worst = max(groups, key=lambda g: g.waste if g.waste > 1e-3 * g.rate else 0.0)
        groups.remove(worst)
        groups += worst.halves(threads)
    labels = np.empty(chosen.size, np.uint8)
    for label, group in enumerate(groups):
        labels[group.members] = label
    T, mu = np.array([g.T for g in groups]), np.array([g.mu for g in groups])
    busiest = int(np.argmax([g.rate for g in groups]))
    return Groups(labels, T, mu, busiest, all(g.is_uniform for g in groups))
