"""The number of strange quarks and antiquarks in a hadron, which gamma_s acts on."""

from __future__ import annotations

from qstat.events.gas.codes import FIRST_NUCLEUS, K_LONG, K_SHORT
from qstat.species import Species

LEAST_GAMMA_S, MOST_GAMMA_S = 1e-3, 1e3
UNKNOWN_CONTENT = (
    "gamma_s needs the column |S| of the gas's Thermal-FIST list: check that column, and read the "
    "list again if the gas comes from an older pickle"
)
# The eta is taken as a pure octet state, and the eta' as a pure singlet state.
_MIXED = {221: 4 / 3, 331: 2 / 3, K_SHORT: 1.0, K_LONG: 1.0}


def strange_quarks_in(hadron: Species) -> float:
    """Return |S| from the quark content: the strangeness, or 2 for a meson such as the phi."""
    if hadron.pdg in _MIXED:
        return _MIXED[hadron.pdg]
    is_hidden = 0 < hadron.pdg < FIRST_NUCLEUS and hadron.pdg // 10 % 1000 == 33
    return float(abs(hadron.strangeness) or 2 * is_hidden)
