"""The draws or events of a point, starting at any position in its random stream."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from numpy.typing import NDArray

from qstat._core.random.stream import key_from
from qstat._parameters import as_bit_generator
from qstat.campaign.jobs.gases import gas_of
from qstat.campaign.jobs.laws import draw_function
from qstat.campaign.plan import EVENTS, Locate, PointPlan, files_of
from qstat.events import Events
from qstat.events.options import Options
from qstat.events.output import in_pieces
from qstat.events.sources import Cells, QuietWave, Reading, cells_of, read_files

BLAST_WAVE_KEYS = ("T", "radius", "tau", "rho", "eta_max", "n", "a", "rho2", "mu_B", "mu_S", "mu_Q")
LATER_WAVE_KEYS = ("y_max", "T_chem", "beta", "pce")  # among a point's parameters only if given
SURFACE_KEYS = (
    "T", "mu_B", "mu_S", "mu_Q", "y_max", "cell_size", "coordinates", "contravariant", "bad_cells",
    "columns", "eta_width",
)  # fmt: skip
_PIECE = 1 << 16  # values; they are still in cache when they are hashed and written
_SET_UP = threading.Lock()  # so that only one thread reads a surface, while the others wait


def cells_for(parameters: dict[str, Any], locate: Locate) -> Cells:
    if parameters["source"] == "blast_wave":
        later = {key: parameters[key] for key in LATER_WAVE_KEYS if key in parameters}
        return cells_of(QuietWave(**{key: parameters[key] for key in BLAST_WAVE_KEYS}, **later))
    return reading_of(parameters, locate).cells


def reading_of(parameters: dict[str, Any], locate: Locate) -> Reading:
    options = {key: parameters[key] for key in SURFACE_KEYS if key in parameters}
    files = tuple((checksum, locate(checksum)) for checksum in files_of(parameters, "surface"))
    return _reading(files, parameters["surface_format"], **options)


@lru_cache(maxsize=1)
def _reading(files: tuple[tuple[str, str], ...], format: str | None, **options: Any) -> Reading:
    return read_files([path for _, path in files], format, **options)


def events_of(
    cells: Cells, parameters: dict[str, Any], locate: Locate, seed: int, numbers: range
) -> Events:
    """Return what `generate` would, but give no warning: the planner has given them all."""
    gas, options = gas_of(parameters, locate), Options.from_stored(parameters)
    return Events(cells, gas, key_from(as_bit_generator(seed)), numbers, options)


def pieces_of(point: PointPlan, span: range, locate: Locate) -> Iterator[tuple[int, NDArray[Any]]]:
    """Yield the results of `span` in pieces, as pairs (number of draws or events, rows)."""
    if point.quantity == EVENTS:
        with _SET_UP:
            cells = cells_for(point.parameters, locate)
            events = events_of(cells, point.parameters, locate, point.seed, span)
        yield from ((len(numbers), hadrons) for numbers, hadrons in in_pieces(events))
        return
    draw = draw_function(point, locate, span.start)
    for start in range(0, len(span), _PIECE):
        size = min(_PIECE, len(span) - start)
        yield size, draw(size)
