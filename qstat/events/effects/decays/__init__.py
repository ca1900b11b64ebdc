"""Strong and electromagnetic decays; docs/guides/decays.md explains them."""

from __future__ import annotations

from qstat.events.effects.decays.cascade import Origins
from qstat.events.effects.decays.emitter import Decaying
from qstat.events.effects.decays.folding import daughters
from qstat.events.effects.decays.tables import DecayTables, decays_of
from qstat.events.gas import HadronGas, table_of

__all__ = ["Decaying", "Origins", "daughters", "decays_for"]


def decays_for(gas: HadronGas, stable: tuple[int, ...]) -> DecayTables:
    return decays_of(table_of(gas), tuple(hadron.pdg for hadron in gas), stable)
