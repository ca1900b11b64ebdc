"""Energies written with a unit, such as "155 MeV"."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from qstat.warnings import ArgumentWarning, Remarks

HBAR_C = 0.1973269804593025  # GeV fm
_POWERS_OF_TEN = {"ev": -9, "kev": -6, "gev": 0, "tev": 3}
_GEV_PER_KELVIN = 1.380649e-23 / 1.602176634e-10
_PATTERN = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))(?:[eE]([-+]?\d{1,9}))?\s*([A-Za-z]+)\s*"


class Energy(NamedTuple):
    value: float  # in GeV if it has a unit
    has_unit: bool


def parse_energy(text: str) -> Energy:
    try:
        return Energy(float(text), False)
    except ValueError:
        pass
    match = re.fullmatch(_PATTERN, text)
    if not match:
        from qstat._support.text import note_on_pasting  # on use, to keep start-up short

        raise ValueError(
            f"{text.strip()!r} is not a number, or a number and a unit like '155 MeV'"
            + note_on_pasting("".join(text.split()))
        )
    digits, exponent, unit = match.groups()
    if unit == "K":
        return Energy(float(f"{digits}e{exponent or 0}") * _GEV_PER_KELVIN, True)
    power = {"meV": -12, "MeV": -3}.get(unit, _POWERS_OF_TEN.get(unit.lower()))
    if power is None:
        if unit.lower() == "mev":
            raise ValueError(f"the unit in {text.strip()!r} is ambiguous: write MeV or meV")
        raise ValueError(f"the unit in {text.strip()!r} is not meV, eV, keV, MeV, GeV, TeV or K")
    # Shifting the decimal exponent is exact, so "155 MeV" is the same double as 0.155.
    return Energy(float(f"{digits}e{int(exponent or 0) + power}"), True)


def in_one_unit(**energies: Energy) -> dict[str, float]:
    """Values that either all have a unit, and are then in GeV, or all lack one. Zero needs none."""
    bare = [name for name, energy in energies.items() if energy.value and not energy.has_unit]
    if bare and any(energy.has_unit for energy in energies.values()):
        raise ValueError(
            f"{bare[0]}={energies[bare[0]].value!r} has no unit, but other values have one: "
            f"give units to all of {', '.join(energies)} or to none"
        )
    return {name: energy.value for name, energy in energies.items()}


def named_bounds(ends: list[Energy]) -> dict[str, Energy]:
    """For `in_one_unit`. Infinity needs no unit."""
    return {f"bounds[{i}]": end for i, end in enumerate(ends) if end.value != math.inf}


def if_too_hot(T: float) -> Remarks:
    """Return a remark if a temperature of hadrons, in GeV, looks like one in MeV."""
    text = f"T={T:g} GeV is far too hot for hadrons: if you meant MeV, write {T / 1000:g}"
    return [ArgumentWarning(text)] if T > 1 else []
