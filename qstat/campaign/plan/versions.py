"""The format version of a plan: the lowest whose readers know everything that the plan uses.

An older qstat would pass over a parameter that it does not know, and make other numbers. So what
version 1 knows is listed here, once and for all, and anything else needs the latest version. A new
option stays out of a point's parameters while it has its default, which also keeps the seeds.
"""

from __future__ import annotations

from typing import Any

from qstat.campaign.plan import Plan

FORMAT_VERSION = 2
#: A parameter of the points whose surface files the first release refuses or misreads.
LATER_READER = "surface_reader"

_FIRST_FORMATS = ("npy", "hdf5", "root")
_FIRST_QUANTITIES = ("momentum", "four_momentum", "kinetic_energy", "events")
_FIRST_BINARY = ("34 columns of float32", "72 columns of float32", "16 columns of float64")
_FIRST_NUMBERS = (
    "A", "M", "mass", "T", "mu", "radius", "tau", "rho", "eta_max", "n", "a", "rho2",
    "mu_B", "mu_S", "mu_Q", "y_max", "cell_size",
)  # fmt: skip
#: Each parameter's type, or its possible values.
_FIRST_PARAMETERS: dict[str, type | tuple[str, ...]] = {
    **dict.fromkeys(_FIRST_NUMBERS, float),
    **dict.fromkeys(("particle", "table", "gas", "surface"), str),
    **dict.fromkeys(("velocity", "particles"), list),
    "pdg": int,
    "unit": ("GeV",),
    "statistics": ("bose", "fermi", "boltzmann"),
    "weight": ("number", "energy"),
    "method": ("auto", "strips", "envelope"),
    "source": ("blast_wave", "surface"),
    "surface_format": ("osu-hydro", "music", "vhlle"),
}


def format_version(plan: Plan) -> int:
    is_first = plan.format in _FIRST_FORMATS and all(
        point.quantity in _FIRST_QUANTITIES and all(map(_is_first, point.parameters.items()))
        for point in plan.points
    )
    return max(plan.least_version, 1 if is_first else FORMAT_VERSION)


def needs_later_reader(traits: list[str]) -> bool:
    """Whether files with these `Reading.traits` are beyond the reader of format version 1."""
    return not all(trait.endswith("columns of text") or trait in _FIRST_BINARY for trait in traits)


def _is_first(parameter: tuple[str, Any]) -> bool:
    key, value = parameter
    known = _FIRST_PARAMETERS.get(key, ())
    return isinstance(value, known) if isinstance(known, type) else value in known
