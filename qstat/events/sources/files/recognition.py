"""Recognition of a text file's layout, from the number of its columns and their values."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.sources.files.blocks import Options
from qstat.events.sources.files.columns import Rows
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
from qstat.events.sources.files.layout import Layout, layouts_of
from qstat.events.sources.files.names import SKIPPED

_LAYOUTS = [layout for each in SURFACE_FORMATS.values() for layout in layouts_of(each, each.text)]
_NO_FLOW = "its first rows hold no four-velocity in columns 9 to 12"


def text_layout(
    first: Rows,
    heading: list[str],
    given: Format | None,
    columns: tuple[str, ...] | None,
    options: Options,
) -> Layout:
    """Return the layout of a text file's first block. Refuse `given` if it is clearly wrong."""
    width = len(first.values)
    start = f"line {first.lines[0]} has {width} columns"
    if given and columns:
        if len(columns) != width:
            raise ValueError(f"{start}, but the argument columns names {len(columns)}")
        return Layout(given, columns, is_given=True)

    values = first.values[:, :: 1 + first.lines.size // 200]
    sample = _Sample(values, heading, given, options.coordinates == "cartesian")
    wide = {each.format: each for each in _LAYOUTS if len(each.columns) == width}
    fitting = _candidates(wide, sample)
    if given and given not in wide:
        start += f" instead of {widths_of(layouts_of(given, given.text))}"
        if sound := [
            each for each in fitting if sample.has_cells(each) and not sample.doubts(each)
        ]:
            raise ValueError(f"{start}; that fits {_options(sound)}")
        raise sample.unknown(start)
    if not (given or fitting):
        reason = ": one has as many, but its flow, e, T and P do not fit that layout" * bool(wide)
        raise sample.unknown(f"{start}, which fits no format{reason}")

    layout = _confirmed(wide[given], fitting, sample) if given else _best(fitting, sample)
    # If bad cells are skipped, their number is judged at the end, over all files.
    is_judged = "u0" in layout and first.lines.size > 3 and not options.skips_bad
    if is_judged and not sample.has_cells(layout):
        raise sample.unknown(_NO_FLOW)
    return layout


@dataclass
class _Sample:
    """Some rows of a file, with all else that is known of it."""

    values: Floats
    heading: list[str]
    given: Format | None
    cartesian: bool

    def rows(self, layout: Layout) -> Floats:
        return sound_rows(layout, self.values)

    def has_cells(self, layout: Layout) -> bool:
        """Tell whether a layout finds a cell in at least half of the rows that are finite."""
        finite = np.count_nonzero(np.isfinite(self.values).all(axis=0))
        return bool(2 * self.rows(layout).shape[1] >= finite)

    def doubts(self, layout: Layout) -> list[str]:
        return complaints(layout, self.rows(layout), self.heading, self.cartesian)

    def unknown(self, cause: str) -> ValueError:
        """Return the error for a layout that is not built in, which shows the nearest that is."""
        formats = [self.given] if self.given else SURFACE_FORMATS.values()
        layouts = (layouts_of(each, each.text + each.suggested) for each in formats)
        nearest = max(chain.from_iterable(layouts), key=self._nearness)
        names = nearest.columns + (SKIPPED,) * (len(self.values) - len(nearest.columns))
        return ValueError(
            f"{cause}. Name its columns in order with the argument columns (--columns). The "
            f'nearest layout, to edit, is {_options([nearest])}, columns="{" ".join(names[:100])}"'
        )

    def _nearness(self, layout: Layout) -> tuple[int, int]:
        """Count the evidence for a layout whose width may differ, and then rank by that width."""
        extra = len(layout.columns) - len(self.values)
        values = np.pad(self.values, ((0, max(extra, 0)), (0, 0)))
        padded = _Sample(values, [], None, self.cartesian)
        if not padded.has_cells(layout):
            return -10, -abs(extra)
        evidence = ("u0" in layout) + 2 * has_pressure(layout, padded.rows(layout))
        return evidence - len(padded.doubts(layout)), -abs(extra)


def _candidates(wide: dict[Format, Layout], sample: _Sample) -> list[Layout]:
    """Return the layouts to choose among, out of `wide`, which have the file's column count.

    Old MUSIC and iS3D count only if e, T and P are consistent in their layout, and not in today's
    MUSIC's. Nothing in a file proves that it is vhlle-milne, so that format must be asked for.
    """
    vhlle = VHLLE_MILNE if sample.given is VHLLE_MILNE else VHLLE
    usual = [wide[format] for format in (OSU_HYDRO, MUSIC, vhlle) if format in wide]
    with_pressure = (wide[format] for format in (MUSIC, OLD_MUSIC, IS3D) if format in wide)
    found = next((each for each in with_pressure if has_pressure(each, sample.rows(each))), None)
    if found is None or found.format is MUSIC:
        return usual
    if MUSIC in wide:
        return usual if len(sample.doubts(found)) > len(sample.doubts(wide[MUSIC])) else [found]
    # In cold, dense matter vHLLE's mu_B mu_S / T can pass for (e + P)/e.
    is_doubtful = found.format is not sample.given and is_too_dilute(found, sample.rows(found))
    if usual and is_doubtful and not sample.doubts(wide[vhlle]):
        return usual
    return [*usual, found]


def _best(fitting: list[Layout], sample: _Sample) -> Layout:
    """Return the layout that raises the fewest doubts, if that is clear."""
    if len(fitting) > 1 and not sample.rows(fitting[-1]).size:
        raise sample.unknown(_NO_FLOW)
    doubts = {each: sample.doubts(each) for each in fitting}
    best, *others = sorted(fitting, key=lambda each: len(doubts[each]))
    if len(doubts[best]) > 1:
        reasons = (f"as {each.format.name}, {', and '.join(doubts[each])}" for each in fitting)
        raise sample.unknown(f"it fits no format well: {'; '.join(reasons)}")
    if others and len(doubts[others[0]]) == len(doubts[best]):
        if doubts[best]:
            raise sample.unknown(f"it fits no format well: {doubts[best][0]}")
        raise ValueError(f"it is ambiguous: give {_options(fitting)}")
    return best


def _confirmed(given: Layout, fitting: list[Layout], sample: _Sample) -> Layout:
    """Return the layout of the format that the user gave, unless another clearly fits better."""
    if fitting in ([], [given]):
        return given
    doubts = {each: sample.doubts(each) for each in fitting}
    best = min(fitting, key=lambda each: len(doubts[each]))
    fewest = len(doubts[best])
    if given in fitting:
        is_wrong = len(doubts[given]) >= (fewest + 2 if fewest else 1)
        cause = ", and ".join(doubts[given])
    else:
        is_wrong = has_pressure(best, sample.rows(best)) or (best.format is VHLLE and not fewest)
        cause = "its columns are not those of that format"
    if not is_wrong:
        return given
    if not sample.has_cells(best):
        raise sample.unknown(_NO_FLOW)
    raise sample.unknown(cause) if fewest else ValueError(f"{cause}; {it_fits(best.format)}")


def it_fits(format: Format) -> str:
    description = f", the layout of {format.description}" if format.description else ""
    return f'it fits format="{format.name}"{description}'


def _options(layouts: list[Layout]) -> str:
    return " or ".join(f'format="{each.format.name}"' for each in layouts)


def widths_of(layouts: list[Layout]) -> str:
    return " or ".join(str(len(each.columns)) for each in layouts)


def sound_rows(layout: Layout, values: Floats) -> Floats:
    return values[:, np.isfinite(values).all(axis=0) & layout.is_cell(values)]
