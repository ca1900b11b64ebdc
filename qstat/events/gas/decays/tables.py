"""The decays of a particle table, as the records that the compiled code works on."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons import records
from qstat._core.hadrons.records import LEVELS_PER_GEV, MOST_NODES
from qstat._support.arrays import Floats, Indices, Ints, Records
from qstat._support.units import HBAR_C
from qstat.events.gas.codes import K0, K_LONG, K_SHORT
from qstat.events.gas.decays.feed_down import count_finals, feed_down, slots
from qstat.events.gas.particle_table import MOST_DAUGHTERS, RANGE_IN_WIDTHS, ParticleTable, State

_MOST_LEVELS = 50_000_000  # of all states together, in a computation of yields
_LONGEST_LIFE = 1e30  # fm
_KAON_PAIRS = (K0, -K0), (-K0, K0)


class DecayTables:
    """The decay channels of some species, and of all their descendants.

    Attributes
    ----------
    multiplicities
        For each of the species, about how many final particles it gives.
    """

    def __init__(
        self, table: ParticleTable, codes: tuple[int, ...], stable: tuple[int, ...]
    ) -> None:
        self._table, self._stable = table, frozenset(stable)
        self._states = _reachable(table, codes, self._stable)
        self._places = {state.pdg: place for place, state in enumerate(self._states)}
        self._lowest = {state.pdg: table.lowest_mass(state.pdg) for state in self._states}
        self._broad = {state.pdg for state in self._states if table[state.pdg].is_broad}
        multiplicities, self._most_nodes = _sizes(self._states)
        firsts = accumulate((len(state.channels) for state in self._states), initial=0)
        self._records = np.array([*map(self._state_record, self._states, firsts)], records.STATE)
        self._channels = self._channel_records()
        self._roots = np.array([self._places[code] for code in codes], np.int32)
        self.multiplicities = np.array([multiplicities[code] for code in codes])

    def arrays(self, kinds: Indices) -> tuple[Records, Records, NDArray[np.int32]]:
        """Return the states, their channels, and the index of the state of each of the `kinds`."""
        return self._records, self._channels, self._roots[kinds]

    def _state_record(self, state: State, first_channel: int) -> tuple[Any, ...]:
        lowest = self._lowest[state.pdg]
        return (
            state.mass,
            state.width,
            RANGE_IN_WIDTHS * state.width,
            lowest,
            min(HBAR_C / state.width, _LONGEST_LIFE) if state.width else 0.0,
            state.pdg,
            state.charge,
            state.pdg in self._broad,
            abs(state.pdg) == K0 and state.pdg not in self._stable,
            _level(lowest, state),
            first_channel,
            len(state.channels),
            self._most_nodes[state.pdg],
        )

    def _channel_records(self) -> Records:
        """Return each state's channels in the order in which they open. Many share daughters."""
        distinct = dict.fromkeys(codes for state in self._states for _, codes in state.channels)
        leasts = {codes: math.fsum(map(self._lowest.__getitem__, codes)) for codes in distinct}
        ordered = [
            sorted([(leasts[codes], ratio, codes) for ratio, codes in state.channels])
            for state in self._states
        ]
        kinds = {codes: kind for kind, codes in enumerate(distinct)}
        which = np.array([kinds[codes] for own in ordered for _, _, codes in own], np.intp)
        result = np.array([*map(self._daughters_record, distinct)], records.CHANNEL).take(which)
        result["cumulative"] = [total for own in ordered for total in accumulate(c[1] for c in own)]

        parents = self._records.repeat(self._records["channels"])
        least, lowest = np.take([*leasts.values()], which), parents["lowest"]
        sums = [math.fsum(self._table[code].mass for code in codes) for codes in distinct]
        poles = np.take(sums, which)
        result["cost"] = np.floor((least - parents["mass"]) * LEVELS_PER_GEV) + 1
        result["poles_fit"] = np.floor((poles - parents["mass"]) * LEVELS_PER_GEV) + 1
        is_always_open = least <= lowest * (1 + 2e-15)  # up to rounding
        result["opens"] = np.where(is_always_open, parents["lowest_level"], result["cost"])
        for state, first in zip(self._states, self._records["first_channel"], strict=True):
            if state.channels and not is_always_open[first]:
                raise ValueError(
                    f"{state.name} has no channel that is open at its mass={state.mass!r}: "
                    f"keep it with stable=[{state.pdg}]"
                )
        for i in np.flatnonzero(result["kaons"] != records.INDEPENDENT):
            result["kaons"][i] = _kaons(self._table[int(parents["pdg"][i])])
        result["shares_suffice"] = _levels_for_equal_shares(self._records, result)
        return result

    def _daughters_record(self, codes: tuple[int, ...]) -> tuple[Any, ...]:
        """Return a channel's record, with placeholders for what depends on the parent."""
        places = [self._places[code] for code in codes] + [0] * (MOST_DAUGHTERS - len(codes))
        kaons = records.ALIKE if codes in _KAON_PAIRS else records.INDEPENDENT
        sharing = sum(map(self._broad.__contains__, codes))
        return 0.0, 0, 0, sharing, 0, 0, kaons, len(codes), places

    @cached_property
    def _starts(self) -> Ints:
        """The index of each state's first level. Levels end where more mass opens no channel."""
        heaviest = max(self._table.mass_range(state.pdg)[1] for state in self._states)
        channels = self._channels[["cost", "sharing", "count", "daughters"]].tolist()
        spans = [0] * len(self._states)
        for place in reversed(range(len(spans))):
            state, record = self._states[place], self._records[place]
            if state.channels and record["is_broad"]:
                first = record["first_channel"]
                top = max(
                    cost + sharing * max(spans[daughter] for daughter in daughters[:count])
                    for cost, sharing, count, daughters in channels[first:][: len(state.channels)]
                )
                top = min(top, _level(heaviest, state))
                spans[place] = max(top - int(record["lowest_level"]), 0)
        if sum(spans) > _MOST_LEVELS:
            raise ValueError(
                f"the table's broad states span {sum(spans) / LEVELS_PER_GEV:.0f} GeV of mass in "
                f"all, and the limit is {_MOST_LEVELS / LEVELS_PER_GEV:.0f} GeV: "
                "are its masses in GeV?"
            )
        return np.cumsum([0, *(span + 1 for span in spans)], dtype=np.int64)

    def final_numbers(self, masses: list[Floats], numbers: list[Floats]) -> dict[int, float]:
        """Return the mean numbers after decays, from each species' primordial numbers by mass."""
        places = np.repeat(self._roots, [each.size for each in masses])
        primordial = places, np.concatenate(masses), np.concatenate(numbers)
        totals = feed_down(self._records, self._channels, self._starts, *primordial)
        result = dict.fromkeys(self.finals, 0.0)
        for place, codes in self._endings.items():
            for code in codes:
                result[code] += float(totals[place]) / len(codes)
        return result

    def final_counts(self, masses: list[Floats]) -> Iterator[Floats]:
        """Yield for each species the mean numbers of the `finals`, with a row for each mass."""
        counts = np.zeros((self._starts[-1], len(self.finals)))
        for place, codes in self._endings.items():
            counts[self._starts[place]] = np.isin(self.finals, codes) / len(codes)
        count_finals(self._records, self._channels, self._starts, counts)
        for place, own in zip(self._roots, masses, strict=True):
            yield counts[slots(self._records, self._starts, place, own)]

    @cached_property
    def finals(self) -> list[int]:
        """The PDG codes of the particles that remain after all decays."""
        codes = {code for codes in self._endings.values() for code in codes}
        return sorted(codes, key=lambda code: (abs(code), -code))

    @cached_property
    def undecayed(self) -> dict[int, list[tuple[int, float]]]:
        """For each final code, the species that become it without a decay, and their shares."""
        result: dict[int, list[tuple[int, float]]] = {code: [] for code in self.finals}
        for kind, place in enumerate(self._roots.tolist()):
            for code in (codes := self._endings.get(place, ())):
                result[code].append((kind, 1 / len(codes)))
        return result

    @cached_property
    def heaviest_parent(self) -> float:
        """The pole mass of the heaviest state that decays, or 0."""
        return max((state.mass for state in self._states if state.channels), default=0.0)

    def is_final(self, kind: int) -> bool:
        return self._roots[kind] in self._endings

    def is_broad(self, code: int) -> bool:
        return code in self._broad

    def largest_clusters(self) -> dict[int, int]:
        """Return the most particles of each final species that one primordial hadron can give."""
        finals = self.finals
        most = np.zeros((len(self._states), len(finals)), np.int64)
        for place, codes in self._endings.items():
            most[place] = np.isin(finals, codes)
        for place in reversed(range(len(most))):
            for channel in self._states[place].channels:
                total = sum(most[self._places[code]] for code in channel.daughters)
                np.maximum(most[place], total, out=most[place])
        return dict(zip(finals, most.max(axis=0).tolist(), strict=True))

    @cached_property
    def _endings(self) -> dict[int, tuple[int, ...]]:
        """The PDG codes that each final state can have in events, by the state's index."""
        return {
            place: (K_SHORT, K_LONG) if self._records["is_neutral_kaon"][place] else (state.pdg,)
            for place, state in enumerate(self._states)
            if not state.channels
        }


decays_of = lru_cache(maxsize=8)(DecayTables)


def _level(mass: float, state: State) -> int:
    return math.floor((mass - state.mass) * LEVELS_PER_GEV)


def _levels_for_equal_shares(states: Records, channels: Records) -> list[int]:
    """Return each channel's lowest level at which equal shares cost its daughters no decay.

    A daughter loses no decay if its whole chain keeps every channel that is open at its pole.
    """
    rows = channels[["opens", "cost", "sharing", "poles_fit", "count", "daughters"]].tolist()
    parents = states[["lowest_level", "first_channel", "channels"]].tolist()
    result = [0] * len(rows)
    needs = [0] * len(parents)  # the levels that each state needs above its lowest, to lose nothing
    for place in reversed(range(len(parents))):
        lowest, first, count = parents[place]
        for i in range(first, first + count):
            opens, cost, sharing, poles_fit, size, daughters = rows[i]
            most = max(needs[daughter] for daughter in daughters[:size])
            result[i] = cost + sharing * most if most else lowest
            if opens <= 0:
                needed = max(opens, min(result[i], poles_fit, 0))
                needs[place] = max(needs[place], needed - lowest)
    return result


def _reachable(table: ParticleTable, codes: tuple[int, ...], stable: frozenset[int]) -> list[State]:
    """Return the species and all descendants, in table order. `stable` ones lose their channels."""
    wanted, states = set(codes), []
    for state in table:
        if state.pdg in wanted:
            states.append(state._replace(channels=()) if state.pdg in stable else state)
            wanted.update(*(channel.daughters for channel in states[-1].channels))
    return states


def _sizes(states: list[State]) -> tuple[dict[int, float], dict[int, int]]:
    """Return the mean leaves and the most nodes of each state's decay tree, all channels open."""
    means: dict[int, float] = {}
    nodes: dict[int, int] = {}
    for state in reversed(states):
        parts = [ratio * means[code] for ratio, codes in state.channels for code in codes]
        means[state.pdg] = math.fsum(parts) or 1.0
        below = (sum(map(nodes.__getitem__, codes)) for _, codes in state.channels)
        nodes[state.pdg] = 1 + max(below, default=0)
        if nodes[state.pdg] > MOST_NODES:
            raise ValueError(
                f"the decays of {state.name} can pass through {nodes[state.pdg]} particles, "
                f"and the limit is {MOST_NODES}"
            )
    return means, nodes


def _kaons(state: State) -> int:
    """Tell whether two neutral kaons from this parent end alike, or as K_S K_L.

    The pair from a parent of spin J has C = (-1)^J, and K_S K_L has C = -1.
    """
    states = state.degeneracy or abs(state.pdg) % 10
    return records.UNLIKE if states // 2 % 2 else records.ALIKE
