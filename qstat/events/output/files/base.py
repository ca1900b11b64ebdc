"""What every format of event files is given, and what it offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Ints
from qstat.events.gas import HadronGas
from qstat.events.output.collision import Collision


class Piece(NamedTuple):
    """Consecutive whole events."""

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
    """What is known of a file before its events are made."""

    numbers: range
    dtype: np.dtype[Any]
    collision: Collision | None = None
    hadrons: float = 0.0  # about how many, if that is known
    gas: HadronGas | None = None  # these two are needed for writing an afterburner's file
    widths: bool = False

    @property
    def impact(self) -> float:
        """The impact parameter, or 0."""
        return (self.collision and self.collision.impact_parameter) or 0.0


#: Any thread may prepare any piece. What it returns writes it, and is called in order.
Prepare: TypeAlias = Callable[[Piece], Callable[[], object]]


class EventFormat(ABC):
    suffix: str
    piece: int  # the number of hadrons that it best takes at a time
    holds_collision: bool

    def require(self) -> object:
        """Import any library that it needs, or say how to install that."""
        return None

    def check(self, contents: Contents) -> None:
        """Refuse at once the events that the file's reader would lose or reject."""
        return None

    def renamed(self, gas: HadronGas) -> dict[int, int]:
        """The codes in a file that differ from those of the gas, each with the gas's."""
        return {}

    def stored(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        """The fields that a file keeps of such hadrons."""
        return dtype

    @abstractmethod
    def size(self, events: int, hadrons: float, dtype: np.dtype[Any]) -> int:
        """About how many bytes a file takes."""

    @abstractmethod
    def writing(self, file: BinaryIO, contents: Contents) -> AbstractContextManager[Prepare]: ...

    @abstractmethod
    def read(self, file: BinaryIO, contents: Contents) -> Iterator[NDArray[Any]]:
        """The hadrons of a file that this class wrote, in pieces. The caller vouches for it."""
