"""A goodness-of-fit test of a point's draws against their distribution."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from qstat.campaign.jobs.laws import law_of
from qstat.campaign.plan import PointPlan
from qstat.distribution import Distribution
from qstat.distribution.fit import Histogram

_ROUNDING = 2e-15


class LawFit:
    """A test of the distribution of |p| in the rest frame, and of four-momenta's mean velocity."""

    def __init__(self, point: PointPlan, draws: int) -> None:
        law = law_of(point.parameters)
        distribution = Distribution(law)
        self._quantity, self._unit, self._a = point.quantity, law.unit, law.a
        v = self._velocity = np.array(point.parameters.get("velocity", (0.0, 0.0, 0.0)))
        self._gamma = 1 / math.sqrt(1 - v @ v)
        # Boosting back to the rest frame loses digits: all of them in a cold, heavy, drifting gas.
        top = float(distribution.isf(1e-15))
        blur = _ROUNDING * self._gamma**2 * (top + math.sqrt(v @ v) * math.hypot(top, law.mass))
        self._histogram = Histogram(distribution, draws, blur=blur * (point.quantity != "momentum"))
        self._excess, self._squares = np.zeros(3), np.zeros(3)

    def add(self, rows: NDArray[Any]) -> None:
        unit, gamma, v = self._unit, self._gamma, self._velocity
        if self._quantity == "kinetic_energy":
            rows = unit * np.sqrt(rows / unit * (rows / unit + 2 * self._a))
        elif self._quantity == "four_momentum":
            energy, p = rows[:, :1] / unit, rows[:, 1:] / unit
            moves = energy[:, 0] != 0  # a massless particle at T = 0 has no velocity
            excess = p / energy - v if moves.all() else p[moves] / energy[moves] - v
            self._excess += excess.sum(axis=0)
            self._squares += np.square(excess).sum(axis=0)
            p = p + gamma * v * (gamma / (gamma + 1) * (p @ v)[:, None] - energy)
            rows = unit * np.linalg.norm(p, axis=1)
        self._histogram.add(rows)

    def p_value(self, count: int) -> float:
        if self._histogram.draws != count:
            return 0.0
        # A very fast gas has its mean velocity set by particles too rare to be in the sample.
        if self._quantity != "four_momentum" or count < 1000 * self._gamma**4:
            return self._histogram.p_value
        variance = self._squares + (count * _ROUNDING * self._velocity) ** 2 + 1e-300
        drift = chdtrc(1, np.max(self._excess**2 / variance))
        return min(1.0, 2 * self._histogram.p_value, 6 * float(np.nan_to_num(drift)))
