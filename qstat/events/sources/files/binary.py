"""Binary surface files: the recognition of their layout, and their rows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat.events.sources.files.columns import BLOCK, Rows
from qstat.events.sources.files.consistency import has_pressure
from qstat.events.sources.files.formats import MUSIC, OLD_MUSIC, OSU_HYDRO, Format
from qstat.events.sources.files.layout import Layout, layouts_of
from qstat.events.sources.files.recognition import it_fits, widths_of

_OF_MUSIC = layouts_of(MUSIC, MUSIC.binary) + layouts_of(OLD_MUSIC, OLD_MUSIC.binary)
_OF_OSU_HYDRO = layouts_of(OSU_HYDRO, OSU_HYDRO.binary)
#: The bytes examined to find the layout: a block of the widest rows, and whole rows at any width.
_HEAD = 16 * math.lcm(*(len(each.columns) for each in _OF_MUSIC + _OF_OSU_HYDRO))


def binary_rows(
    chunks: Iterator[bytes], given: Format | None, columns: tuple[str, ...] | None, threads: int
) -> tuple[Layout, Iterator[Rows]]:
    """Return a binary file's layout, judged on the first few megabytes, and its blocks of rows."""
    head = []
    for chunk in chunks:
        head.append(chunk)
        if sum(map(len, head)) >= _HEAD:
            break
    layout = _layout(memoryview(b"".join(head))[:_HEAD], given, columns)
    # Threads wait less often for the GIL if the blocks are longer.
    return layout, _blocks(chain(head, chunks), BLOCK * min(threads, 2), layout)


def _layout(data: memoryview, given: Format | None, columns: tuple[str, ...] | None) -> Layout:
    if given and columns:
        own = [Layout(given, columns, is_given=True)] if given.binary_type else []
        found = _best(data, own, given)
    else:
        own = layouts_of(given, given.binary) if given else []
        # MUSIC's rows come first, because u.u = 1 is the stricter test.
        found = _best(data, _OF_MUSIC, given) or _best(data, _OF_OSU_HYDRO, given)
    if found and given in (None, found.format):
        return found
    if found:
        start = "its rows are not in that format" if own else "it is not a text file"
        raise ValueError(f"{start}; {it_fits(found.format)}")
    if own:
        table = _table(data, own[0])
        if len(table) <= 1:  # the later checks of each row will name the fault
            return own[0]
        raise ValueError(
            f"cell {np.argmin(own[0].is_cell(table.T))} makes no sense, nor do most others, when "
            f"read as {widths_of(own)} little-endian {table.dtype.name} per cell; the argument "
            f'columns (--columns) can name others than "{" ".join(own[0].columns)}"'
        )
    if given:
        raise ValueError("it is not a text file")
    raise ValueError(
        "it is neither text nor a binary surface of MUSIC or osu-hydro; for another layout of "
        "those, give format and columns (--format, --columns)"
    )


def _table(data: memoryview, layout: Layout) -> NDArray[Any]:
    dtype, width = np.dtype(layout.format.binary_type), len(layout.columns)
    rows = len(data) // (width * dtype.itemsize)
    return np.frombuffer(data, dtype, rows * width).reshape(rows, width)


def _best(data: memoryview, layouts: list[Layout], given: Format | None) -> Layout | None:
    """Return the layout that gives the most valid cells, and then the fewest invalid ones.

    Twice the true width finds half of the cells. Half the width finds all, and as many bad rows.
    """

    def fits(layout: Layout) -> bool:
        head = _table(data, layout)[:BLOCK].T
        if not 2 * layout.is_cell(head).sum() >= head.shape[1] > 0:
            return False
        return layout.format is not OLD_MUSIC or given is OLD_MUSIC or has_pressure(layout, head)

    def score(layout: Layout) -> tuple[int, int, int]:
        table = _table(data, layout)
        found = int(layout.is_cell(table.T).sum())
        return found, found - len(table), table.nbytes

    fitting = list(filter(fits, layouts))
    return max(fitting, key=score) if len(fitting) > 1 else next(iter(fitting), None)


def _blocks(chunks: Iterator[bytes], length: int, layout: Layout) -> Iterator[Rows]:
    """Yield the rows in the file's own type and order. `Layout` converts what is asked for."""
    size = len(layout.columns) * np.dtype(layout.format.binary_type).itemsize
    no_lines, room = np.zeros(length, np.int64), np.empty(length * size, np.uint8)
    filled = done = 0
    for chunk in chunks:
        data = np.frombuffer(chunk, np.uint8)
        while data.size:
            taken = min(data.size, room.size - filled)
            room[filled : filled + taken], data, filled = data[:taken], data[taken:], filled + taken
            if filled == room.size:
                yield Rows(_table(room.data, layout).T, no_lines)
                room, filled, done = np.empty_like(room), 0, done + length
    if filled % size:
        raise ValueError(
            f"it is binary, and cell {done + filled // size} is truncated: it has "
            f"{filled % size} of {size} bytes"
        )
    if filled:
        yield Rows(_table(room.data[:filled], layout).T, no_lines[: filled // size])
