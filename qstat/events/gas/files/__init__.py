"""Particle tables in the formats of other codes, and the one that ships with qstat."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import NamedTuple

from qstat._support.files import PathLike
from qstat.events.gas.files import iss, smash, thermal_fist
from qstat.events.gas.files.checks import checked
from qstat.events.gas.files.draft import Draft
from qstat.events.gas.particle_table import ParticleTable
from qstat.warnings import Remarks, RepairedInputWarning


class _Format(NamedTuple):
    parse: Callable[..., Draft]
    # How the names of the particle file and of the decay file begin, and the usual ending.
    names: tuple[str, str, str] | None


FORMATS = {
    "smash": _Format(smash.parse, ("particles", "decaymodes", ".txt")),
    "thermal-fist": _Format(thermal_fist.parse, ("list", "decays", ".dat")),
    "iss": _Format(iss.parse, None),
}


def table_files(path: PathLike, format: str, decays: PathLike | None = None) -> tuple[str, ...]:
    """Return the paths of a table's particle file and, if the format has one, its decay file."""
    names = _format(format).names
    path = os.fspath(path)
    os.stat(path)
    if names is None:
        if decays is not None:
            raise ValueError(f"decays={decays!r} cannot be used: a {format} table is one file")
        return (path,)
    if decays is not None:
        os.stat(decays)
        return path, os.fspath(decays)
    particles, modes, ending = names
    folder, name = os.path.split(path)
    # list-charm.dat goes with decays-charm.dat, if there is one.
    own = [modes + name[len(particles) :]] if name.lower().startswith(particles) else []
    candidates = dict.fromkeys([*own, modes + ending])
    for candidate in candidates:
        if os.path.isfile(beside := os.path.join(folder, candidate)):
            return path, beside
    raise FileNotFoundError(
        f"there is no {' or '.join(candidates)} beside {path}, and a {format} table needs one: "
        "name the file of its decays"
    )


def read_table(
    path: PathLike, format: str, decays: PathLike | None
) -> tuple[ParticleTable, list[int], Remarks]:
    """Return the checked table, the codes of the states that its gas emits, and any repairs."""
    draft = _format(format).parse(*table_files(path, format, decays))
    table, emitted, repairs = checked(draft)
    return (
        table,
        emitted,
        [RepairedInputWarning(f"{os.fspath(path)}: {repairs}")] if repairs else [],
    )


def _format(name: str) -> _Format:
    if not isinstance(name, str) or name.lower() not in FORMATS:
        raise ValueError(f"format={name!r} must be one of {', '.join(map(repr, FORMATS))}")
    return FORMATS[name.lower()]
