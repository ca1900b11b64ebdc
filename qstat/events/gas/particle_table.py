"""The states that events can hold, with their strong and electromagnetic decays."""

from __future__ import annotations

import hashlib
import json
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from qstat._parameters import Statistics
from qstat.events.gas.identity import code_by_name
from qstat.species import Species

LEAST_RELATIVE_WIDTH = 0.01  # a state with a smaller width/mass always has its pole mass
RANGE_IN_WIDTHS = 2  # thermal masses spread over this many widths on either side of the pole
MOST_DAUGHTERS = 5
_FIRST_HADRON = 100
_PICKLE_VERSION = 1


class Channel(NamedTuple):
    """A branching ratio, and the PDG codes of two to five daughters."""

    ratio: float
    daughters: tuple[int, ...]


class State(NamedTuple):
    """One particle; its antiparticle is another state. A state with no channels is "final".

    Masses and the width are in GeV. `cutoff` is the table's lower limit for thermal masses.
    """

    pdg: int
    name: str
    mass: float
    width: float
    degeneracy: int
    statistics: Statistics
    baryon_number: int
    strangeness: int
    charge: int
    cutoff: float = 0.0
    channels: tuple[Channel, ...] = ()

    @property
    def is_hadron(self) -> bool:
        return is_hadron(self.pdg)

    @property
    def is_broad(self) -> bool:
        """Whether the state's mass may differ from its pole mass."""
        return bool(self.channels) and self.width >= LEAST_RELATIVE_WIDTH * self.mass

    def as_species(self) -> Species:
        return Species(
            self.name, self.pdg, self.mass, self.statistics, self.degeneracy,
            float(self.charge), float(self.baryon_number), self.strangeness, self.is_hadron,
        )  # fmt: skip

    def conjugate(self, name: str, channels: tuple[Channel, ...] = ()) -> State:
        """Return the antiparticle, with the given name and channels."""
        return State(
            -self.pdg, name, self.mass, self.width, self.degeneracy, self.statistics,
            -self.baryon_number, -self.strangeness, -self.charge, self.cutoff, channels,
        )  # fmt: skip


class ParticleTable:
    """An immutable table of states by PDG code. Iteration gives parents before their daughters.

    The readers check a table, so this class trusts that every daughter is among the states, that
    channels conserve the charges, that ratios sum to 1, and that no decay leads back to its parent.
    """

    def __init__(self, states: Iterable[State]) -> None:
        by_code = {state.pdg: state for state in states}
        steps: dict[int, int] = {}  # the length of each state's longest chain of decays
        for code, daughters in daughters_first(by_code):
            steps[code] = 1 + max((steps[daughter] for daughter in daughters), default=-1)
        self._states = tuple(
            by_code[code] for code in sorted(steps, key=lambda code: (-steps[code], code))
        )
        self._by_code = by_code

    def threshold(self, code: int) -> float:
        """Return the least mass at which a state can decay, with broad daughters off their poles.

        For a final state, return the pole mass.
        """
        return self._thresholds[code]

    def lowest_mass(self, code: int) -> float:
        """Return the least mass that a state can have as a daughter."""
        return lowest_mass(self[code], self._thresholds[code])

    def mass_range(self, code: int) -> tuple[float, float]:
        """Return the ends of a state's thermal Breit-Wigner, or the pole twice if not broad."""
        state = self[code]
        if not state.is_broad:
            return state.mass, state.mass
        reach = RANGE_IN_WIDTHS * state.width
        low, high = state.mass - reach, state.mass + reach
        cutoff = state.cutoff if state.cutoff < high else 0.0
        return max(low, cutoff, self.threshold(code)), high

    def code_of(self, particle: str | int) -> int:
        """Return a state's PDG code, given the code, its name in this table, or its PDG name."""
        if isinstance(particle, str):
            code = code_by_name(particle, {state.pdg: (state.name, state.mass) for state in self})
        elif isinstance(particle, numbers.Integral) and not isinstance(particle, bool):
            code = int(particle)
        else:
            raise TypeError(f"particle={particle!r} must be a name or a PDG code")
        if code not in self:
            raise ValueError(f"particle={particle!r} is not in the gas's particle table")
        return code

    @cached_property
    def checksum(self) -> str:
        """A hash of every value that events depend on, which is everything but the names."""
        figures = [(state.pdg, *state[2:]) for state in self._states]
        return hashlib.sha256(json.dumps(figures).encode()).hexdigest()[:32]

    @cached_property
    def _thresholds(self) -> dict[int, float]:
        thresholds: dict[int, float] = {}
        lowest: dict[int, float] = {}
        for state in reversed(self._states):
            thresholds[state.pdg] = threshold(state, lowest)
            lowest[state.pdg] = lowest_mass(state, thresholds[state.pdg])
        return thresholds

    @cached_property
    def _hash(self) -> int:
        return hash(self._states)

    def __getitem__(self, code: int) -> State:
        return self._by_code[code]

    def __contains__(self, code: object) -> bool:
        return code in self._by_code

    def __iter__(self) -> Iterator[State]:
        return iter(self._states)

    def __len__(self) -> int:
        return len(self._states)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ParticleTable):
            return NotImplemented
        return self is other or self._states == other._states

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        rows = [(*state[:-1], [tuple(channel) for channel in state.channels]) for state in self]
        return _unpickle, (_PICKLE_VERSION, rows)

    def __repr__(self) -> str:
        return f"<ParticleTable of {len(self)} states>"


def is_hadron(code: int) -> bool:
    """Tell whether a code is a hadron or a nucleus, and not the photon or a lepton."""
    return abs(code) >= _FIRST_HADRON


def daughters_first(states: Mapping[int, State]) -> Iterator[tuple[int, set[int]]]:
    """Iterate over (code, daughters' codes), daughters first. A cycle raises `CycleError`."""
    graph = {
        code: {daughter for channel in state.channels for daughter in channel.daughters}
        for code, state in states.items()
    }
    return ((code, graph[code]) for code in TopologicalSorter(graph).static_order())


def threshold(state: State, lowest: Mapping[int, float]) -> float:
    """Return the least mass at which `state` can decay, given its daughters' lowest masses.

    Channels with photons or leptons count only if no hadronic one is open at the pole. Otherwise a
    light Delta, which the thermal weight favours, could decay only by its rare channel N gamma.
    """
    if not state.channels:
        return state.mass
    least = hadronic = math.inf
    for _, daughters in state.channels:
        mass = math.fsum(map(lowest.__getitem__, daughters))
        least = min(least, mass)
        if mass < hadronic and min(map(abs, daughters)) >= _FIRST_HADRON:
            hadronic = mass
    return hadronic if hadronic < state.mass else least


def lowest_mass(state: State, threshold: float) -> float:
    return min(threshold, state.mass) if state.is_broad else state.mass


def _unpickle(version: int, rows: list[tuple[Any, ...]]) -> ParticleTable:
    if version != _PICKLE_VERSION:
        raise ValueError(f"this particle table has version {version}: a newer qstat pickled it")
    return ParticleTable(
        State._make((*row[:-1], tuple(map(Channel._make, row[-1])))) for row in rows
    )
