"""Particle tables in the formats of other codes, and the one that ships with qstat."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from qstat._support.files import Paths, as_paths
from qstat.events.gas.decays.closed import effect_of_closed_channels
from qstat.events.gas.files import iss, smash, thermal_fist
from qstat.events.gas.files.checks import checked
from qstat.events.gas.files.draft import Draft
from qstat.events.gas.particle_table import ParticleTable
from qstat.warnings import Remarks, RepairedInputWarning


class _Format(NamedTuple):
    parse: Callable[[list[str], list[str]], Draft]  # takes the particle files and decay files
    # How the names of the particle file and of the decay file begin, and the usual ending.
    names: tuple[str, str, str] | None


GasFormat: TypeAlias = Literal["smash", "thermal-fist", "iss"]
FORMATS = {
    "smash": _Format(smash.parse, ("particles", "decaymodes", ".txt")),
    "thermal-fist": _Format(thermal_fist.parse, ("list", "decays", ".dat")),
    "iss": _Format(iss.parse, None),
}


def table_files(
    path: Paths, format: str, decays: Paths | None = None
) -> tuple[list[str], list[str]]:
    """Return the paths of a table's particle files, and those of its decay files, if any."""
    names, paths = _format(format).names, as_paths("path", path)
    given = [] if decays is None else as_paths("decays", decays)
    if given and names is None:
        raise ValueError(f"decays={decays!r} cannot be used: a {format} table is one file")
    for each in paths + given:
        os.stat(each)
    if given or names is None:
        return paths, given
    # Some lists need no decays, such as Thermal-FIST's list-nuclei.dat.
    found = [next(filter(os.path.isfile, _decay_files(each, *names)), None) for each in paths]
    if not any(found):
        wanted = dict.fromkeys(map(os.path.basename, _decay_files(paths[0], *names)))
        raise FileNotFoundError(
            f"there is no {' or '.join(wanted)} beside {paths[0]}, and a {format} table needs one: "
            "name the file of its decays"
        )
    return paths, list(dict.fromkeys(filter(None, found)))


def _decay_files(path: str, particles: str, modes: str, ending: str) -> list[str]:
    """Return where the decays may be. For list-charm.dat: decays-charm.dat, or else decays.dat."""
    folder, name = os.path.split(path)
    own = [modes + name[len(particles) :]] if name.lower().startswith(particles) else []
    return [os.path.join(folder, each) for each in [*own, modes + ending]]


def read_table(
    path: Paths, format: str, decays: Paths | None
) -> tuple[ParticleTable, list[int], dict[int, float], Remarks]:
    """Return the checked table, the codes that its gas emits, any |S| by code, and any repairs."""
    draft = _format(format).parse(*table_files(path, format, decays))
    table, emitted, repairs = checked(draft)
    text = ". Also ".join(filter(None, [effect_of_closed_channels(table, emitted), repairs]))
    remarks: Remarks = [RepairedInputWarning(f"{draft.name}: {text}")] if text else []
    return table, emitted, draft.strange_quarks, remarks


def _format(name: str) -> _Format:
    if not isinstance(name, str) or name.lower() not in FORMATS:
        raise ValueError(f"format={name!r} must be one of {', '.join(map(repr, FORMATS))}")
    return FORMATS[name.lower()]
