"""How much the channels that cannot happen at the pole masses change a table's final yields."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from qstat._support.arrays import Floats
from qstat.density import number_density
from qstat.events.gas.decays.tables import decays_of
from qstat.events.gas.particle_table import ParticleTable, State, is_hadron

_T = 0.155  # GeV; the temperature of the gas whose yields are compared
_TOLERANCE = 1e-3  # a smaller relative change is not reported
_EXAMPLES = 3


def effect_of_closed_channels(table: ParticleTable, emitted: list[int]) -> str:
    """Describe the final hadrons whose yields differ from the plain product of branching ratios.

    Return an empty text if there are none.
    """
    states = [table[code] for code in emitted]
    densities = _densities(states)
    try:
        masses = [np.array([state.mass]) for state in states]
        final = decays_of(table, tuple(emitted), ()).final_numbers(masses, list(densities[:, None]))
    except ValueError:  # the decays are beyond a limit, which is an error only if they are used
        return ""
    plain = _with_every_channel(table, dict(zip(emitted, densities.tolist(), strict=True)))
    changes = {
        code: final[code] / plain[code] - 1
        for code in sorted(final, key=final.__getitem__, reverse=True)
        if is_hadron(code) and code > 0 and plain[code] > 0
    }
    moved = [code for code, change in changes.items() if abs(change) > _TOLERANCE]
    if not moved:
        return ""
    named = ", ".join(f"{table[code].name} by {changes[code]:+.2%}" for code in moved[:_EXAMPLES])
    more = f" and {len(moved) - _EXAMPLES} more" * (len(moved) > _EXAMPLES)
    return (
        f"closed channels are left out{_busiest_closed(table, plain)}, which at T = {_T} GeV "
        f"moves the final yield of {named}{more}"
    )


def _densities(states: list[State]) -> Floats:
    mass, count = np.array([(state.mass, state.degeneracy) for state in states]).T
    is_boson = np.array([state.statistics == "bose" for state in states])
    bose, fermi = (number_density(mass, _T, statistics=each) for each in ("bose", "fermi"))
    return np.asarray(count * np.where(is_boson, bose, fermi))


def _with_every_channel(table: ParticleTable, primordial: dict[int, float]) -> dict[int, float]:
    """Return how many of each state there ever are, if every channel keeps its branching ratio."""
    numbers = defaultdict(float, primordial)
    for state in table:
        for ratio, daughters in state.channels:
            for code in daughters:
                numbers[code] += ratio * numbers[state.pdg]
    return numbers


def _busiest_closed(table: ParticleTable, numbers: dict[int, float]) -> str:
    """Name the channel that would have the most decays, of those closed at their parent's pole."""
    lowest = {state.pdg: table.lowest_mass(state.pdg) for state in table}
    closed = [
        (ratio * numbers[state.pdg], state.pdg, daughters)
        for state in table
        for ratio, daughters in state.channels
        if math.fsum(map(lowest.__getitem__, daughters)) >= state.mass
    ]
    if not closed:
        return ""
    _, parent, daughters = max(closed)
    return f", such as {table[parent].name} -> {' '.join(table[code].name for code in daughters)}"
