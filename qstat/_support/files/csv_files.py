"""Rows of doubles as comma-separated text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from qstat._support.arrays import Floats
from qstat._support.text.printing import print_rows, room_for_rows
from qstat._support.threads.turns import Turn, run_in_turns

CSV_BYTES_PER_VALUE = 20
_VALUES = 1 << 14  # at a time; their text is still in cache when it is written


def write_csv(
    file: BinaryIO, columns: Sequence[str], pieces: Iterable[Floats], threads: int = 1
) -> None:
    """A commented header, then the shortest digits that read back as the same doubles."""

    def write(rows: Floats, turn: Turn) -> None:
        room = np.empty(room_for_rows(rows.size), np.uint8)
        size = print_rows(rows, room)
        with turn:
            file.write(room[:size].data)

    file.write(f"# {','.join(columns)}\n".encode())
    step = _VALUES // len(columns)
    for piece in pieces:
        rows = piece.reshape(-1, len(columns))
        run_in_turns(write, [rows[i : i + step] for i in range(0, len(rows), step)], threads)
