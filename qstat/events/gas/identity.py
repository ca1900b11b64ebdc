"""Whether a code in a user's table means the state that it means to the PDG.

The PDG has reassigned some codes, and tables invent others. So a code counts only with its mass.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from qstat import species

#: Today's PDG codes, and the codes that the same states have in OSCAR1997A files and old tables.
OLD_CODES = {
    9010221: 10221, 9000111: 10111, 9000211: 10211, 10221: 20221, 100313: 30313, 100323: 30323,
    30313: 40313, 30323: 40323, 100113: 40113, 100213: 40213, 100223: 50223, 30223: 60223,
}  # fmt: skip
# Real tables differ on one state's mass by up to 5.3%, or by 0.52 of a large width. Different
# states under one code are at least 7% and 0.96 widths apart.
_MASS_TOLERANCE, _WIDTH_TOLERANCE = 0.055, 0.6


class Pole(NamedTuple):
    """A state's name, and its pole mass and width in GeV, as the PDG or qstat has them."""

    name: str
    mass: float
    width: float

    def fits(self, name: str, mass: float) -> bool:
        """Tell whether a table's state can be this one: by its mass, or a label such as (1285).

        A mass of NaN is unknown, and fits.
        """
        allowed = max(_MASS_TOLERANCE * self.mass, _WIDTH_TOLERANCE * self.width)
        if not abs(mass - self.mass) > allowed:
            return True
        label = re.search(r"\(\d{3,4}\)", self.name)
        return bool(label and label[0] in name)


def code_by_name(name: str, states: Mapping[int, tuple[str, float]]) -> int:
    """Return the code that a name has among `states`, which maps codes to names and masses.

    The name may be the table's or the PDG's. A state that the table lacks gets its PDG code,
    unless the table uses that code for another state.
    """
    name = name.strip()
    if name.removeprefix("-").isdecimal():
        return int(name)
    named = [code for code, (own, _) in states.items() if own == name]
    if len(named) > 1:
        raise ValueError(f"{name!r} names several states: give a code, out of {named}")
    if named:
        return named[0]
    wanted = species.find(name)
    width = (species.entries()[wanted.pdg].width or 0.0) / 1000  # the PDG's is in MeV
    pole = Pole(wanted.name, wanted.mass, width)
    old = OLD_CODES.get(abs(wanted.pdg), abs(wanted.pdg))
    for code in wanted.pdg, old if wanted.pdg > 0 else -old:
        if code in states and pole.fits(*states[code]):
            return code
    if wanted.pdg in states:
        other, mass = states[wanted.pdg]
        raise ValueError(
            f"{name!r} ({wanted.mass:.4g} GeV) is not in the gas's particle table, where its code "
            f"{wanted.pdg} means {other} ({mass:.4g} GeV): give the table's own name or code"
        )
    return wanted.pdg
