"""Pieces of unknown lengths, made by several threads and joined into one array."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qstat._support.threads.turns import Turn, run_in_turns

_Part = TypeVar("_Part")
_SPARE = 4096  # rows


def gather(
    make: Callable[[_Part, NDArray[Any]], NDArray[Any]],
    parts: Sequence[_Part],
    dtype: np.dtype[Any],
    expected: float,
    threads: int,
) -> NDArray[Any]:
    """Concatenate ``make(part, room)`` of all parts. More than `expected` rows may cost a copy.

    A piece's offset is known only once all earlier pieces are made; its thread then copies it
    there. The buffers `room` are reused, since fresh memory pages cost more than that copy. Unused
    pages of the result are never touched, and are freed at the end.
    """
    out = np.empty(int(1.05 * expected + 10 * math.sqrt(expected)), dtype)
    beyond: list[NDArray[Any]] = []
    rooms: list[NDArray[Any]] = []
    filled = 0
    size = int(1.3 * expected / max(len(parts) - 1, 1)) + _SPARE

    def place(part: _Part, turn: Turn) -> None:
        nonlocal filled
        try:
            room = rooms.pop()
        except IndexError:
            room = np.empty(size, dtype)
        rows = make(part, room)
        with turn:
            start = filled
            if beyond or start + len(rows) > len(out):
                beyond.append(rows)
                return
            filled += len(rows)
        out[start : start + len(rows)].view(np.uint8)[:] = rows.view(np.uint8)
        rooms.append(room)

    run_in_turns(place, parts, threads)
    out.resize(filled, refcheck=False)
    return np.concatenate([out, *beyond]) if beyond else out
