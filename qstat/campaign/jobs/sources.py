"""Jobs that make events: their keys, their parameters, and the size of an event."""

from __future__ import annotations

import glob
import os
from dataclasses import replace
from typing import Any, NamedTuple

from qstat._released import LATER_READER, needs_later_reader
from qstat._support.arguments import as_choice, as_flag, as_real
from qstat._support.units import if_too_hot
from qstat.campaign.jobs import draws, gases
from qstat.campaign.jobs.collision import as_collision
from qstat.campaign.plan import Locate, Register, files_of
from qstat.campaign.plan.toml import as_energy, required
from qstat.events.counting import events_holding
from qstat.events.emission import MAX_CANDIDATES, bounding_volume
from qstat.events.options import Options
from qstat.events.output import Events, candidates_per_event, remarks_on
from qstat.events.sources import (
    BAD_CELLS,
    COORDINATES,
    SURFACE_FORMATS,
    QuietWave,
    as_columns,
    cells_of,
    name_files,
)
from qstat.warnings import Remarks, labelled

_ENERGIES = ("T", "mu_B", "mu_S", "mu_Q")
_WAVE = (*draws.BLAST_WAVE_KEYS, *draws.LATER_WAVE_KEYS)
_NUMBERS = {"blast_wave": _WAVE, "surface": ("y_max", "cell_size", "eta_width", *_ENERGIES)}
_EVERY_SOURCE = ("source", "hadrons", *gases.KEYS, "collision")
KEYS = {
    "blast_wave": (*_EVERY_SOURCE, *_WAVE),
    "surface": (*_EVERY_SOURCE, "surface", "surface_format", "match_gas", *draws.SURFACE_KEYS),
}
_SHAPE = ("radius", "tau", "rho", "beta", "eta_max", "y_max", "n", "a", "rho2")
_SET_UP_BYTES, _CELL_BYTES = 1_000_000, 500  # about what any set-up takes, and what a cell adds


class Measured(NamedTuple):
    """What setting up a point's events shows."""

    parameters: dict[str, Any]  # with what the files of a surface have added
    hadrons: float  # a bound on the mean number in one event
    remarks: Remarks
    needed: int = 0  # the events that hold the wanted hadrons; 0 if the job gives a count itself
    events: Events | None = None  # the set-up, if a whole one was needed
    bytes: int = 0  # about the memory that the set-up takes


class Sources:
    """A planner for points that make events. It caches the gases and densities that they share."""

    def __init__(self, register: Register, locate: Locate) -> None:
        self._register, self._locate = register, locate
        self._gases: dict[str, dict[str, Any]] = {}
        self._densities: dict[str, float] = {}

    def parameters(self, kind: str, values: dict[str, Any]) -> tuple[dict[str, Any], Remarks]:
        """Check a point's values without reading its surface. The remarks are on its gas."""
        numbers: dict[str, Any] = {
            key: as_energy(key, values[key]).value
            if key in (*_ENERGIES, "T_chem")
            else as_real(key, values[key])
            for key in _NUMBERS[kind]
            if key in values and key != "pce"
        }
        if numbers.get("gamma_s") == 1:
            del numbers["gamma_s"]
        if as_flag("pce", values.get("pce", False)):
            numbers["pce"] = True
        gas, remarks = self._gas(values)
        parameters = {"source": kind, **gas}
        if "collision" in values:
            parameters["collision"] = as_collision(values["collision"])
        own = self._surface(numbers, values) if kind == "surface" else _wave(numbers)
        return parameters | own, remarks

    def measure(self, parameters: dict[str, Any], hadrons: Any) -> Measured:
        """Set up as much of a point as planning needs. Several threads may call this at once."""
        if parameters["source"] == "surface":
            reading = draws.reading_of(parameters, self._locate)
            cells, parameters = reading.cells, parameters | {"surface_format": reading.format}
            if needs_later_reader(**vars(reading.traits)):
                parameters[LATER_READER] = 2
            events = draws.set_up(parameters, self._locate, cells)
            paths = list(map(self._locate, files_of(parameters, "surface")))
            remarks = labelled(name_files(paths), reading.remarks)
            remarks += if_too_hot(cells.T.max()) + remarks_on(events)
            found = Measured(parameters, candidates_per_event(events), remarks)
        else:
            wave = draws.wave_of(parameters)
            remarks = if_too_hot(max(wave.T, wave.T_chem or 0))
            found = Measured(parameters, self._hadrons_of_wave(wave, parameters), remarks)
            if hadrons is None:
                return found
            cells = cells_of(wave)
            events = draws.set_up(parameters, self._locate, cells)
        if hadrons is not None:
            gas, options = gases.gas_of(parameters, self._locate), Options.from_stored(parameters)
            needed = events_holding(hadrons, cells, gas, options, first=0, threads=1)
            found = found._replace(needed=needed)
        return found._replace(events=events, bytes=_SET_UP_BYTES + _CELL_BYTES * cells.T.size)

    def _gas(self, values: dict[str, Any]) -> tuple[dict[str, Any], Remarks]:
        """Plan a gas. Its table's remarks are given once, and not for every point of a scan."""
        key, remarks = repr([values.get(key) for key in gases.KEYS]), Remarks()
        if key not in self._gases:
            self._gases[key], remarks = gases.plan_gas(values, self._register, self._locate)
        return self._gases[key], remarks

    def _hadrons_of_wave(self, wave: QuietWave, parameters: dict[str, Any]) -> float:
        """Bound an event's mean multiplicity. Waves that differ only in shape share one density."""
        options = Options.from_stored(parameters)
        if options.conserve:  # with exact charges, yields are not proportional to the volume
            return _hadrons_per_event(wave, parameters, self._locate)
        matter = repr([item for item in parameters.items() if item[0] not in _SHAPE])
        if matter not in self._densities:
            speck = replace(wave, radius=1e-6, tau=1e-6, rho=0.0, beta=None)
            hadrons = _hadrons_per_event(speck, parameters, self._locate)
            self._densities[matter] = hadrons / bounding_volume(cells_of(speck), options.widths)
        hadrons = self._densities[matter] * bounding_volume(cells_of(wave), options.widths)
        if hadrons < MAX_CANDIDATES:
            return hadrons
        return _hadrons_per_event(wave, parameters, self._locate)

    def _surface(self, numbers: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
        if required(values, "surface") == []:
            raise ValueError("surface has an empty list of files")
        files = [self._register("surface", name) for name in surface_names(values)]
        if (format := values.get("surface_format")) is not None:
            format = as_choice("surface_format", format, tuple(SURFACE_FORMATS))
        parameters: dict[str, Any] = {"surface": files if len(files) > 1 else files[0]}
        parameters |= {"surface_format": format, **numbers}
        if "columns" in values:
            if format is None:
                raise ValueError("columns needs a surface_format too, for their units")
            parameters["columns"] = " ".join(as_columns(values["columns"]))
        if "coordinates" in values:
            parameters["coordinates"] = as_choice("coordinates", values["coordinates"], COORDINATES)
        for key in "contravariant", "match_gas":
            if as_flag(key, values.get(key, False)):
                parameters[key] = True
        if as_choice("bad_cells", values.get("bad_cells", "error"), BAD_CELLS) == "skip":
            parameters["bad_cells"] = "skip"
        return parameters


def _wave(numbers: dict[str, Any]) -> dict[str, Any]:
    for key in ("T", "radius", "tau"):
        required(numbers, key)
    for key, other in ("rho", "beta"), ("eta_max", "y_max"):
        if key not in numbers and other not in numbers:
            raise ValueError(f"the key {key!r} is missing; {other!r} can take its place")
    # Format version 1 has no beta or y_max, and its readers refuse a rho or eta_max of None.
    parameters = {
        key: numbers.get(key, getattr(QuietWave, key, None)) for key in draws.BLAST_WAVE_KEYS
    }
    return parameters | {key: numbers[key] for key in draws.LATER_WAVE_KEYS if key in numbers}


def surface_names(values: dict[str, Any]) -> list[Any]:
    """Return the names of the files that make up one point's surface, if it has one."""
    names = values.get("surface", [])
    return names if isinstance(names, list) else [names]


def _hadrons_per_event(wave: QuietWave, parameters: dict[str, Any], locate: Locate) -> float:
    return candidates_per_event(draws.events_of(cells_of(wave), parameters, locate))


def expand_patterns(job: dict[str, Any], home: str) -> None:
    """Replace each glob pattern in the job's `surface` by the matching files, in sorted order.

    Alone or in a scan, each file is a point. In an inner list, the files form one surface.
    """

    def files(name: object) -> list[Any]:
        if isinstance(name, list):
            return [[file for part in name for file in files(part)]]
        if (
            not isinstance(name, str)
            or glob.escape(name) == name
            or os.path.exists(os.path.join(home, name))
        ):
            return [name]
        found = glob.glob(name, root_dir=home, recursive=True)
        if not (found := sorted(f for f in found if os.path.isfile(os.path.join(home, f)))):
            raise ValueError(f"surface={name!r} matches no file in {home!r}")
        return found

    given = job.get("surface")
    scan = given if isinstance(given, list) else [given]
    if (expanded := [file for name in scan for file in files(name)]) != scan:
        job["surface"] = expanded
