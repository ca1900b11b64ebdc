"""The decays of a particle table, as the records that the compiled code works on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons import records
from qstat._core.hadrons.records import LEVELS_PER_GEV, MOST_NODES
from qstat._support.arrays import Floats, Indices, Ints, Records
from qstat._support.threads import slices
from qstat._support.units import HBAR_C
from qstat.events.gas.codes import K0, K_LONG, K_SHORT
from qstat.events.gas.decays.feed_down import (
    count_finals,
    feed_down,
    levels_for_equal_shares,
    slots,
)
from qstat.events.gas.particle_table import MOST_DAUGHTERS, RANGE_IN_WIDTHS, ParticleTable, State

_MOST_LEVELS = 50_000_000  # of all states together, in a computation of yields
_COLUMNS = 32  # species that `all_counts` follows at once, which limits its memory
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
        multiplicities, self._most_nodes = _sizes(self._states, self._decays_as_short)
        firsts = accumulate((len(state.channels) for state in self._states), initial=0)
        self._records = np.array([*map(self._state_record, self._states, firsts)], records.STATE)
        self._channels = self._channel_records()
        self._roots = np.array([self._places[code] for code in codes], np.int32)
        self.multiplicities = np.array([multiplicities[code] for code in codes])

    def arrays(self, kinds: Indices) -> tuple[Records, Records, NDArray[np.int32]]:
        """Return the states, their channels, and the index of the state of each of the `kinds`."""
        return self._records, self._channels, self._roots[kinds]

    def _decays_as_short(self, state: State) -> bool:
        """Tell whether a state is a neutral kaon of which half decay, as K_S."""
        return (
            _mixes(state, self._stable)
            and K_SHORT in self._places
            and bool(self._table[K_SHORT].channels)
        )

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
            _mixes(state, self._stable),
            _level(lowest, state),
            first_channel,
            len(state.channels),
            self._places[K_SHORT] - self._places[state.pdg] if self._decays_as_short(state) else 0,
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
        result["shares_suffice"] = levels_for_equal_shares(self._records, result)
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
        for place, (codes, share) in self._endings.items():
            for code in codes:
                result[code] += float(totals[place]) * share
        return result

    def final_counts(self, masses: list[Floats]) -> Iterator[Floats]:
        """Yield for each species the mean numbers of the `finals`, with a row for each mass."""
        counts = np.zeros((self._starts[-1], len(self.finals)))
        for place, (codes, share) in self._endings.items():
            counts[self._starts[place]] = np.isin(self.finals, codes) * share
        count_finals(self._records, self._channels, self._starts, counts)
        for place, own in zip(self._roots, masses, strict=True):
            yield counts[slots(self._records, self._starts, place, own)]

    def all_counts(self, mixtures: Iterable[tuple[Floats, Floats]]) -> tuple[list[int], Floats]:
        """Count every particle that occurs in the decays of some mixtures of primordial hadrons.

        Each species comes as ascending masses, and rows of numbers at those masses. Return the PDG
        codes, and their mean counts with a column for each such row. Parents are counted too.
        """
        by_level = []
        for place, (masses, numbers) in zip(self._roots, mixtures, strict=True):
            levels, firsts = np.unique(slots(self._records, self._starts, place, masses), True)
            by_level.append((levels, np.add.reduceat(numbers, firsts, axis=1)))
        places = self._roots.repeat([len(numbers) for _, numbers in by_level])
        result = np.zeros((len(self._states), places.size))
        result[places, np.arange(places.size)] = np.concatenate(
            [n.sum(axis=1) for _, n in by_level]
        )
        born = {code for state in self._states for _, codes in state.channels for code in codes}
        fed = [self._places[code] for code in self._places.keys() & {*born, K_SHORT}]
        for piece in slices(len(fed), _COLUMNS):
            counts = np.zeros((self._starts[-1], len(fed[piece])))
            for column, place in enumerate(fed[piece]):
                counts[self._starts[place] : self._starts[place + 1], column] = 1
            count_finals(self._records, self._channels, self._starts, counts)
            result[fed[piece]] = np.vstack([n @ counts[levels] for levels, n in by_level]).T
        rows = dict(zip(self._places, result, strict=True))
        for place in np.flatnonzero(self._records["is_neutral_kaon"]).tolist():
            codes, share = self._endings[place]
            rows |= {code: rows.get(code, 0) + share * result[place] for code in codes}
        return _in_order(rows), np.array([rows[code] for code in _in_order(rows)])

    @cached_property
    def finals(self) -> list[int]:
        """The PDG codes of the particles that remain after all decays."""
        return _in_order({code for codes, _ in self._endings.values() for code in codes})

    @cached_property
    def undecayed(self) -> dict[int, list[tuple[int, float]]]:
        """For each final code, the species that become it without a decay, and their shares."""
        result: dict[int, list[tuple[int, float]]] = {code: [] for code in self.finals}
        for kind, place in enumerate(self._roots.tolist()):
            if self.is_final(kind):
                codes, share = self._endings[place]
                for code in codes:
                    result[code].append((kind, share))
        return result

    @cached_property
    def heaviest_parent(self) -> float:
        """The pole mass of the heaviest state that decays, or 0."""
        return max((state.mass for state in self._states if state.channels), default=0.0)

    def is_final(self, kind: int) -> bool:
        """Tell whether no hadron of a species ever decays."""
        place = self._roots[kind]
        return place in self._endings and not self._records["to_short"][place]

    def is_broad(self, code: int) -> bool:
        return code in self._broad

    def largest_clusters(self) -> dict[int, int]:
        """Return the most particles of each final species that one primordial hadron can give."""
        finals = self.finals
        most = np.zeros((len(self._states), len(finals)), np.int64)
        for place, (codes, _) in self._endings.items():
            most[place] = np.isin(finals, codes)
        for place in reversed(range(len(most))):
            np.maximum(most[place], most[place + self._records["to_short"][place]], out=most[place])
            for channel in self._states[place].channels:
                total = sum(most[self._places[code]] for code in channel.daughters)
                np.maximum(most[place], total, out=most[place])
        return dict(zip(finals, most.max(axis=0).tolist(), strict=True))

    @cached_property
    def _endings(self) -> dict[int, tuple[tuple[int, ...], float]]:
        """The PDG codes that a state can end as in events, and the chance of each, by its index."""
        endings: dict[int, tuple[tuple[int, ...], float]] = {}
        for place, state in enumerate(self._states):
            if _mixes(state, self._stable):
                endings[place] = (
                    (K_LONG,) if self._decays_as_short(state) else (K_SHORT, K_LONG),
                    0.5,
                )
            elif not state.channels:
                endings[place] = (state.pdg,), 1.0
        return endings


decays_of = lru_cache(maxsize=8)(DecayTables)


def _in_order(codes: Iterable[int]) -> list[int]:
    return sorted(codes, key=lambda code: (abs(code), -code))


def _mixes(state: State, stable: frozenset[int]) -> bool:
    """Tell whether a state is a neutral kaon that turns into K_S or K_L."""
    return abs(state.pdg) == K0 and state.pdg not in stable


def _level(mass: float, state: State) -> int:
    return math.floor((mass - state.mass) * LEVELS_PER_GEV)


def _reachable(table: ParticleTable, codes: tuple[int, ...], stable: frozenset[int]) -> list[State]:
    """Return the species and all descendants, parents first. `stable` ones lose their channels."""
    wanted, states, ordered = set(codes), [], list(table)
    if short_decays := K_SHORT in table and bool(table[K_SHORT].channels):
        # K0 has no channels in the table, yet comes before K_S, which comes before the pions.
        ranks = {K0: 1, -K0: 1, K_SHORT: 2}
        ordered.sort(key=lambda state: ranks.get(state.pdg, 0 if state.channels else 3))
    for state in ordered:
        if state.pdg in wanted:
            states.append(state._replace(channels=()) if state.pdg in stable else state)
            wanted.update(*(channel.daughters for channel in states[-1].channels))
            if short_decays and _mixes(state, stable):
                wanted.add(K_SHORT)
    return states


def _sizes(
    states: list[State], decays_as_short: Callable[[State], bool]
) -> tuple[dict[int, float], dict[int, int]]:
    """Return the mean leaves and the most nodes of each state's decay tree, all channels open."""
    means: dict[int, float] = {}
    nodes: dict[int, int] = {}
    for state in reversed(states):
        parts = [ratio * means[code] for ratio, codes in state.channels for code in codes]
        means[state.pdg] = math.fsum(parts) or 1.0
        below = (sum(map(nodes.__getitem__, codes)) for _, codes in state.channels)
        nodes[state.pdg] = 1 + max(below, default=0)
        if decays_as_short(state):
            means[state.pdg], nodes[state.pdg] = (1 + means[K_SHORT]) / 2, nodes[K_SHORT]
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
