"""A short cut for the rows of a production run, which are MUSIC's and have no fault.

One compiled pass gives the same cells as the general steps of blocks.py. Any other block is left to
those steps, which also name its faults. A property test holds the two ways equal.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats, Indices
from qstat.events.sources import assembly, loops
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import LARGEST_RAPIDITY, POTENTIALS, thermal_limits
from qstat.events.sources.files.formats import MUSIC, OLD_MUSIC
from qstat.events.sources.files.layout import Layout
from qstat.events.sources.files.names import FLOW, POSITION, SHEAR, SIGMA

_VECTORS = (*FLOW, *SIGMA, *POSITION)  # in the order of the rows from loops.U0 on
_IN_GEV = ("T", *POTENTIALS, *SHEAR, "Pi")
_T = loops.U0 + len(_VECTORS)
#: The rows of the compiled pass's result that hold each array of a block.
_ROWS: dict[str, int | slice] = {
    "volume": loops.VOLUME,
    "size": loops.SIZE,
    "span": loops.SPAN,
    "u": slice(loops.U, loops.SIGMA),
    "sigma": slice(loops.SIGMA, loops.POSITION),
    "position": slice(loops.POSITION, _T),
    "T": _T,
    "mu": slice(_T + 1, _T + 4),
    "stress": slice(_T + 4, None),
}
_CHECKED = slice(loops.U_SQUARED, _T + 4)


class _Plan(NamedTuple):
    columns: Indices
    factors: Floats
    low: Floats  # the limits of the rows _CHECKED
    high: Floats


def sound_music_cells(layout: Layout, values: Floats, skips_bad: bool) -> dict[str, Floats] | None:
    """Return the arrays of a block, or None if the short cut does not apply to its rows."""
    if not ((plan := _plan_for(layout)) and np.isfinite(values).all()):
        return None
    rows = loops.music_cells(
        values, plan.columns, plan.factors, assembly.SMALLEST_CELL, LARGEST_RAPIDITY
    )
    checked = rows[_CHECKED]
    if not ((checked.min(axis=1) >= plan.low) & (checked.max(axis=1) <= plan.high)).all():
        return None
    if skips_bad:
        (sieve := Sieve(skips=True)).check_mesons(rows[_ROWS["mu"]])
        if sieve.first:
            return None
    return {name: rows[place] for name, place in _ROWS.items()}


@lru_cache(maxsize=8)
def _plan_for(layout: Layout) -> _Plan | None:
    is_complete = all(name in layout for name in (*_VECTORS, "T", *SHEAR))
    if not (is_complete and layout.format in (MUSIC, OLD_MUSIC)):
        return None
    slack = 0.99 * layout.format.unit_tolerance  # a row near this limit takes the general steps
    limits = [
        (0, assembly.LARGEST_U_SQUARED),
        assembly.TAU_RANGE,
        (-assembly.LARGEST_ETA, assembly.LARGEST_ETA),
        (1 - slack, 1 + slack),
        *[assembly.COMPONENT_RANGE] * (_T - loops.U),
        *((low, high) for _, _, low, high, _ in thermal_limits(np.empty(0), np.empty((3, 0)))),
    ]
    factors = np.array([1.0] * len(_VECTORS) + [layout.format.unit] * len(_IN_GEV))
    return _Plan(layout.indices(*_VECTORS, *_IN_GEV), factors, *np.array(limits).T)
