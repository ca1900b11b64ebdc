"""The format version of a plan: the lowest whose readers know everything that the plan uses.

An older qstat would pass over a parameter that it does not know, and make other numbers. So what
each released version knows is listed here, once and for all, and anything else needs the latest. A
new option stays out of a point's parameters while it has its default, which also keeps the seeds.
"""

from __future__ import annotations

from qstat.campaign.plan import Plan, PointPlan

FORMAT_VERSION = 3
#: A parameter of the points whose surface files the first release refuses or misreads.
LATER_READER = "surface_reader"

_FIRST_FORMATS = ("npy", "hdf5", "root")
_SECOND_FORMATS = (*_FIRST_FORMATS, "oscar", "oscar.gz", "hepmc", "hepmc.gz")
_FIRST_QUANTITIES = ("momentum", "four_momentum", "kinetic_energy", "events")
_FIRST_BINARY = ("34 columns of float32", "72 columns of float32", "16 columns of float64")
_FIRST_NUMBERS = (
    "A", "M", "mass", "T", "mu", "radius", "tau", "rho", "eta_max", "n", "a", "rho2",
    "mu_B", "mu_S", "mu_Q", "y_max", "cell_size",
)  # fmt: skip
#: Each parameter's type, or its possible values.
_Known = dict[str, type | tuple[object, ...]]
_FIRST_PARAMETERS: _Known = {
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
_SECOND_PARAMETERS: _Known = {
    **_FIRST_PARAMETERS,
    **dict.fromkeys(("kinetic_mu", "T_chem", "beta"), float),
    **dict.fromkeys(("decays", "widths", "shear", "bulk", "contravariant"), bool),
    **dict.fromkeys(("bounds", "stable", "gas_files"), list),
    **dict.fromkeys(("collision", "conserve"), dict),
    **dict.fromkeys(("gas_table", "medium"), str),
    **dict.fromkeys(("surface", "rho", "eta_max"), object),
    LATER_READER: (2,),
    "gas_format": ("standard", "smash", "thermal-fist", "iss"),
    "viscosity": ("ptb", "linear"),
    "coordinates": ("milne", "cartesian"),
    "bad_cells": ("skip",),
}
_RELEASED = {1: (_FIRST_FORMATS, _FIRST_PARAMETERS), 2: (_SECOND_FORMATS, _SECOND_PARAMETERS)}


def format_version(plan: Plan) -> int:
    for version, (formats, known) in _RELEASED.items():
        if (
            version >= plan.least_version
            and plan.format in formats
            and all(_is_known(point, known) for point in plan.points)
        ):
            return version
    return FORMAT_VERSION


def needs_later_reader(traits: list[str]) -> bool:
    """Whether files with these `Reading.traits` are beyond the reader of format version 1."""
    return not all(trait.endswith("columns of text") or trait in _FIRST_BINARY for trait in traits)


def _is_known(point: PointPlan, known: _Known) -> bool:
    pairs = ((value, known.get(key, ())) for key, value in point.parameters.items())
    return point.quantity in _FIRST_QUANTITIES and all(
        isinstance(value, kind) if isinstance(kind, type) else value in kind
        for value, kind in pairs
    )
