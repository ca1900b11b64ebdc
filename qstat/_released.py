"""All that exists only so that released seeds keep their numbers, and released files still open.

Each rule here says why it is needed. Nothing in this module may be changed or removed.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

# Pickles name the modules of their classes. Whatever a pickle can hold needs a row when it moves.

#: For each package: an old module, some of its names, and the module that has them today.
#: "old=new" stands for a name that has changed too.
_MOVED = {
    "qstat": [
        ("_parameters", "Law=CheckedLaw", "_parameters"),
        ("_table_file", "Contents TableError", "table.file"),
        ("table._defaults", "Default", "table.defaults"),
        ("table._file", "Contents TableError", "table.file"),
    ],
    "qstat.events": [
        ("_cells", "Cells Geometry", "events.sources.cells"),
        ("_cells.flow", "Flow", "events.sources.flow"),
        ("_effects", "Effects=Options", "events.options"),  # so Options keeps its fields' order
        ("_means", "", "events"),
        ("_means.yields", "yields", "events"),
        ("blast_wave", "BlastWave", "events"),
        ("by_species", "BySpecies", "events.gas.by_species"),
        ("collision", "Collision", "events"),
        ("generator", "Events", "events"),
        ("particle_table", "_unpickle", "events.gas.particle_table"),
        ("sequence", "Events", "events"),
        ("surface", "Surface", "events"),
    ],
    "qstat.campaign": [
        ("_plan", "CampaignError PointPlan", "campaign.plan"),
        ("_results", "Point load _Blocks _read_block", "campaign.results"),
        ("_runner", "Outcome run", "campaign.runner"),
        ("_store", "Receipt Shards", "campaign.store.shards"),
    ],
}


def keep_old_paths(package: str) -> None:
    """Make the old modules of a package importable. The package calls this once it is imported."""
    for old, names, new in _MOVED[package]:
        path = f"{package}.{old}"
        module = sys.modules.setdefault(path, module_from_spec(ModuleSpec(path, None)))
        parent, _, name = path.rpartition(".")
        setattr(sys.modules[parent], name, module)
        today = import_module(f"qstat.{new}")
        for entry in names.split():
            old_name, _, new_name = entry.partition("=")
            setattr(module, old_name, getattr(today, new_name or old_name))


# Rules that released seeds depend on.

#: Events with exact charges integrate over the masses of broad states with the rule for a warm
#: gas, however cold their source is. The finer rule that `yields` takes below 10 MeV would change
#: the events of stream version 1.
T_OF_MASS_RULES_IN_EVENTS = math.inf


def wave_has_one_bound(given: Collection[str]) -> bool:
    """Tell from the names of a blast wave's arguments whether it is drawn without patches.

    In stream version 1, a wave without the arguments below has one bound on the Lorentz factor for
    its whole ellipse. A wave with any of them, whatever its value, takes patches.
    """
    return not {"y_max", "T_chem", "beta", "gamma_s"} & set(given)


def cells_as_pickled(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields of `Cells` in the form that all versions of pickles have.

    There, `blast` is a plain tuple of six values for a wave with one bound, and is empty for a
    surface. An older qstat would pass over a field `has_one_bound`, and draw other events.
    """
    state = dict(fields)
    state["blast"] = state["blast"][:6] if state.pop("has_one_bound") else state["blast"] or ()
    return state


def cells_from_pickle(state: Mapping[str, Any], make_flow: Callable[..., Any]) -> dict[str, Any]:
    """Undo `cells_as_pickled`."""
    blast = state["blast"]
    return {
        **state,
        "blast": make_flow(*blast) if blast else None,
        "has_one_bound": len(blast) == 6,
    }


def states_from_pickle(state: Mapping[str, Any]) -> dict[int, tuple[str, float]]:
    """Return the names and masses in a pickled `BySpecies`. Older pickles have only the names."""
    if "_states" in state:
        return dict(state["_states"])
    return {code: (name, math.nan) for name, code in state["_names"]}


#: A campaign's point has this parameter, with the value 2, if a reader of format version 1 would
#: refuse or misread its surface files. Like every parameter, it enters the point's seed.
LATER_READER = "surface_reader"


def needs_later_reader(
    *,
    layouts: Collection[tuple[int, str]],
    text_features: Collection[str],
    compressions: Collection[str],
    has_free_T_comment: bool,
    has_flow_along_beam: bool,
) -> bool:
    """Tell from the fields of their `Traits` whether surface files need campaign version 2."""
    binary = {(width, kind) for width, kind in layouts if kind != "text"}
    return bool(
        binary - {(34, "float32"), (72, "float32"), (16, "float64")}
        or text_features
        or compressions
        or has_free_T_comment
        or has_flow_along_beam
    )


# What each format version can hold. A reader would pass over a parameter that it does not know, and
# make other numbers. So a file gets the lowest version whose readers know all that the file uses.

#: The largest m/T, and the largest (mu - m)/T of fermions, in version 1 of any format.
FIRST_RATIO, FIRST_EDGE = 1e12 * (1 + 1e-9), 1e9 * (1 + 1e-9)

_FIRST_FORMATS = ("npy", "hdf5", "root")
_SECOND_FORMATS = (*_FIRST_FORMATS, "oscar", "oscar.gz", "hepmc", "hepmc.gz")
_THIRD_FORMATS = (*_SECOND_FORMATS, "smash", "urqmd", "oscar1997")
_FIRST_QUANTITIES = ("momentum", "four_momentum", "kinetic_energy", "events")
_FIRST_NUMBERS = (
    "A", "M", "mass", "T", "mu", "radius", "tau", "rho", "eta_max", "n", "a", "rho2",
    "mu_B", "mu_S", "mu_Q", "y_max", "cell_size",
)  # fmt: skip
#: The type, or the possible values, of each parameter that a version of campaigns knows.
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
_THIRD_PARAMETERS: _Known = {
    **_SECOND_PARAMETERS,
    "pce": bool,
    "known_to": ("urqmd", "smash"),
    "viscosity": ("ptb", "linear", "grad"),
    "surface_format": ("osu-hydro", "music", "music-old", "is3d", "vhlle", "vhlle-milne"),
}
_CAMPAIGNS = {
    1: (_FIRST_FORMATS, _FIRST_PARAMETERS),
    2: (_SECOND_FORMATS, _SECOND_PARAMETERS),
    3: (_THIRD_FORMATS, _THIRD_PARAMETERS),
}


def older_versions_that_know(
    format: str, points: Sequence[tuple[str, Mapping[str, Any]]]
) -> list[int]:
    """Return the older versions of campaigns that know a shard format and all of some points.

    Each point is given as its quantity and its parameters.
    """
    return [
        version
        for version, (formats, known) in _CAMPAIGNS.items()
        if format in formats and all(_is_known(*point, known) for point in points)
    ]


def _is_known(quantity: str, parameters: Mapping[str, Any], known: _Known) -> bool:
    pairs = ((value, known.get(key, ())) for key, value in parameters.items())
    return quantity in _FIRST_QUANTITIES and all(
        isinstance(value, kind) if isinstance(kind, type) else value in kind
        for value, kind in pairs
    )
