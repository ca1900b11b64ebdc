"""The chosen states, in isospin multiplets, with their codes, names, masses and widths."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from qstat.events.gas.codes import charges_of
from qstat.events.gas.particle_table import State
from scripts.hadron_table.choices import GROUND_STATES, OVERRIDES, STATES, Override
from scripts.hadron_table.listings import Listings, Particle, Row, figure

_HBAR = 6.582119569e-25  # GeV s
_IN_GEV = {"MeV": Decimal("1e-3"), "keV": Decimal("1e-6")}


class Multiplet(NamedTuple):
    """`states` rise in charge. They include the negative pion, but no other antiparticles."""

    name: str
    states: list[State]
    override: Override

    @property
    def codes(self) -> list[int]:
        return [state.pdg for state in self.states]

    @property
    def mass(self) -> float:
        return sum(state.mass for state in self.states) / len(self.states)

    @property
    def is_kaon(self) -> bool:
        return self.states[0].baryon_number == 0 and self.states[0].strangeness != 0


def select(listings: Listings) -> dict[str, Multiplet]:
    return {name: _multiplet(name, listings) for name in STATES}


def listings_of(name: str) -> list[str]:
    return GROUND_STATES.get(name, [name])


def anti_name(state: State) -> str | None:
    """Names are spelled as in scikit-hep's ``particle``, which qstat's users know."""
    if not (state.baryon_number or state.strangeness or state.charge):
        return None
    stem = state.name.rstrip("+-0")
    sign = state.name[len(stem) :].translate(str.maketrans("+-", "-+"))
    return stem + ("~" if state.baryon_number or not state.charge else "") + sign


def _multiplet(name: str, listings: Listings) -> Multiplet:
    override = OVERRIDES.get(name, Override(""))
    found = [
        (part, particle) for part in listings_of(name) for particle in listings.particles(part)
    ]
    if override.codes:  # the database is careless about the charges of states without codes
        part, first = found[0]
        found = [
            (part, first._replace(code=c, charge=charges_of(c).charge)) for c in override.codes
        ]
    has_charge = len(found) > 1 or found[0][1].charge != 0
    states = []
    for part, particle in found:
        stem = re.sub(r"_(\d)", r"(\1)", name).replace("^", "")
        sign = ("+" if particle.charge > 0 else "-") * abs(particle.charge) or "0"
        spelled = part if name == "N" else stem + sign * has_charge
        states.append(_state(spelled, particle, listings.rows(part), override))
    if len(states) == 2 and not (states[1].baryon_number or states[1].strangeness):
        states.insert(0, states[1].conjugate(str(anti_name(states[1]))))
    return Multiplet(name, states, override)


def _state(name: str, particle: Particle, rows: list[Row], override: Override) -> State:
    assert particle.code is not None, f"{name} needs a code"
    charges = charges_of(particle.code)
    assert charges.charge == particle.charge, f"the code of {name} has another charge"
    if re.fullmatch(r"\d+(/2)?", particle.spin or ""):
        degeneracy = int(2 * Fraction(particle.spin or "") + 1)
    else:  # not measured, so the code holds the PDG's guess
        degeneracy = override.degeneracy or particle.code % 10
    mass = override.mass or _energy(_row(rows, "M", particle.charge))
    assert mass, f"{name} has no mass"
    width = _energy(_row(rows, "G", particle.charge))
    lifetime = _row(rows, "T", particle.charge)
    if not width and lifetime and lifetime.unit == "s" and (seconds := figure(lifetime.text)):
        width = float(f"{_HBAR / float(seconds):.3g}")
    return State(
        particle.code, name, mass, width, degeneracy, "fermi" if charges.baryon_number else "bose",
        charges.baryon_number, charges.strangeness, charges.charge,
    )  # fmt: skip


def _row(rows: list[Row], kind: str, charge: int) -> Row | None:
    """The PDG's default value for this charge, or else the first ordinary one."""
    other = {0: "1", 1: "0-", -1: "0+", 2: "0"}[charge]
    fitting = [
        row
        for row in rows
        if row.kind == kind and row.text and not set(row.flags) & set(f"{other}As")
    ]
    return next((row for row in fitting if "D" in row.flags), fitting[0] if fitting else None)


def _energy(row: Row | None) -> float:
    value = row and figure(row.text)
    return float(value * _IN_GEV[row.unit]) if row and value else 0.0
