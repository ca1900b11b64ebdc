"""Recognition of the code that wrote a file, from the number of columns and their values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat._support.threads import slices
from qstat.events.sources.files.columns import BLOCK, Rows
from qstat.events.sources.files.consistency import complaints, has_pressure, is_too_dilute
from qstat.events.sources.files.formats import (
    IS3D,
    MUSIC,
    OLD_MUSIC,
    OSU_HYDRO,
    SURFACE_FORMATS,
    VHLLE,
    VHLLE_MILNE,
    Format,
)

#: The bytes examined to find a binary format: a block of the widest rows, whole rows at any width.
_HEAD = 16 * math.lcm(*(n for each in SURFACE_FORMATS.values() for n in each.binary_widths))


def option(format: Format) -> str:
    return f'format="{format.name}"'


def text_format(first: Rows, names: list[str], given: Format | None, cartesian: bool) -> Format:
    """Return the format of a text file's first block. Refuse `given` if it is clearly wrong."""
    width = len(first.values)
    wide = [format for format in SURFACE_FORMATS.values() if width in format.text_widths]
    start = f"line {first.lines[0]} has {width} columns"
    if not wide and not given:
        known = (
            f"{each.name} has {_either(each.text_widths)}" for each in SURFACE_FORMATS.values()
        )
        raise ValueError(f"{start}, which fits no format: {'; '.join(known)}")
    values = first.values[:, :: 1 + first.lines.size // 200]
    fitting = _candidates(wide, values, names, given, cartesian)
    if given and given not in wide:
        advice = f"; that fits {_options(fitting or wide)}" if wide else ""
        raise ValueError(f"{start} instead of {_either(given.text_widths)}{advice}")
    if given and fitting in ([], [given]):
        return given
    if not fitting:
        raise ValueError(
            f"{start}, as {_options(wide)} has, but its flow, e, T and P do not fit that layout"
        )

    sample = sound_rows(fitting[-1], values)
    if not sample.size and len(fitting) > 1 and not given:
        raise ValueError("its first rows hold no four-velocity in columns 9 to 12: give the format")
    against = {each.name: complaints(each, sample, names, cartesian) for each in fitting}
    best, *others = sorted(fitting, key=lambda each: len(against[each.name]))
    fewest = len(against[best.name])
    if given and given not in fitting:
        if has_pressure(best, sample) or (best is VHLLE and not fewest):
            raise ValueError(f"its columns are not those of that format; {_it_fits(best)}")
        return given
    if given:
        if len(against[given.name]) >= (fewest + 2 if fewest else 1):
            raise ValueError(f"{', and '.join(against[given.name])}; {_it_fits(best)}")
        return given
    if fewest > 1:
        reasons = (f"as {name}, {', and '.join(found)}" for name, found in against.items())
        raise ValueError(f"it fits no format well, so give one: {'; '.join(reasons)}")
    if others and len(against[others[0].name]) == fewest:
        raise ValueError(f"it is ambiguous: give {_options(fitting)}")
    return best


def _candidates(
    wide: list[Format], values: Floats, names: list[str], given: Format | None, cartesian: bool
) -> list[Format]:
    """Return the formats to choose among, out of `wide`, which have the file's column count.

    Old MUSIC and iS3D count only if e, T and P are consistent in their layout, and not in today's
    MUSIC's. Nothing in a file proves that it is vhlle-milne, so that format must be asked for.
    """
    vhlle = VHLLE_MILNE if given is VHLLE_MILNE else VHLLE
    usual = [each for each in wide if each in (OSU_HYDRO, MUSIC, vhlle)]
    if OLD_MUSIC not in wide:
        return usual
    for found in (each for each in (MUSIC, OLD_MUSIC, IS3D) if each in wide):
        if has_pressure(found, sample := sound_rows(found, values)):
            break
    else:
        return usual

    def faults(format: Format) -> int:
        return len(complaints(format, sample, names, cartesian))

    if MUSIC in usual:
        return usual if found is MUSIC or faults(found) > faults(MUSIC) else [found]
    # In cold, dense matter vHLLE's mu_B mu_S / T can pass for (e + P)/e.
    if usual and found is not given and is_too_dilute(found, sample) and not faults(vhlle):
        return usual
    return [*usual, found]


def _it_fits(format: Format) -> str:
    return f"it fits {option(format)}" + f", the layout of {format.layout}" * bool(format.layout)


def _options(formats: list[Format]) -> str:
    return " or ".join(map(option, formats))


def sound_rows(format: Format, values: Floats) -> Floats:
    return values[:, np.isfinite(values).all(axis=0) & format.is_cell(values)]


def _either(widths: tuple[int, ...]) -> str:
    return " or ".join(map(str, widths))


def binary_rows(
    chunks: Iterator[bytes], given: Format | None, threads: int
) -> tuple[Format, Iterator[Rows]]:
    """Return a binary file's format, judged on the first few megabytes, and its blocks of rows."""
    data = bytearray()
    for chunk in chunks:
        data += chunk
        if len(data) >= _HEAD:
            break
    found = _binary_layout(data[:_HEAD], given)
    # Threads wait less often for the GIL if the blocks are longer.
    blocks = partial(_blocks, chain([bytes(data)], chunks), BLOCK * min(threads, 2))
    if given and found and found[0] is not given:
        start = (
            "its rows are not in that format" if given.binary_widths else "it is not a text file"
        )
        raise ValueError(f"{start}; {_it_fits(found[0])}")
    if found:
        return found[0], blocks(*found)
    if given and given.binary_widths:
        table = _table(data, given, given.binary_widths[0])
        if len(table) <= 1:  # the later checks of each row will name the fault
            return given, blocks(given, table.shape[1])
        raise ValueError(
            f"cell {np.argmin(given.is_cell(table.T))} makes no sense, nor do most others, when "
            f"read as {_either(given.binary_widths)} little-endian {table.dtype.name} per cell"
        )
    if given:
        raise ValueError("it is not a text file")
    raise ValueError("it is neither text nor a binary surface of MUSIC or osu-hydro")


def _table(data: bytearray, format: Format, width: int) -> NDArray[Any]:
    rows = len(data) // (width * np.dtype(format.binary_type).itemsize)
    return np.frombuffer(data, format.binary_type, rows * width).reshape(rows, width)


def _binary_layout(data: bytearray, given: Format | None) -> tuple[Format, int] | None:
    """Return the format and row width that give the most valid cells, then the fewest invalid.

    Twice the true width finds half of the cells. Half the width finds all, and as many bad rows.
    """

    def fits(format: Format, width: int) -> bool:
        head = _table(data, format, width)[:BLOCK].T
        if not 2 * format.is_cell(head).sum() >= head.shape[1] > 0:
            return False
        return format is not OLD_MUSIC or given is OLD_MUSIC or has_pressure(format, head)

    def score(layout: tuple[Format, int]) -> tuple[int, int, int]:
        table = _table(data, *layout)
        found = int(layout[0].is_cell(table.T).sum())
        return found, found - len(table), table.nbytes

    for formats in ((MUSIC, OLD_MUSIC), (OSU_HYDRO,)):  # MUSIC's is_cell is the stricter test
        layouts = [(each, n) for each in formats for n in each.binary_widths if fits(each, n)]
        if layouts:
            return max(layouts, key=score) if layouts[1:] else layouts[0]
    return None


def _blocks(chunks: Iterator[bytes], length: int, format: Format, width: int) -> Iterator[Rows]:
    table = np.empty((length, width), format.binary_type)
    room, size = table.reshape(-1).view(np.uint8), table[0].nbytes
    filled = done = 0

    def rows(count: int) -> Rows:
        columns = np.empty((table.shape[1], count))
        for tile in slices(count, 256):  # these rows stay in cache while their columns are copied
            columns[:, tile] = table[tile].T
        return Rows(columns, np.zeros(count, np.int64))

    for chunk in chunks:
        data = np.frombuffer(chunk, np.uint8)
        while data.size:
            taken = min(data.size, room.size - filled)
            room[filled : filled + taken], data, filled = data[:taken], data[taken:], filled + taken
            if filled == room.size:
                yield rows(len(table))
                filled, done = 0, done + len(table)
    if filled % size:
        raise ValueError(
            f"it is binary, and cell {done + filled // size} is truncated: it has "
            f"{filled % size} of {size} bytes"
        )
    if filled:
        yield rows(filled // size)
