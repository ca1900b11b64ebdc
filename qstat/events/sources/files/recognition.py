"""Which code wrote a file: by the width of its rows, and by how well they fit each code's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat.events.sources.assembly import MAX_CELLS
from qstat.events.sources.files.columns import BLOCK, Rows
from qstat.events.sources.files.consistency import complaints
from qstat.events.sources.files.formats import MUSIC, OSU_HYDRO, SURFACE_FORMATS, Format


def option(format: Format) -> str:
    return f'format="{format.name}"'


def text_format(first: Rows, names: list[str], given: Format | None, cartesian: bool) -> Format:
    """From a file's first block. A format that is given stands, unless another is clearly right."""
    width = len(first.values)
    fitting = [format for format in SURFACE_FORMATS.values() if width in format.text_widths]
    start = f"line {first.lines[0]} has {width} columns"
    if given and given not in fitting:
        advice = f"; that fits {' or '.join(map(option, fitting))}" if fitting else ""
        raise ValueError(f"{start} instead of {_either(given.text_widths)}{advice}")
    if not fitting:
        known = (
            f"{each.name} has {_either(each.text_widths)}" for each in SURFACE_FORMATS.values()
        )
        raise ValueError(f"{start}, which fits no format: {'; '.join(known)}")
    if given and len(fitting) == 1:
        return given

    sample = sound_rows(fitting[0], first.values[:, :: 1 + first.lines.size // 200])
    if not sample.size and len(fitting) > 1 and not given:
        raise ValueError("its first rows hold no four-velocity in columns 9 to 12: give the format")
    against = {each.name: complaints(each, sample, names, cartesian) for each in fitting}
    best, *others = sorted(fitting, key=lambda each: len(against[each.name]))
    fewest = len(against[best.name])
    if given:
        if len(against[given.name]) >= (fewest + 2 if fewest else 1):
            raise ValueError(f"{', and '.join(against[given.name])}; it fits {option(best)}")
        return given
    if fewest > 1:
        reasons = (f"as {name}, {', and '.join(found)}" for name, found in against.items())
        raise ValueError(f"it fits no format well, so give one: {'; '.join(reasons)}")
    if others and len(against[others[0].name]) == fewest:
        raise ValueError(f"it is ambiguous: give {' or '.join(map(option, fitting))}")
    return best


def sound_rows(format: Format, values: Floats) -> Floats:
    return values[:, np.isfinite(values).all(axis=0) & format.is_cell(values)]


def _either(widths: tuple[int, ...]) -> str:
    return " or ".join(map(str, widths))


def binary_rows(chunks: Iterator[bytes], given: Format | None) -> tuple[Format, Iterator[Rows]]:
    """The format and the width are settled on the whole file, so it is held in memory."""
    data = bytearray(next(chunks))
    if found := _binary_layout(data):
        for chunk in chunks:
            data += chunk
            if len(data) > MAX_CELLS * found[1] * np.dtype(found[0].binary_type).itemsize:
                raise ValueError(f"it has more than {MAX_CELLS} cells, which is the limit")
        found = _binary_layout(data) or found
    if given and found and found[0] is not given:
        start = "its rows are not of that code" if given.binary_widths else "it is not a text file"
        raise ValueError(f"{start}; it fits {option(found[0])}")
    if found:
        return found[0], _blocks(data, *found)
    if given and given.binary_widths:
        table = _table(data, given, given.binary_widths[0])
        if len(table) <= 1:
            return given, _blocks(data, given, table.shape[1])  # whose checks name the fault
        raise ValueError(
            f"cell {np.argmin(given.is_cell(table.T))} makes no sense, nor do most others, as "
            f"{_either(given.binary_widths)} little-endian {table.dtype.name} a cell"
        )
    if given:
        raise ValueError("it is not a text file")
    raise ValueError("it is neither text nor a binary surface of MUSIC or osu-hydro")


def _table(data: bytearray, format: Format, width: int) -> NDArray[Any]:
    rows = len(data) // (width * np.dtype(format.binary_type).itemsize)
    return np.frombuffer(data, format.binary_type, rows * width).reshape(rows, width)


def _binary_layout(data: bytearray) -> tuple[Format, int] | None:
    """The width that finds the most cells, and then the one that leaves least over.

    Twice the true width finds half of the cells. Half of it finds all, among as many non-cells.
    """
    for format in (MUSIC, OSU_HYDRO):  # the first has the sharper test
        scores = {}
        for width in format.binary_widths:
            table = _table(data, format, width)
            if 2 * format.is_cell(table[:BLOCK].T).sum() >= min(len(table), BLOCK) > 0:
                found = int(format.is_cell(table.T).sum())
                scores[width] = (found, found - len(table), table.nbytes)
        if scores:
            return format, max(scores, key=scores.__getitem__)
    return None


def _blocks(data: bytearray, format: Format, width: int) -> Iterator[Rows]:
    table = _table(data, format, width)
    if table.nbytes < len(data):
        raise ValueError(
            f"it is binary, and cell {len(table)} is truncated: it has {len(data) - table.nbytes} "
            f"of {width * table.itemsize} bytes"
        )
    for start in range(0, len(table), BLOCK):
        values = table[start : start + BLOCK].T.astype(np.float64, order="C")
        yield Rows(values, np.zeros(values.shape[1], np.int64))
