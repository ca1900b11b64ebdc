"""The weak decays of hyperons and K_S; the top of tables/weak-decays.txt explains its format."""

from __future__ import annotations

from functools import cache, lru_cache

from qstat._support.units import HBAR_C
from qstat.events.gas.codes import K0, K_SHORT
from qstat.events.gas.files.standard import body_of, fits_standard, read_shipped, standard_table
from qstat.events.gas.particle_table import Channel, ParticleTable, State

FILE_NAME = "weak-decays.txt"
FORMAT = "qstat-weak-decays 1"
_FM_PER_SECOND = 2.99792458e23


def with_weak_decays(table: ParticleTable, codes: tuple[int, ...]) -> ParticleTable:
    """Return a table in which the species `codes` decay weakly too."""
    return _extended(table, codes) if codes else table


@lru_cache(maxsize=8)
def _extended(table: ParticleTable, codes: tuple[int, ...]) -> ParticleTable:
    states, shipped = {state.pdg: state for state in table}, weak_states()
    waiting = [code for code in codes if code in table or code == K_SHORT]
    seen = set(waiting)
    while waiting:
        code = waiting.pop()
        # A short table may lack some daughters, which then come from the standard table.
        state = states.get(code) or shipped.get(code) or standard_table()[code]
        if code in codes:
            if not fits_standard(code, state.name, state.mass):
                raise ValueError(
                    f"weak: the gas's table has {state.name} of {state.mass:.4g} GeV under the "
                    f"code {code}, which means {shipped[code].name}"
                )
            state = state._replace(width=shipped[code].width, channels=shipped[code].channels)
        elif code not in table and code in shipped:
            state = state._replace(channels=())
        states[code] = state
        daughters = {daughter for channel in state.channels for daughter in channel.daughters}
        waiting += daughters - seen
        seen |= daughters
    if K_SHORT in codes and K0 in table:  # a K0 turns into a K_S without changing its mass
        states[K_SHORT] = states[K_SHORT]._replace(mass=table[K0].mass)
    return ParticleTable(states.values())


@cache
def weak_states() -> dict[int, State]:
    """Return the states that can decay weakly, antiparticles included, by their codes."""
    return read_shipped(FILE_NAME, parse)


def parse(text: str) -> dict[int, State]:
    table = standard_table()
    named = {state.name: state for state in table}
    named["K(S)0"] = table[K0]._replace(pdg=K_SHORT, name="K(S)0", strangeness=0)
    states: list[State] = []
    for line in body_of(text, FORMAT):
        first, *others = line.split()
        if line.startswith(" "):
            channel = Channel(float(first), tuple(named[name].pdg for name in others))
            states[-1] = states[-1]._replace(channels=(*states[-1].channels, channel))
        else:
            [seconds] = map(float, others)
            states.append(named[first]._replace(width=HBAR_C / (seconds * _FM_PER_SECOND)))
    for state in [state for state in states if state.baryon_number]:
        mirrored = tuple(
            Channel(ratio, tuple(-code if -code in table else code for code in daughters))
            for ratio, daughters in state.channels
        )
        states.append(state.conjugate(table[-state.pdg].name, mirrored))
    return {state.pdg: state for state in states}
