"""The events that follow from a set-up and a key."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import event_deviates
from qstat._core.hadrons.records import FINAL_HADRON, HADRON, MOST_NODES, ORIGIN
from qstat._support.arrays import Floats
from qstat.events.effects import Effects
from qstat.events.effects.decays.tables import Decays, decays_of
from qstat.events.emission.setup import MAX_CANDIDATES, set_up
from qstat.events.gas.hadron_gas import HadronGas, medium_of, table_of
from qstat.events.sources.cells import Cells
from qstat.events.sources.flow import flow_of, mean_gamma

_JOB = 1 << 18  # candidates between looks at Ctrl-C
_DECAY_JOB = 1 << 13  # candidates whose hadrons are still in cache when they decay


class Emitter:
    """Threads may share one.

    Attributes
    ----------
    dtype
        Of the rows of its events.
    candidates_per_event
        About the most rows that an event can have on average.
    """

    def __init__(self, cells: Cells, gas: HadronGas, effects: Effects) -> None:
        self._effects, self._decays = effects, None
        self.dtype = FINAL_HADRON if effects.decays else HADRON
        self._setup = setup = set_up(cells, gas, effects)
        self.candidates_per_event = setup.exact.hadrons if setup.exact else setup.candidates
        if effects.decays:
            self._decays = decays_of(table_of(gas), tuple(h.pdg for h in gas), effects.stable)
            self._growth = math.fsum(setup.shares * self._decays.multiplicities[setup.kinds])
            self.candidates_per_event *= self._growth
        if not setup.candidates <= MAX_CANDIDATES:
            raise ValueError(_too_many(setup.candidates, cells))
        self._fewest, self._count_cdf = _poisson_cdf(setup.candidates)

    def hadrons(self, key: tuple[int, int], events: range) -> NDArray[Any]:
        """The hadrons of consecutive events."""
        size = _DECAY_JOB if self._decays else _JOB
        if self._setup.exact:
            candidates, jobs = self._setup.exact.jobs(key, events, size)
        else:
            ranges = [events[start : start + (1 << 16)] for start in range(0, len(events), 1 << 16)]
            candidates = sum(int(self._starts(key, part)[-1]) for part in ranges)
            jobs = self._jobs(key, ranges, size)
        # Pages that no hadron reaches are never touched, and are given back at the end.
        if self._decays:
            out = np.empty(int(1.1 * self._growth * candidates) + 2 * MOST_NODES, FINAL_HADRON)
            found = self._decay_into(out, self._decays, jobs)
        else:
            out, found = np.empty(candidates, HADRON), 0
            for emit in jobs:
                found += emit(out[found:])
        out.resize(found, refcheck=False)
        return out

    def _jobs(
        self, key: tuple[int, int], ranges: list[range], size: int
    ) -> Iterator[Callable[..., int]]:
        """Calls that each try some candidates, write the hadrons and count them."""
        for part in ranges:
            starts = self._starts(key, part)
            for start in range(0, starts[-1], size):
                stop = min(start + size, starts[-1])
                yield partial(self._setup.emission.emit, key, part.start, starts, start, stop)

    def _decay_into(
        self, out: NDArray[Any], decays: Decays, jobs: Iterator[Callable[..., int]]
    ) -> int:
        """Count the final hadrons. `out` grows if they need more room."""
        cascade = decays.cascade(self._setup.kinds, self._effects.widths, self._setup.y_max)
        hadrons, origins, found = np.empty(_DECAY_JOB, HADRON), np.empty(_DECAY_JOB, ORIGIN), 0
        for emit in jobs:
            start, stop = 0, emit(hadrons, origins)
            while start < stop:
                if len(out) - found < MOST_NODES:
                    out.resize(len(out) * 5 // 4 + MOST_NODES, refcheck=False)
                room = out[found:].view(np.uint8)
                done, rows = cascade.run(hadrons[start:stop], origins[start:stop], room)
                start, found = start + done, found + rows
        return found

    def _starts(self, key: tuple[int, int], events: range) -> NDArray[np.int64]:
        """The running total of the events' Poisson numbers of candidates, from 0."""
        deviates = np.empty(len(events))
        event_deviates(key, events.start, deviates)
        starts = np.zeros(len(events) + 1, np.int64)
        np.cumsum(self._fewest + np.searchsorted(self._count_cdf, deviates), out=starts[1:])
        return starts


# The last set-up of each source that is still alive, with what else it depends on.
_EMITTERS: WeakKeyDictionary[Cells, tuple[object, Emitter]] = WeakKeyDictionary()


def emitter_for(cells: Cells, gas: HadronGas, effects: Effects | None = None) -> Emitter:
    effects = effects or Effects()
    table = table_of(gas) if effects.decays or effects.widths else None
    wanted = tuple(gas), effects, table, effects.viscosity and medium_of(gas)
    known = _EMITTERS.get(cells)
    if known is None or known[0] != wanted:
        known = _EMITTERS[cells] = wanted, Emitter(cells, gas, effects)
    return known[1]


def _too_many(count: float, cells: Cells) -> str:
    flow = flow_of(cells)
    gamma = mean_gamma(flow) if flow else 1.0
    cause = "are T and mu in GeV, and lengths in fm?"
    if gamma > 10 and count / gamma <= MAX_CANDIDATES:
        cause = f"the flow multiplies the volume by its mean Lorentz factor, {gamma:.3g}"
    return (
        f"an event would have up to {count:.3g} hadrons, and the limit is {MAX_CANDIDATES:.0e}: "
        f"{cause}"
    )


def _poisson_cdf(mean: float) -> tuple[int, Floats]:
    """The least count that a double can reach, and the cdf from there on."""
    mode, reach = int(mean), int(10 * math.sqrt(mean)) + 40
    fewest = max(mode - reach, 0)
    below = np.cumprod(np.arange(mode, fewest, -1) / (mean or 1.0))[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, mode + reach))
    cdf = np.cumsum([*below, 1.0, *above])
    return fewest, cdf / cdf[-1]
