"""Exact totals of B, S and Q in every event; totals.pyx explains the method."""

from __future__ import annotations

import numpy as np

from qstat._core.hadrons.emission import Stage
from qstat._support.arrays import Floats
from qstat.events.effects.charges.emitter import ExactCharges
from qstat.events.effects.charges.ensemble import ensemble_of
from qstat.events.effects.charges.means import canonical_factors
from qstat.events.emission.emitter import Emitter, Poisson
from qstat.events.emission.setup import Setup
from qstat.events.fireball import Fireball
from qstat.events.means.numbers import Means
from qstat.events.options import Conserved


def exact_charges(
    fireball: Fireball, setup: Setup | None, stages: list[Stage], numbers: Floats, wanted: Conserved
) -> Emitter:
    """Condition events with these Poisson means on the wanted totals, or refuse the totals."""
    ensemble = ensemble_of(fireball, numbers, dict(wanted))
    if setup and ensemble.means.size:
        return ExactCharges(ensemble, setup, stages)
    return Poisson(None, [])


def canonical_means(fireball: Fireball, means: Means, wanted: Conserved) -> Means:
    """Turn the means of Poisson events into the means of events with the wanted totals."""
    ensemble = ensemble_of(fireball, means.sums(), dict(wanted))
    numbers = list(map(np.multiply, means.numbers, canonical_factors(ensemble)))
    return means._replace(numbers=numbers, totals=ensemble.totals)
