"""What the text formats share: printing in parallel, compression, and reading in blocks."""

from __future__ import annotations

import gzip
import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, ClassVar, cast

import numpy as np
from numpy.typing import NDArray

from qstat import species
from qstat._core.hadrons.records import HADRON
from qstat._support.arrays import Floats, Ints
from qstat._support.files.streams import GzipStream, PlainStream
from qstat._support.text.parsing import parse_rows
from qstat.events.gas.codes import charges_of
from qstat.events.output.files.base import Contents, EventFormat, Piece, Prepare
from qstat.events.output.files.printers import Printer

_MOST_TEXT = 1 << 26  # bytes printed in parallel; the rest of a huge event is printed in order
_BLOCK = 1 << 22  # bytes read at a time


class Text(EventFormat):
    piece, holds_collision = 1 << 14, True
    name: ClassVar[str]
    footer: ClassVar[bytes] = b""
    #: Typical sizes in bytes, as (per event, per hadron), for a plain and for a compressed file.
    usual_bytes: ClassVar[tuple[tuple[int, int], tuple[int, int]]]

    def __init__(self, compressed: bool = False) -> None:
        self._compressed = compressed
        self.suffix = f".{self.name}.gz" if compressed else f".{self.name}"

    @abstractmethod
    def header(self, contents: Contents) -> bytes: ...

    @abstractmethod
    def printers(self, contents: Contents) -> Callable[[Piece], Printer]: ...

    @abstractmethod
    def parse(self, block: bytes, first: int, done: int) -> tuple[Ints, NDArray[Any]]:
        """Return (number, size) of each event that starts in `block`, and the block's hadrons.

        `first` is the number of the file's first event; `done` counts the events before the block.
        """

    def stored(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        return HADRON

    def size(self, events: int, hadrons: float, dtype: np.dtype[Any]) -> int:
        event, hadron = self.usual_bytes[self._compressed]
        return math.ceil(events * event + hadrons * hadron) + 4096

    @contextmanager
    def writing(self, file: BinaryIO, contents: Contents) -> Iterator[Prepare]:
        stream = (GzipStream if self._compressed else PlainStream)(file)
        printer_for = self.printers(contents)
        spare: list[NDArray[np.uint8]] = []  # reused, since new pages cost as much as writing

        def prepare(piece: Piece) -> Callable[[], object]:
            printer = printer_for(piece)
            size = min(printer.longest, _MOST_TEXT)
            room = _at_least(size, spare)
            write_first = stream.prepare(room[: printer.fill(room[:size])].data)

            def write() -> None:
                write_first()
                while not printer.is_done:
                    stream.prepare(room[: printer.fill(room[:size])].data)()
                spare.append(room)

            return write

        stream.prepare(self.header(contents))()
        yield prepare
        stream.prepare(self.footer)()
        stream.finish()

    def read(self, file: BinaryIO, contents: Contents) -> Iterator[NDArray[Any]]:
        if self._compressed:
            file = cast(BinaryIO, gzip.GzipFile(fileobj=file, mode="rb"))
        for _ in self.header(contents).splitlines():
            file.readline()
        waiting = np.empty(0, np.int32)  # the event number of each hadron that is yet to be read
        done = 0
        while block := file.read(_BLOCK):
            block += file.readline()
            if block[block.rfind(b"\n", 0, -1) + 1 :].startswith(b"V"):  # a HepMC vertex line
                block += file.readline()
            events, hadrons = self.parse(block, contents.numbers.start, done)
            done += len(events)
            if len(events):
                waiting = np.append(waiting, np.repeat(events[:, 0].astype(np.int32), events[:, 1]))
            hadrons["event"], waiting = waiting[: len(hadrons)], waiting[len(hadrons) :]
            yield hadrons


def _at_least(size: int, spare: list[NDArray[np.uint8]]) -> NDArray[np.uint8]:
    try:
        if len(room := spare.pop()) >= size:
            return room
    except IndexError:
        pass
    return np.empty(size + size // 4, np.uint8)


def numbers_in(text: bytes, width: int, shift: int = 0) -> Floats:
    """Parse rows of `width` numbers, each times 10**`shift`. Comments are skipped."""
    rows = np.empty((text.count(b"\n") + 1, width))
    lines = np.empty(len(rows), np.int64)
    count, used, _, stuck = parse_rows(text, rows, lines, skip_comments=True, shift=shift)
    if stuck:
        raise ValueError(f"qstat did not write the line {text[used:].splitlines()[0][:60]!r}")
    return rows[:count]


def charges_for(codes: Ints) -> Ints:
    """Derive electric charges from PDG codes, which may be any table's or a decay product's."""
    distinct, kinds = np.unique(codes, return_inverse=True)
    charges = [
        round(species.find(code).charge) if abs(code) < 100 else charges_of(code).charge
        for code in distinct.tolist()
    ]
    return np.array(charges, np.int64)[kinds]
