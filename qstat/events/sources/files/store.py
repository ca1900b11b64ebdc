"""Arrays that grow by blocks of cells, along their last axis."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat.events.sources.cells import PER_CELL

Arrays = dict[str, NDArray[Any]]


class Store:
    """Growing arrays of cells. If the total is known beforehand, each cell is copied only once.

    Attributes
    ----------
    count
        The number of cells so far.
    expected
        An estimate of the most cells that there will be, or 0 if unknown.
    """

    def __init__(self) -> None:
        self.count = self.expected = self._room = 0
        self._chunks: list[Arrays] = []
        self._lengths: list[int] = []

    def reserve(self, block: Arrays) -> Callable[[], None]:
        """Reserve room for a block. Return a function that copies the block in, on any thread."""
        n = block["T"].size
        if n > self._room or not self._chunks or block.keys() != self._chunks[-1].keys():
            self._room = max(n, self.expected - self.count, self.count // 4)
            self._lengths.append(0)
            self._chunks.append(self._new_chunk(block))
        chunk, place = self._chunks[-1], slice(self._lengths[-1], self._lengths[-1] + n)
        self.count, self._room, self._lengths[-1] = self.count + n, self._room - n, place.stop

        def copy() -> None:
            for name, array in block.items():
                chunk[name][..., place] = array

        return copy

    def _new_chunk(self, block: Arrays) -> Arrays:
        """Return empty arrays like those of a block.

        If they are likely to be the final ones, those that Cells will keep are parts of one
        allocation. The system backs that with huge pages, which are much cheaper than small ones.
        """
        shapes = {name: (*array.shape[:-1], self._room) for name, array in block.items()}
        pooled = [name for name in block if self.expected and name in (*PER_CELL, "stress")]
        chunk = {name: np.empty(shapes[name], block[name].dtype) for name in block.keys() - pooled}
        pool = np.empty(sum(math.prod(shapes[name]) for name in pooled))
        for name in pooled:
            part, pool = np.split(pool, [math.prod(shapes[name])])
            chunk[name] = part.reshape(shapes[name])
        return chunk

    def joined(self) -> Arrays:
        """Return the whole arrays, for the names that every block had, and empty the store."""
        chunks, lengths, arrays = self._chunks, self._lengths, {}
        for name in [name for name in chunks[0] if all(name in chunk for chunk in chunks)]:
            parts = [chunk.pop(name)[..., :n] for chunk, n in zip(chunks, lengths, strict=True)]
            is_whole = len(parts) == 1 and 10 * self._room <= self.count
            arrays[name] = parts[0] if is_whole else np.concatenate(parts, axis=-1)
        chunks.clear()
        return arrays
