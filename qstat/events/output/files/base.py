"""The base class of event file formats, and the data that a format is given."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Ints, Records
from qstat.events.gas import HadronGas
from qstat.events.output.collision import Collision


class Piece(NamedTuple):
    """The hadrons of a range of consecutive events."""

    numbers: range
    hadrons: NDArray[Any]
    starts: Ints  # the first row of each event, and then the number of rows

    @staticmethod
    def of(numbers: range, hadrons: NDArray[Any]) -> Piece:
        events, count = hadrons["event"], len(numbers)
        if len(hadrons) > 16 * count:  # searching is then quicker than counting
            ends = np.searchsorted(
                events, np.arange(count, dtype=np.int32) + numbers.start, "right"
            )
        else:
            ends = np.cumsum(np.bincount(events - numbers.start, minlength=count))
        return Piece(numbers, hadrons, np.append(0, ends))

    def events(self) -> Iterator[NDArray[Any]]:
        starts = self.starts.tolist()
        return map(self.hadrons.__getitem__, map(slice, starts, starts[1:]))


class Contents(NamedTuple):
    """The facts about a file that are known before its events are made."""

    numbers: range
    dtype: np.dtype[Any]
    collision: Collision | None = None
    hadrons: float = 0.0  # the estimated total, or 0 if unknown
    gas: HadronGas | None = None  # only an afterburner's file needs `gas` and `widths`
    widths: bool = False
    kept: Records | None = None  # `Events.particles` if it exists, since users may change it

    @property
    def impact(self) -> float:
        return (self.collision and self.collision.impact_parameter) or 0.0


#: Encodes a piece, on any thread, and returns a function that writes it. Call those in order.
Prepare: TypeAlias = Callable[[Piece], Callable[[], object]]


class EventFormat(ABC):
    suffix: str
    piece: int  # the best number of hadrons to write at a time
    holds_collision: bool

    def require(self) -> object:
        """Import the library that the format needs, if any, or say which extra to install."""
        return None

    def check(self, contents: Contents) -> None:
        """Refuse, before they are made, events that the file's reader would lose or reject."""
        return None

    def renamed(self, gas: HadronGas) -> dict[int, int]:
        """Map the file's particle codes to the gas's PDG codes, where the two differ."""
        return {}

    def stored(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        """Return the dtype in which hadrons of this `dtype` are read back from a file."""
        return dtype

    @abstractmethod
    def size(self, events: int, hadrons: float, dtype: np.dtype[Any]) -> int:
        """Estimate the size of a file, in bytes."""

    @abstractmethod
    def writing(self, file: BinaryIO, contents: Contents) -> AbstractContextManager[Prepare]: ...

    @abstractmethod
    def read(self, file: BinaryIO, contents: Contents) -> Iterator[NDArray[Any]]:
        """Yield the hadrons of a file in pieces. The file must be intact output of this class."""
