"""Events as arrays: one with a row for each hadron, and one with a row for each event."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from qstat._support.files.array_files import ArrayFile, Layout
from qstat.events.output.files.base import Contents, EventFormat, Piece, Prepare

_COUNT = np.dtype([("event", "<i4"), ("hadrons", "<i4")])
_SPOOL = 1 << 22  # bytes of counts that are kept in memory


class Arrays(EventFormat):
    """A file with the hadrons in ``events``. If `counted`, ``counts`` records empty events too."""

    piece, holds_collision = 1 << 16, False

    def __init__(self, kind: type[ArrayFile], counted: bool = True) -> None:
        self._kind, self._counted, self.suffix = kind, counted, kind.suffix

    def require(self) -> object:
        return self._kind.require()

    def size(self, events: int, hadrons: float, dtype: np.dtype[Any]) -> int:
        counts = 2 * events * _COUNT.itemsize * self._counted  # twice: a temporary file holds them
        return math.ceil(hadrons * dtype.itemsize) + counts + self._kind.overhead

    @contextmanager
    def writing(self, file: BinaryIO, contents: Contents) -> Iterator[Prepare]:
        folder = os.path.dirname(file.name)
        with self._kind(file) as arrays, SpooledTemporaryFile(_SPOOL, dir=folder) as spool:

            def prepare(piece: Piece) -> Callable[[], object]:
                append = arrays.prepare(piece.hadrons)
                counts = _counts(piece).tobytes() if self._counted else b""
                return lambda: (append(), spool.write(counts))

            arrays.start(Layout("events", contents.dtype, is_large=contents.hadrons > 1e6))
            yield prepare
            if self._counted:
                arrays.start(Layout("counts", _COUNT, rows=len(contents.numbers)))
                spool.seek(0)
                while data := spool.read(_SPOOL):
                    arrays.append(np.frombuffer(data, _COUNT))

    def read(self, file: BinaryIO, contents: Contents) -> Iterator[NDArray[Any]]:
        return self._kind.read(file, Layout("events", contents.dtype))


def _counts(piece: Piece) -> NDArray[Any]:
    counts = np.empty(len(piece.numbers), _COUNT)
    counts["event"] = np.arange(piece.numbers.start, piece.numbers.stop)
    counts["hadrons"] = np.diff(piece.starts)
    return counts
