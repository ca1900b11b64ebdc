"""The draws or events of a point, starting at any position in its random stream."""

from __future__ import annotations

import json
import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

from numpy.typing import NDArray

from qstat._core.random.stream import key_from
from qstat._parameters import as_bit_generator
from qstat.campaign.jobs.gases import gas_of
from qstat.campaign.jobs.laws import draw_function
from qstat.campaign.plan import EVENTS, Locate, PointPlan, files_of
from qstat.events import Events
from qstat.events.gas import whole_gas
from qstat.events.options import Options
from qstat.events.output import in_pieces, reseeded
from qstat.events.sources import Cells, QuietWave, Reading, cells_of, matched, read_files

BLAST_WAVE_KEYS = ("T", "radius", "tau", "rho", "eta_max", "n", "a", "rho2", "mu_B", "mu_S", "mu_Q")
LATER_WAVE_KEYS = ("y_max", "T_chem", "beta", "pce", "gamma_s")  # parameters only if given
SURFACE_KEYS = (
    "T", "mu_B", "mu_S", "mu_Q", "y_max", "cell_size", "coordinates", "contravariant", "bad_cells",
    "columns", "eta_width",
)  # fmt: skip
_PIECE = 1 << 16  # values; they are still in cache when they are hashed and written

# Both dicts forget an entry as soon as no thread and no plan holds it.
_SET_UPS: WeakValueDictionary[str, Events] = WeakValueDictionary()
_LOCKS: WeakValueDictionary[object, threading.Lock] = WeakValueDictionary()
_NEW_LOCK = threading.Lock()


def _lock_for(work: object) -> threading.Lock:
    """Return the lock that lets one thread do this work, while others wait for the result."""
    with _NEW_LOCK:
        return _LOCKS.setdefault(work, threading.Lock())


def wave_of(parameters: dict[str, Any]) -> QuietWave:
    later = {key: parameters[key] for key in LATER_WAVE_KEYS if key in parameters}
    return QuietWave(**{key: parameters[key] for key in BLAST_WAVE_KEYS}, **later)


def cells_for(parameters: dict[str, Any], locate: Locate) -> Cells:
    if parameters["source"] == "blast_wave":
        return cells_of(wave_of(parameters))
    return reading_of(parameters, locate).cells


def reading_of(parameters: dict[str, Any], locate: Locate) -> Reading:
    options = {key: parameters[key] for key in SURFACE_KEYS if key in parameters}
    files = tuple((checksum, locate(checksum)) for checksum in files_of(parameters, "surface"))
    with _lock_for(files):
        reading = _reading(files, parameters["surface_format"], **options)
        if "match_gas" not in parameters:
            return reading
        gas = gas_of(parameters, locate)
        whole = whole_gas(gas) if "particles" in parameters else gas
        cells, remarks = _matched(reading.cells, whole, "widths" in parameters)
        return replace(reading, cells=cells, remarks=reading.remarks + remarks)


_matched = lru_cache(maxsize=1)(matched)


@lru_cache(maxsize=1)
def _reading(files: tuple[tuple[str, str], ...], format: str | None, **options: Any) -> Reading:
    return read_files([path for _, path in files], format, **options)


def events_of(cells: Cells, parameters: dict[str, Any], locate: Locate) -> Events:
    """Set up events as `generate` would, but with no seed yet, and without giving a warning."""
    options = Options.from_stored(parameters)
    return Events(cells, gas_of(parameters, locate), (0, 0), range(0), options)


def set_up(parameters: dict[str, Any], locate: Locate, cells: Cells | None = None) -> Events:
    """Return `events_of` a point. A set-up that something still holds is not made again."""
    key = json.dumps(parameters, sort_keys=True)
    with _lock_for(key):
        if (events := _SET_UPS.get(key)) is None:
            events = events_of(cells or cells_for(parameters, locate), parameters, locate)
            _SET_UPS[key] = events
        return events


def pieces_of(point: PointPlan, span: range, locate: Locate) -> Iterator[tuple[int, NDArray[Any]]]:
    """Yield the results of `span` in pieces, as pairs (number of draws or events, rows)."""
    if point.quantity == EVENTS:
        shared = set_up(point.parameters, locate)
        events = reseeded(shared, key_from(as_bit_generator(point.seed)), span)
        yield from ((len(numbers), hadrons) for numbers, hadrons in in_pieces(events))
        return
    draw = draw_function(point, locate, span.start)
    for start in range(0, len(span), _PIECE):
        size = min(_PIECE, len(span) - start)
        yield size, draw(size)
