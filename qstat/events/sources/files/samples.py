"""Small samples of a file's rows or cells, on which the consistency checks run."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat.events.sources.cells import Cells, spread_points

_ROWS = 256  # or up to twice as many
_CELLS = 48


class RowSample:
    """Evenly spaced rows of a table whose length is not known beforehand."""

    def __init__(self, width: int) -> None:
        self.values, self._seen, self._step = np.empty((width, 0)), 0, 1

    def add(self, values: Floats) -> None:
        while self._seen + values.shape[1] > 2 * _ROWS * self._step:
            self.values, self._step = self.values[:, ::2], 2 * self._step
        chosen = values[:, -self._seen % self._step :: self._step]
        if chosen.size:
            self.values = np.concatenate([self.values, chosen], axis=1)
        self._seen += values.shape[1]


def energy_sample(cells: Cells, energy: NDArray[np.float32]) -> Floats | None:
    """Return the value of `Cells.energy_sample`, given the energy density of every cell."""
    if not energy.any():
        return None
    volume = np.cumsum(cells.volume)
    if not 0 < volume[-1] < np.inf:
        return None
    chosen = np.searchsorted(volume, volume[-1] * spread_points(_CELLS))
    return np.vstack([cells.T[chosen], cells.mu[:, chosen], energy[chosen]])
