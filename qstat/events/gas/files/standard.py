"""The table that ships with qstat; the top of tables/hadrons.txt explains its format."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from qstat._parameters import Statistics
from qstat._support.shipped import FOLDER
from qstat.events.gas.identity import Pole
from qstat.events.gas.particle_table import Channel, ParticleTable, State

FILE_NAME = "hadrons.txt"
FORMAT = "qstat-hadrons 1"
NO_ANTIPARTICLE = "-"
_Parsed = TypeVar("_Parsed")


def standard_table() -> ParticleTable:
    return _shipped()[0]


def standard_codes() -> tuple[int, ...]:
    """Return the PDG codes of the states that the standard gas emits."""
    return _shipped()[1]


@cache
def _shipped() -> tuple[ParticleTable, tuple[int, ...]]:
    return read_shipped(FILE_NAME, parse)


def read_shipped(name: str, parse: Callable[[str], _Parsed]) -> _Parsed:
    path = os.path.join(FOLDER, name)
    with open(path, encoding="utf-8") as file:
        text = file.read()
    try:
        return parse(text)
    except (ValueError, LookupError) as error:
        raise ValueError(f"{path} is damaged ({error!r}): install qstat again") from None


def body_of(text: str, format: str) -> list[str]:
    """Return the lines between that of the format and the end, without blank ones and comments."""
    lines = [line for line in text.splitlines() if line.strip()[:1] not in ("", "#")]
    if lines[0] != format or lines[-1] != "end":
        raise ValueError(f"expected {format!r} first and 'end' last")
    return lines[1:-1]


def fits_standard(code: int, name: str, mass: float) -> bool:
    """Tell whether a state of another table can be the one that has its code in this table."""
    if code not in standard_table():
        return True
    usual = standard_table()[code]
    return Pole(usual.name, usual.mass, usual.width).fits(name, mass)


def parse(text: str) -> tuple[ParticleTable, tuple[int, ...]]:
    """Return the table and the emitted codes. The physics is checked by the tests, not here."""
    blocks: list[tuple[list[str], list[list[str]]]] = []
    for line in body_of(text, FORMAT):
        if line.startswith(" "):
            blocks[-1][1].append(line.split())
        else:
            blocks.append((line.split(), []))
    codes: dict[str, int] = {}
    conjugates: dict[int, int] = {}
    for (name, anti_name, number, *_), _ in blocks:
        code = codes[name] = conjugates[int(number)] = int(number)
        if anti_name != NO_ANTIPARTICLE:
            codes[anti_name], conjugates[code], conjugates[-code] = -code, -code, code
    states, emitted = [], []
    for (name, anti_name, _, *figures, is_emitted), rows in blocks:
        mass, width, cutoff = map(float, figures[:3])
        degeneracy, baryon_number, strangeness, charge = map(int, figures[3:])
        statistics: Statistics = "fermi" if baryon_number or 11 <= codes[name] <= 16 else "bose"
        total = math.fsum(float(row[0]) for row in rows)  # 1, but for the rounding in the file
        channels = [
            Channel(float(r[0]) / total, tuple(map(codes.__getitem__, r[1:]))) for r in rows
        ]
        pair = [
            State(
                codes[name], name, mass, width, degeneracy, statistics,
                baryon_number, strangeness, charge, cutoff, tuple(channels),
            )
        ]  # fmt: skip
        if anti_name != NO_ANTIPARTICLE:
            mirrored = [Channel(r, tuple(map(conjugates.__getitem__, d))) for r, d in channels]
            pair.append(pair[0].conjugate(anti_name, tuple(mirrored)))
        states += pair
        if is_emitted == "yes":
            emitted += [state.pdg for state in pair]
    return ParticleTable(states), tuple(emitted)
