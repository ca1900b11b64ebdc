"""A check that stored events have the exact charges that `conserve` asked for."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat.events.gas import HadronGas, charge_rows, decay_table_of
from qstat.events.options import CHARGES, Options


class TotalsAudit:
    """A running sum of the charges of each event, whose rows may come in several pieces."""

    def __init__(self, gas: HadronGas, options: Options, totals: tuple[int, ...]) -> None:
        names, decayed = dict(options.conserve), options.decays
        hadrons = list(gas)
        if decayed:
            hadrons = [state.as_species() for state in decay_table_of(gas, options.weak)]
        # K_S and K_L have no definite strangeness, so S cannot be checked after decays.
        used = [name in names and not (decayed and name == "S") for name in CHARGES]
        codes = np.array([hadron.pdg for hadron in hadrons])
        self._codes, self._totals = np.sort(codes), np.array(totals)[used]
        self._charges = charge_rows(hadrons)[np.argsort(codes)][:, used]
        self._last, self._open, self._count = -1, self._totals, 0

    def add(self, rows: NDArray[Any]) -> bool:
        """Add hadrons, and return whether every event that they complete has the right totals."""
        if not rows.size:
            return True
        kinds = np.searchsorted(self._codes[:-1], rows["pdg"])
        charges = self._charges[kinds] * (self._codes[kinds] == rows["pdg"])[:, None]
        events = np.append(self._last, rows["event"])
        starts = np.append(0, 1 + np.flatnonzero(np.diff(events)))
        sums = np.add.reduceat(np.vstack([self._open, charges]), starts)
        self._last, self._open, self._count = events[-1], sums[-1], self._count + starts.size - 1
        return bool((sums[:-1] == self._totals).all())

    def are_complete(self, count: int) -> bool:
        """Return whether the last event, and any of the `count` that are empty, have the totals."""
        has_all = self._count == count or not self._totals.any()
        return has_all and bool((self._open == self._totals).all())
