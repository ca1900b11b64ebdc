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
from qstat.campaign.plan import Locate, Register
from qstat.campaign.plan.toml import as_energy, required
from qstat.events.counting import events_holding
from qstat.events.emission import MAX_CANDIDATES, bounding_volume
from qstat.events.options import Options
from qstat.events.output import candidates_per_event, remarks_on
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
    "surface": (*_EVERY_SOURCE, "surface", "surface_format", *draws.SURFACE_KEYS),
}
_SHAPE = ("radius", "tau", "rho", "beta", "eta_max", "y_max", "n", "a", "rho2")


class Planned(NamedTuple):
    parameters: dict[str, Any]
    hadrons: float  # a bound on the mean number in one event
    remarks: Remarks


class Sources:
    """A planner for points that make events. It caches the gases and densities that they share."""

    def __init__(self, register: Register, locate: Locate) -> None:
        self._register, self._locate = register, locate
        self._gases: dict[str, dict[str, Any]] = {}
        self._densities: dict[str, float] = {}

    def plan(self, kind: str, values: dict[str, Any]) -> Planned:
        numbers: dict[str, Any] = {
            key: as_energy(key, values[key]).value
            if key in (*_ENERGIES, "T_chem")
            else as_real(key, values[key])
            for key in _NUMBERS[kind]
            if key in values and key != "pce"
        }
        if as_flag("pce", values.get("pce", False)):
            numbers["pce"] = True
        gas, on_gas = self._gas(values)
        parameters = {"source": kind, **gas}
        if "collision" in values:
            parameters["collision"] = as_collision(values["collision"])
        if kind == "surface":
            planned = self._surface(parameters, numbers, values)
        else:
            planned = self._wave(parameters, numbers)
        return planned._replace(remarks=on_gas + planned.remarks)

    def _wave(self, parameters: dict[str, Any], numbers: dict[str, Any]) -> Planned:
        for key in ("T", "radius", "tau"):
            required(numbers, key)
        for key, other in ("rho", "beta"), ("eta_max", "y_max"):
            if key not in numbers and other not in numbers:
                raise ValueError(f"the key {key!r} is missing; {other!r} can take its place")
        wave = QuietWave(**numbers)
        # The first release has no beta or y_max, and refuses a plan whose rho or eta_max is None.
        parameters |= {key: getattr(wave, key) for key in draws.BLAST_WAVE_KEYS}
        parameters |= {key: numbers[key] for key in draws.LATER_WAVE_KEYS if key in numbers}
        remarks = if_too_hot(max(wave.T, wave.T_chem or 0))
        return Planned(parameters, self._hadrons_of_wave(wave, parameters), remarks)

    def events_holding(self, hadrons: Any, parameters: dict[str, Any]) -> int:
        cells = draws.cells_for(parameters, self._locate)
        gas, options = gases.gas_of(parameters, self._locate), Options.from_stored(parameters)
        return events_holding(hadrons, cells, gas, options, first=0, threads=1)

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

    def _surface(
        self, parameters: dict[str, Any], numbers: dict[str, Any], values: dict[str, Any]
    ) -> Planned:
        names = required(values, "surface")
        if names == []:
            raise ValueError("surface has an empty list of files")
        files = [self._register("surface", n) for n in (names if type(names) is list else [names])]
        parameters["surface"] = files if len(files) > 1 else files[0]
        if (format := values.get("surface_format")) is not None:
            format = as_choice("surface_format", format, tuple(SURFACE_FORMATS))
        parameters |= {"surface_format": format, **numbers}
        if "columns" in values:
            if format is None:
                raise ValueError("columns needs a surface_format too, for their units")
            parameters["columns"] = " ".join(as_columns(values["columns"]))
        if "coordinates" in values:
            parameters["coordinates"] = as_choice("coordinates", values["coordinates"], COORDINATES)
        if as_flag("contravariant", values.get("contravariant", False)):
            parameters["contravariant"] = True
        if as_choice("bad_cells", values.get("bad_cells", "error"), BAD_CELLS) == "skip":
            parameters["bad_cells"] = "skip"

        reading = draws.reading_of(parameters, self._locate)
        parameters["surface_format"] = reading.format
        if needs_later_reader(**vars(reading.traits)):
            parameters[LATER_READER] = 2
        events = draws.events_of(reading.cells, parameters, self._locate, 0, range(1))
        remarks = labelled(name_files(list(map(self._locate, files))), reading.remarks)
        remarks += if_too_hot(reading.cells.T.max()) + remarks_on(events)
        return Planned(parameters, candidates_per_event(events), remarks)


def _hadrons_per_event(wave: QuietWave, parameters: dict[str, Any], locate: Locate) -> float:
    return candidates_per_event(draws.events_of(cells_of(wave), parameters, locate, 0, range(1)))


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
