"""Whether the events of a point have the yields that direct integration gives."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div, pdtr, pdtrc

from qstat._support.arrays import Floats, Ints
from qstat.campaign.jobs.draws import source_of
from qstat.campaign.jobs.gases import gas_of
from qstat.campaign.plan import Locate, PointPlan, switches_in
from qstat.campaign.store.formats import FORMATS
from qstat.events.effects import Fireball, effects_for, means_of
from qstat.events.sources import cells_of


class YieldFit:
    """The yield of every species, every mass shell, and the rules that the effects add.

    Primordial hadrons have Poisson numbers, unless an effect gives them partners. Final ones come
    in clusters, and have a test of their own. Text files do not say which of them are primordial.
    """

    def __init__(self, point: PointPlan, locate: Locate, format: str = "npy") -> None:
        source, gas = source_of(point.parameters, locate), gas_of(point.parameters, locate)
        means = means_of(
            Fireball(cells_of(source), gas, effects_for(switches_in(point.parameters)))
        )
        self._margins, self._partners = (1 - means.error, 1 + means.error), means.partners
        self._renamed = FORMATS[format].renamed(gas)
        self._audits = [audit() for audit in means.audits]
        primordial, self._final, self._is_sound = means.primordial(), None, True
        if means.final is not None:
            self._final, most = _Counts(means.final), means.largest_clusters()
            self._clusters = np.array([most[code] for code in self._final.codes])
            primordial = {code: mean for code, mean in primordial.items() if code in means.final}
        self._primordial = _Counts(primordial)

    def add(self, rows: NDArray[Any]) -> None:
        if self._renamed:
            written, rows = rows["pdg"], rows.copy()
            for code, own in self._renamed.items():
                rows["pdg"][written == code] = own
        codes = rows["pdg"]
        for audit in self._audits:
            self._is_sound &= audit.add(rows)
        if self._final:
            self._is_sound &= self._final.add(codes)
            if "ancestor" in (rows.dtype.names or ()):
                codes = codes[codes == rows["ancestor"]]
            else:
                codes, self._primordial = codes[:0], _Counts({})
        self._is_sound &= self._primordial.add(codes)
        energy = np.sqrt(sum(rows[name] ** 2 for name in ("mass", "px", "py", "pz")))
        self._is_sound &= bool(np.allclose(rows["E"], energy, rtol=1e-6, atol=0))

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
        is_sound = self._is_sound and all(audit.are_complete(count) for audit in self._audits)
        return min(1.0, 2 * tails.size * float(tails.min())) * is_sound

    def _cluster_tails(self, found: NDArray[Any], means: Floats, largest: Any) -> Any:
        """Chernoff's bound, which holds for clusters of any sizes up to the largest."""
        nearest = np.clip(found, *(means * margin for margin in self._margins))
        return np.exp(-kl_div(found, nearest) / (self._partners * largest))


class _Counts:
    def __init__(self, means: dict[int, float]) -> None:
        self.codes = np.array(sorted(means), np.int64)
        self.means: Floats = np.array([means[code] for code in self.codes])
        self.found = np.zeros(self.codes.size, np.int64)

    def add(self, codes: Ints) -> bool:
        """Whether all of them are expected."""
        if not self.codes.size:
            return not codes.size
        kinds = np.searchsorted(self.codes[:-1], codes)
        self.found += np.bincount(kinds, minlength=self.codes.size)
        return np.array_equal(self.codes[kinds], codes)
