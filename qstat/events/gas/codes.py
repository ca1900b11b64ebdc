"""What a PDG code says about a particle, and the codes that have a meaning for decays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats, Ints
from qstat.species import Species

PHOTON = 22
K0, K_SHORT, K_LONG = 311, 310, 130
FIRST_NUCLEUS = 10**9
# The light and strange hadrons that, like their antiparticles, stay undecayed with any table.
FINAL = frozenset(
    {111, 211, 321, K0, K_SHORT, K_LONG, 2212, 2112, 3122, 3222, 3112, 3322, 3312, 3334}
)
ALWAYS_DECAYING = frozenset({221, 3212})  # eta and Sigma0, on which tables differ
LONG_LIVED = frozenset({221, 331, 3212})  # eta, eta' and Sigma0 outlive a fireball, but decay
NEUTRINOS = frozenset({12, 14, 16})
WIDEST_WEAK = 1e-9  # GeV; a narrower state decays weakly, if at all
_THIRDS = {1: -1, 2: 2, 3: -1, 4: 2, 5: -1}  # each quark's charge, in units of e/3


class Charges(NamedTuple):
    """The quantum numbers that strong and electromagnetic decays conserve."""

    baryon_number: int = 0
    charge: int = 0
    strangeness: int = 0
    charm: int = 0
    bottom: int = 0

    @property
    def flavours(self) -> tuple[int, int, int]:
        """The quantum numbers that only weak decays change."""
        return self.strangeness, self.charm, self.bottom

    def conjugate(self) -> Charges:
        return Charges._make(-value for value in self)


def charges_of(code: int) -> Charges:
    """Return the charges of a hadron or a nucleus, from the digits of its PDG code.

    Examples
    --------
    >>> charges_of(-321)
    Charges(baryon_number=0, charge=-1, strangeness=-1, charm=0, bottom=0)
    """
    if code < 0:
        return charges_of(-code).conjugate()
    if code in (K_SHORT, K_LONG):
        return Charges()
    if code // FIRST_NUCLEUS == 1:  # 10LZZZAAAI
        return Charges(code // 10 % 1000, code // 10**4 % 1000, -(code // 10**7 % 10))
    first, second, third = code // 1000 % 10, code // 100 % 10, code // 10 % 10
    if code >= 10**8 or not {second, third, first or 1} <= _THIRDS.keys():
        raise ValueError(f"{code} is not the PDG code of a hadron or a nucleus")
    net = dict.fromkeys(_THIRDS, 0)
    if first:
        for quark in first, second, third:
            net[quark] += 1
    else:  # in a meson with a positive code, the heavier (anti)quark has a positive charge
        sign = 1 if _THIRDS[second] > 0 else -1
        net[second] += sign
        net[third] -= sign
    charge = sum(_THIRDS[quark] * number for quark, number in net.items()) // 3
    return Charges(1 if first else 0, charge, -net[3], net[4], -net[5])


def charge_rows(hadrons: Iterable[Species]) -> Ints:
    """Return an array with one row (B, S, Q) for each hadron."""
    rows = [(each.baryon_number, each.strangeness, each.charge) for each in hadrons]
    return np.rint(rows).astype(np.int64)


def signs_of(hadrons: Iterable[Species]) -> Floats:
    """Return q, the sign in 1/(exp((E - mu)/T) + q): -1 for a boson, and 1 for a fermion."""
    return np.array([-1.0 if each.statistics == "bose" else 1.0 for each in hadrons])
