"""The files that hold shards, and their checksums."""

from __future__ import annotations

import hashlib
import math
import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xxhash
from numpy.typing import NDArray

from qstat._support.arrays import COMPONENTS
from qstat._support.files.array_files import ARRAY_FILES, Layout
from qstat._support.files.streams import EagerFile
from qstat.campaign.jobs.gases import gas_of
from qstat.campaign.plan import EVENTS, Locate, PointPlan
from qstat.events.output import EVENT_FORMATS, Arrays, Collision, Contents, EventFormat, Piece

Pieces = Iterable[NDArray[Any]]

_EVENTS_AT_ONCE = 1 << 16


def _digest(path: str, hasher: Any) -> str:
    buffer = memoryview(bytearray(min(os.path.getsize(path) + 1, 1 << 19)))
    with open(path, "rb", buffering=0) as file:
        while size := file.readinto(buffer):
            hasher.update(buffer[:size])
    return str(hasher.hexdigest())


def shard_checksum(path: str) -> str:
    return _digest(path, xxhash.xxh3_128())


def input_checksum(path: str) -> str:
    return _digest(path, hashlib.sha256())


class _HashedFile(EagerFile):
    """A file that is hashed as it is written. Only a write out of order forces a second reading."""

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self._hasher, self._hashed, self._in_order = xxhash.xxh3_128(), 0, True

    def write(self, data: Any) -> int:
        self._in_order &= self.tell() == self._hashed
        size = super().write(data)
        if self._in_order:
            self._hasher.update(data[:size])
            self._hashed += size
        return size

    def checksum(self) -> str:
        if self._in_order and self._hashed == os.path.getsize(self.name):
            return self._hasher.hexdigest()
        return shard_checksum(self.name)


class Format:
    """A format of shards. Events use an `EventFormat`; draws are one array, named by quantity."""

    def __init__(self, name: str, events: EventFormat) -> None:
        self._name, self._events = name, events
        self.suffix, self.require, self.renamed = events.suffix, events.require, events.renamed

    def check(self, point: PointPlan, locate: Locate) -> None:
        """Refuse a point that this format cannot hold."""
        if point.quantity != EVENTS and self._name not in ARRAY_FILES:
            raise ValueError(
                f"format={self._name!r} holds only events, and {point.label} has none: give it a "
                f"campaign of its own, or choose one of {', '.join(map(repr, ARRAY_FILES))}"
            )
        if "collision" in point.parameters and not self._events.holds_collision:
            raise ValueError(
                f"format={self._name!r} has no place for the collision of {point.label}: choose "
                "'hepmc' or 'oscar'"
            )
        if point.quantity == EVENTS:
            try:
                self._events.check(_contents(point, point.span(0), locate))
            except ValueError as error:
                raise ValueError(f"{point.label}: {error}") from None

    def dtype(self, point: PointPlan) -> np.dtype[Any]:
        """Return the dtype of the rows that `read` yields."""
        return self._events.stored(point.dtype) if point.quantity == EVENTS else point.dtype

    def size(self, point: PointPlan, rows: float, count: int) -> int:
        """Estimate the size in bytes of a shard with `count` draws or events, and `rows` rows."""
        if point.quantity == EVENTS:
            return self._events.size(count, rows, point.dtype)
        values = rows * point.dtype.itemsize * math.prod(point.row_shape)
        return math.ceil(values) + ARRAY_FILES[self._name].overhead

    def write(
        self, path: str, point: PointPlan, span: range, pieces: Pieces, locate: Locate
    ) -> str:
        """Write a shard into an empty file, and return its checksum. Pieces hold whole events."""
        hashed = _HashedFile(path)
        with hashed.buffered() as file:
            if point.quantity == EVENTS:
                with self._events.writing(file, _contents(point, span, locate)) as prepare:
                    for piece in _numbered(pieces, span, point.dtype):
                        prepare(piece)()
            else:
                with ARRAY_FILES[self._name](file) as arrays:
                    arrays.start(_layout(point, span))
                    for rows in pieces:
                        arrays.append(rows)
        return hashed.checksum()

    def read(self, path: str, point: PointPlan, span: range) -> Iterator[NDArray[Any]]:
        with open(path, "rb") as file:
            if point.quantity == EVENTS:
                yield from self._events.read(file, _contents(point, span))
            else:
                yield from ARRAY_FILES[self._name].read(file, _layout(point, span))


def _contents(point: PointPlan, span: range, locate: Locate | None = None) -> Contents:
    """Describe a shard of events. Without `locate` the gas is left out, as reading needs none."""
    given, gas = point.parameters, gas_of(point.parameters, locate) if locate else None
    collision = Collision(**given["collision"]) if "collision" in given else None
    return Contents(span, point.dtype, collision, gas=gas, widths=point.options.widths)


def _layout(point: PointPlan, span: range) -> Layout:
    column = "p" if point.quantity == "momentum" else point.quantity
    return Layout(
        point.quantity, point.dtype, COMPONENTS if point.row_shape else [column], len(span)
    )


def _numbered(pieces: Pieces, span: range, dtype: np.dtype[Any]) -> Iterator[Piece]:
    """Turn arrays of hadrons into `Piece`s that cover all of `span`, the empty events included."""

    def empty(numbers: range) -> Iterator[Piece]:
        for start in range(0, len(numbers), _EVENTS_AT_ONCE):
            yield Piece.of(numbers[start : start + _EVENTS_AT_ONCE], np.empty(0, dtype))

    done = span.start
    for hadrons in filter(len, pieces):
        numbers = range(int(hadrons["event"][0]), int(hadrons["event"][-1]) + 1)
        yield from empty(range(done, numbers.start))
        yield Piece.of(numbers, hadrons)
        done = numbers.stop
    yield from empty(range(done, span.stop))


# Shards have no array ``counts``, as in format version 1: the manifest gives their events.
_ARRAYS = {name: Arrays(kind, counted=False) for name, kind in ARRAY_FILES.items()}
FORMATS = {name: Format(name, events) for name, events in (EVENT_FORMATS | _ARRAYS).items()}
