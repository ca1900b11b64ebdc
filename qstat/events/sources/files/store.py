"""Arrays that grow by blocks of cells, along their last axis."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
            self._chunks.append(
                {name: np.empty((*a.shape[:-1], self._room), a.dtype) for name, a in block.items()}
            )
        chunk, place = self._chunks[-1], slice(self._lengths[-1], self._lengths[-1] + n)
        self.count, self._room, self._lengths[-1] = self.count + n, self._room - n, place.stop

        def copy() -> None:
            for name, array in block.items():
                chunk[name][..., place] = array

        return copy

    def joined(self) -> Arrays:
        """Return the whole arrays, for the names that every block had, and empty the store."""
        chunks, lengths, arrays = self._chunks, self._lengths, {}
        for name in [name for name in chunks[0] if all(name in chunk for chunk in chunks)]:
            parts = [chunk.pop(name)[..., :n] for chunk, n in zip(chunks, lengths, strict=True)]
            is_whole = len(parts) == 1 and 10 * self._room <= self.count
            arrays[name] = parts[0] if is_whole else np.concatenate(parts, axis=-1)
        chunks.clear()
        return arrays
