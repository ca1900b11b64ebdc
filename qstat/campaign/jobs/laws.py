"""Jobs that draw from one distribution (a *law*): their keys, parameters and draws."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.typing import NDArray

from qstat import species
from qstat._parameters import STATISTICS, WEIGHTS, CheckedLaw, as_q
from qstat._support.arguments import as_choice, as_real
from qstat._support.units import Energy, if_too_hot, in_one_unit, named_bounds
from qstat.campaign.plan import QUANTITIES, Locate, PointPlan, Register
from qstat.campaign.plan.toml import as_energy, required
from qstat.sampler import METHODS, Sampler, seek
from qstat.table.defaults import Default
from qstat.warnings import Remarks

_EVERY_LAW = ("statistics", "weight", "bounds", "method", "table", "quantity", "velocity")
KEYS = {
    "particle": ("particle", "T", "mu", "kinetic_mu", *_EVERY_LAW),
    "mass": ("mass", "T", "mu", "kinetic_mu", *_EVERY_LAW),
    "A": ("A", "M", *_EVERY_LAW),
}
#: The keys for which a single value is a list, so that a scan is a list of lists.
VECTORS = ("velocity", "bounds")


def plan(kind: str, values: dict[str, Any], register: Register) -> tuple[str, dict[str, Any]]:
    """Return a point's checked quantity and parameters."""
    quantity = as_choice("quantity", values.get("quantity", "momentum"), QUANTITIES)
    ends = [as_energy("bounds", end) for end in _vector(values, "bounds", "low", "high")]
    if kind != "A":
        law = _gas(kind, values, ends)
    elif any(end.has_unit for end in ends):
        raise ValueError("with A, bounds are values of p/mc and have no unit")
    else:
        law = {key: as_real(key, values.get(key, 0.0)) + 0.0 for key in ("A", "M")}
    law["statistics"] = STATISTICS[as_q(required(law | values, "statistics"))]
    law["weight"] = as_choice("weight", values.get("weight", "number"), WEIGHTS)
    law["method"] = as_choice("method", values.get("method", "auto"), METHODS)
    if ends:  # JSON has no infinity
        law["bounds"] = [ends[0].value, None if ends[1].value == math.inf else ends[1].value]
    if "table" in values:
        law["table"] = register("table", values["table"])
    if "velocity" in values:
        if quantity != "four_momentum":
            raise ValueError('velocity needs quantity = "four_momentum"')
        parts = _vector(values, "velocity", "vx", "vy", "vz")
        law["velocity"] = [as_real("velocity", part) + 0.0 for part in parts]
    return quantity, law


def remarks_on(parameters: dict[str, Any]) -> Remarks:
    is_hadron = "pdg" in parameters and species.find(parameters["pdg"]).is_hadron
    return if_too_hot(parameters["T"]) if is_hadron else []


def _gas(kind: str, values: dict[str, Any], ends: list[Energy]) -> dict[str, Any]:
    if "mu" in values and "kinetic_mu" in values:
        raise ValueError("give either mu or kinetic_mu, not both")
    mu = "kinetic_mu" if "kinetic_mu" in values else "mu"
    energies = {"T": as_energy("T", required(values, "T")), mu: as_energy(mu, values.get(mu, 0.0))}
    law: dict[str, Any] = {}
    if kind == "mass":
        energies = {"mass": as_energy("mass", values["mass"]), **energies}
        in_one_unit(**energies, **named_bounds(ends))
    else:
        found = species.find(values["particle"])
        law = {"particle": found.name, "pdg": found.pdg, "mass": found.mass}
    law |= {key: energy.value for key, energy in energies.items()}
    if kind == "particle":
        return law | {"unit": "GeV", "statistics": found.statistics}
    return law | ({"unit": "GeV"} if any(e.has_unit for e in (*energies.values(), *ends)) else {})


def _vector(values: dict[str, Any], key: str, *parts: str) -> list[Any]:
    vector = values.get(key, [])
    if key in values and not (isinstance(vector, list) and len(vector) == len(parts)):
        raise ValueError(f"{key}={vector!r} must be [{', '.join(parts)}]")
    return list(vector)


def _arguments(parameters: dict[str, Any]) -> dict[str, Any]:
    names = ("A", "M", "mass", "T", "mu", "kinetic_mu", "statistics", "weight")
    arguments = {name: parameters[name] for name in names if name in parameters}
    if "bounds" in parameters:
        low, high = parameters["bounds"]
        arguments["bounds"] = (low, math.inf if high is None else high)
    return arguments


def law_of(parameters: dict[str, Any]) -> CheckedLaw:
    return CheckedLaw.from_arguments(**_arguments(parameters))


def sampler_of(point: PointPlan, locate: Locate) -> Sampler:
    given = point.parameters
    table = locate(given["table"]) if "table" in given else Default.TABLE
    return (Sampler if "A" in given else Sampler.from_physical)(
        **_arguments(given), method=given["method"], table=table, rng=point.seed
    )


def draw_function(point: PointPlan, locate: Locate, start: int) -> Callable[[int], NDArray[Any]]:
    """Return a function that makes the point's next n draws, beginning with draw `start`."""
    sampler = sampler_of(point, locate)
    seek(sampler, start)
    if point.quantity == "four_momentum":
        return partial(sampler.four_momenta, velocity=point.parameters.get("velocity"))
    return sampler.sample if point.quantity == "momentum" else sampler.kinetic_energies
