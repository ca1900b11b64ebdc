"""Whether the events of a point have the yields that direct integration gives."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div, pdtr, pdtrc

from qstat._support.arrays import Floats
from qstat.campaign.jobs.draws import source_of
from qstat.campaign.jobs.gases import gas_of, switches_of
from qstat.campaign.plan import Locate, PointPlan
from qstat.events import HadronGas, yields
from qstat.events.effects import CHARGES
from qstat.events.effects.charges.ensemble import charges_of
from qstat.events.effects.decays.tables import decays_of
from qstat.events.gas.hadron_gas import table_of

_ERROR, _VISCOUS_ERROR = 1e-4, 1e-3  # that a mean may have
_MOST_PARTNERS = 8  # an allowance for the hadrons that exact charges bring along with a rare one


class YieldFit:
    """The yield of every species, and every mass shell.

    With decays, hadrons that are their own ancestors are still Poisson-distributed. The final
    numbers come in clusters, and have a test of their own. So do all numbers if charges are exact,
    and then every event must have its totals.
    """

    def __init__(self, point: PointPlan, locate: Locate) -> None:
        source, gas = source_of(point.parameters, locate), gas_of(point.parameters, locate)
        switches = switches_of(point.parameters)
        undecayed = {key: switches[key] for key in switches.keys() - {"decays", "stable"}}
        primordial = yields(source, gas, **undecayed)
        error = _VISCOUS_ERROR if "viscosity" in switches else _ERROR
        self._margins = 1 - error, 1 + error
        self._totals = _Totals(gas, switches, primordial) if "conserve" in switches else None
        self._final, self._is_sound = None, True
        if switches.get("decays"):
            final = yields(source, gas, **switches)
            decays = decays_of(table_of(gas), tuple(primordial), tuple(switches.get("stable", ())))
            self._final, most = _Counts(final), decays.largest_clusters()
            self._clusters = np.array([most[code] for code in self._final.codes])
            primordial = {code: mean for code, mean in primordial.items() if code in final}
        self._primordial = _Counts(primordial)

    def add(self, rows: NDArray[Any]) -> None:
        codes = rows["pdg"]
        if self._totals:
            self._is_sound &= self._totals.add(rows)
        if self._final:
            self._is_sound &= self._final.add(codes)
            codes = codes[codes == rows["ancestor"]]
        self._is_sound &= self._primordial.add(codes)
        energy = np.sqrt(sum(rows[name] ** 2 for name in ("mass", "px", "py", "pz")))
        self._is_sound &= bool(np.allclose(rows["E"], energy, rtol=1e-6, atol=0))

    def p_value(self, count: int) -> float:
        found, means = (
            np.append(a, a.sum()) for a in (self._primordial.found, self._primordial.means)
        )
        least, most = (count * means * margin for margin in self._margins)
        tails = np.minimum(pdtr(found, least), np.where(found, pdtrc(found - 1, most), 1.0))
        partners = _MOST_PARTNERS if self._totals else 1
        if self._totals:
            tails = np.exp(-kl_div(found, np.clip(found, least, most)) / partners)
            self._is_sound &= self._totals.are_complete(count)
        if self._final:
            # Chernoff's bound, which holds for clusters of any sizes up to the largest.
            found = self._final.found
            nearest = np.clip(
                found, *(count * self._final.means * margin for margin in self._margins)
            )
            tails = np.append(tails, np.exp(-kl_div(found, nearest) / (partners * self._clusters)))
        return min(1.0, 2 * tails.size * float(tails.min())) * self._is_sound


class _Totals:
    """The charges of each event, whose rows may come in several pieces."""

    def __init__(self, gas: HadronGas, switches: dict[str, Any], means: dict[int, float]) -> None:
        names, hadrons = set(switches["conserve"]), list(gas)
        totals = np.rint(np.array([means[hadron.pdg] for hadron in gas]) @ charges_of(hadrons))
        if switches.get("decays"):
            hadrons = [state.as_species() for state in table_of(gas)]
            names.discard("S")  # which K_S and K_L have lost
        used, codes = [name in names for name in CHARGES], np.array([h.pdg for h in hadrons])
        self._codes, self._totals = np.sort(codes), totals[used]
        self._charges = charges_of(hadrons)[np.argsort(codes)][:, used]
        self._last, self._open, self._count = -1, self._totals, 0

    def add(self, rows: NDArray[Any]) -> bool:
        """Whether the events that are now complete have the totals."""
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
        """Whether the last event has them too, and so do those without rows."""
        has_all = self._count == count or not self._totals.any()
        return has_all and bool((self._open == self._totals).all())


class _Counts:
    def __init__(self, means: dict[int, float]) -> None:
        self.codes = np.array(sorted(means), np.int64)
        self.means: Floats = np.array([means[code] for code in self.codes])
        self.found = np.zeros(self.codes.size, np.int64)

    def add(self, codes: NDArray[np.int64]) -> bool:
        """Whether all of them are expected."""
        if not self.codes.size:
            return not codes.size
        kinds = np.searchsorted(self.codes[:-1], codes)
        self.found += np.bincount(kinds, minlength=self.codes.size)
        return np.array_equal(self.codes[kinds], codes)
