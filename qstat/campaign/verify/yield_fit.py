"""A test of a point's events against the yields from direct integration."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div, pdtr, pdtrc

from qstat._support.arrays import Floats, Ints
from qstat.campaign.jobs.draws import cells_for
from qstat.campaign.jobs.gases import gas_of
from qstat.campaign.plan import Locate, PointPlan
from qstat.campaign.store.formats import FORMATS
from qstat.campaign.verify.totals import TotalsAudit
from qstat.events.gas import decays_for
from qstat.events.pipeline import means_for

# The relative errors of the means, with room to spare.
_IDEAL_ERROR, _VISCOUS_ERROR = 1e-4, 1e-3
# The largest group of hadrons that exact charges correlate, such as an Omega with three kaons.
_PARTNERS = 8
_OFF_SHELL = 1e-6  # the relative error that an energy may have


class YieldFit:
    """A test of the yield of every species, of every mass shell, and of any exact charges.

    Primordial counts are Poisson, unless exact charges correlate them. Decay products come in
    clusters, and get a Chernoff bound. With decays, text files allow only that test.
    """

    def __init__(self, point: PointPlan, locate: Locate, format: str = "npy") -> None:
        gas, options = gas_of(point.parameters, locate), point.options
        means, self.remarks = means_for(
            cells_for(point.parameters, locate), gas, options, skips_faint=True
        )
        error = _VISCOUS_ERROR if options.viscosity else _IDEAL_ERROR
        self._margins, self._partners = (1 - error, 1 + error), _PARTNERS if options.conserve else 1
        self._renamed = FORMATS[format].renamed(gas)
        self._audit = TotalsAudit(gas, options, means.totals) if options.conserve else None
        primordial, self._final, self._is_sound = means.primordial(), None, True
        if means.final is not None:
            self._final = _Counts(means.final)
            most = decays_for(gas, options.stable, options.weak).largest_clusters()
            self._clusters = np.array([most[code] for code in self._final.codes])
            primordial = {code: mean for code, mean in primordial.items() if code in means.final}
        self._primordial = _Counts(primordial)

    def add(self, rows: NDArray[Any]) -> None:
        if self._renamed:
            written, rows = rows["pdg"], rows.copy()
            for code, own in self._renamed.items():
                rows["pdg"][written == code] = own
        codes = rows["pdg"]
        if self._audit:
            self._is_sound &= self._audit.add(rows)
        if self._final:
            self._is_sound &= self._final.add(codes)
            if "ancestor" in (rows.dtype.names or ()):
                codes = codes[codes == rows["ancestor"]]
            else:
                codes, self._primordial = codes[:0], _Counts({})
        self._is_sound &= self._primordial.add(codes)
        energy = np.sqrt(sum(rows[name] ** 2 for name in ("mass", "px", "py", "pz")))
        self._is_sound &= bool(np.allclose(rows["E"], energy, rtol=_OFF_SHELL, atol=0))

    def p_value(self, count: int) -> float:
        primordial = self._primordial
        found, means = np.append(primordial.found, primordial.found.sum()), count * primordial.means
        means = np.append(means, means.sum())
        if self._partners > 1:
            tails = self._cluster_tails(found, means, 1)
        else:
            least, most = (means * margin for margin in self._margins)
            tails = np.minimum(pdtr(found, least), np.where(found, pdtrc(found - 1, most), 1.0))
        if final := self._final:
            tails = np.append(
                tails, self._cluster_tails(final.found, count * final.means, self._clusters)
            )
        is_sound = self._is_sound and (not self._audit or self._audit.are_complete(count))
        return min(1.0, 2 * tails.size * float(tails.min())) * is_sound

    def _cluster_tails(self, found: NDArray[Any], means: Floats, largest: Any) -> Any:
        """Return Chernoff's bound on the tail probabilities, for any cluster sizes to `largest`."""
        nearest = np.clip(found, *(means * margin for margin in self._margins))
        return np.exp(-kl_div(found, nearest) / (self._partners * largest))


class _Counts:
    def __init__(self, means: dict[int, float]) -> None:
        self.codes = np.array(sorted(means), np.int64)
        self.means: Floats = np.array([means[code] for code in self.codes])
        self.found = np.zeros(self.codes.size, np.int64)

    def add(self, codes: Ints) -> bool:
        """Count the PDG codes, and return whether all are among the expected species."""
        if not self.codes.size:
            return not codes.size
        kinds = np.searchsorted(self.codes[:-1], codes)
        self.found += np.bincount(kinds, minlength=self.codes.size)
        return np.array_equal(self.codes[kinds], codes)
