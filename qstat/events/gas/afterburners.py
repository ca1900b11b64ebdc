"""The species that UrQMD and SMASH take, and the codes by which their files name them."""

from __future__ import annotations

import os
from functools import cache, lru_cache
from typing import Literal, NamedTuple, TypeAlias

from qstat._support.shipped import FOLDER
from qstat.events.gas.files.standard import fits_standard
from qstat.events.gas.identity import OLD_CODES
from qstat.events.gas.particle_table import ParticleTable, State
from qstat.species import Species

Afterburner: TypeAlias = Literal["urqmd", "smash"]

#: For each afterburner, the file format that can hold the fewest of its species.
AFTERBURNERS = {"urqmd": "oscar1997", "smash": "smash"}
_FORMAT = "qstat-afterburners 1"
_POLE_TOLERANCE = 0.1  # two tables' pole masses for one state differ by less than this fraction
_NEW_CODES = {old: new for new, old in OLD_CODES.items()}
# The readers of OSCAR1997A lack these states, or disagree on their codes.
_NO_OLD_CODE = {10311, 10321, 100333, 1218, 2128, 103316, 103326, 203312, 203316, 203322, 203326}


class Known(NamedTuple):
    code: int  # the species' code in the afterburner's file
    least_mass: float  # the lowest mass that the afterburner can decay; 0 for a stable species


def known_as(hadron: Species | State, format: str) -> Known | None:
    """Return a species' code and least mass in a file format, or None if the format lacks it."""
    lists, mass = _lists(), hadron.mass
    size, sign = abs(hadron.pdg), -1 if hadron.pdg < 0 else 1
    if size in _NEW_CODES and abs(mass / lists["urqmd"][_NEW_CODES[size]][0] - 1) < 0.03:
        size = _NEW_CODES[size]
    pole, least = lists["smash" if format == "smash" else "urqmd"].get(size, (0.0, 0.0))
    is_near = abs(mass - pole) < _POLE_TOLERANCE * pole
    if not (is_near and mass > least and fits_standard(size, hadron.name, mass)):
        return None
    if format != "oscar1997":
        return Known(sign * size, least)
    return None if size in _NO_OLD_CODE else Known(sign * OLD_CODES.get(size, size), least)


def is_known(hadron: Species | State, afterburners: tuple[str, ...]) -> bool:
    return all(known_as(hadron, AFTERBURNERS[name]) for name in afterburners)


@lru_cache(maxsize=16)
def with_least_masses(table: ParticleTable, afterburners: tuple[str, ...]) -> ParticleTable:
    """Return the table with cutoffs raised to the least masses that the afterburners can decay."""
    states = []
    for state in table:
        found = (known_as(state, AFTERBURNERS[name]) for name in afterburners)
        least = max((known.least_mass for known in found if known), default=0.0)
        is_too_low = least > table.mass_range(state.pdg)[0]
        states.append(state._replace(cutoff=least) if is_too_low else state)
    return ParticleTable(states)


@cache
def _lists() -> dict[str, dict[int, tuple[float, float]]]:
    """Return the pole mass and the least mass of each PDG code, for each afterburner."""
    path = os.path.join(FOLDER, "afterburners.txt")
    with open(path, encoding="ascii") as file:
        first, *lines = (line.split() for line in file if line.strip() and line[0] != "#")
    if " ".join(first) != _FORMAT:
        raise ValueError(f"{path} is damaged: install qstat again")
    lists: dict[str, dict[int, tuple[float, float]]] = {}
    for words in lines:
        if len(words) == 1:
            states = lists[words[0]] = {}
        else:
            states |= dict.fromkeys(map(int, words[2:]), (float(words[0]), float(words[1])))
    return lists
