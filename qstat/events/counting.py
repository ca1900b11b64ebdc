"""How many events hold a given number of hadrons."""

from __future__ import annotations

import math

from qstat._support.arguments import as_real
from qstat.events.effects import Fireball, Switches, effects_for, means_of
from qstat.events.gas import HadronGas
from qstat.events.sources.cells import Cells


def events_holding(
    hadrons: float, cells: Cells, gas: HadronGas, switches: Switches, most: int
) -> int:
    """It follows from the mean. Stopping on the running count would favour a large last event."""
    if not 0 < (hadrons := as_real("hadrons", hadrons)) < math.inf:
        raise ValueError(f"hadrons={hadrons!r} must be positive and finite")
    means = means_of(Fireball(cells, gas, effects_for(switches)))
    mean = math.fsum(means.sums() if means.final is None else means.final.values())
    if not hadrons <= most * mean:
        raise ValueError(
            f"hadrons={hadrons:g} would take more than {most} events, which is the limit: an event "
            f"has {mean:.3g} on average"
        )
    return math.ceil(hadrons / mean)
