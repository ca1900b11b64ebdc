"""Emitters, which make the hadrons of events from a set-up and a random key."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Emission, Stage, event_deviates
from qstat._core.hadrons.records import HADRON
from qstat._support.arrays import Floats, Ints
from qstat.events.emission.setup import MAX_CANDIDATES, Setup
from qstat.events.sources.cells import Cells
from qstat.events.sources.flow import mean_gamma

_JOB = 1 << 18  # candidates between checks for Ctrl-C

#: A job tries candidates, writes the hadrons and perhaps their origins, and returns their number.
Job = Callable[..., int]


class Emitter:
    """A thread-safe maker of events. It does not refer to its source, which can thus be freed."""

    dtype = HADRON
    candidates: float  # the mean number of candidates that an event tries
    candidates_per_event: float  # an approximate upper bound on an event's mean number of rows

    def hadrons(
        self, key: tuple[int, int], events: range, room: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        """Return the rows of consecutive events, written into `room` if they are sure to fit."""
        most, jobs = self.jobs(key, events, _JOB)
        out, found = self._rows(most, room), 0
        for emit in jobs:
            found += emit(out[found:])
        return self._first(found, out, room)

    def _rows(self, count: int, room: NDArray[Any] | None) -> NDArray[Any]:
        return room if room is not None and len(room) >= count else np.empty(count, self.dtype)

    @staticmethod
    def _first(count: int, out: NDArray[Any], room: NDArray[Any] | None) -> NDArray[Any]:
        """Return the first `count` rows. Unless `out` is `room`, free the untouched rest."""
        if out is room:
            return out[:count]
        out.resize(count, refcheck=False)
        return out

    def jobs(self, key: tuple[int, int], events: range, size: int) -> tuple[int, Iterator[Job]]:
        """Return a bound on the events' hadrons, and jobs that each write up to `size` hadrons."""
        raise NotImplementedError


class Poisson(Emitter):
    """An emitter whose events each have a Poisson number of candidates."""

    def __init__(self, setup: Setup | None, stages: list[Stage]) -> None:
        self._emission = Emission(stages)
        self.candidates = self.candidates_per_event = setup.candidates if setup else 0.0

    def jobs(self, key: tuple[int, int], events: range, size: int) -> tuple[int, Iterator[Job]]:
        parts = [events[start : start + (1 << 16)] for start in range(0, len(events), 1 << 16)]

        def jobs() -> Iterator[Job]:
            for part in parts:
                starts = self._starts(key, part)
                for start in range(0, starts[-1], size):
                    stop = min(start + size, starts[-1])
                    yield partial(self._emission.emit, key, part.start, starts, start, stop)

        return sum(int(self._starts(key, part)[-1]) for part in parts), jobs()

    def _starts(self, key: tuple[int, int], events: range) -> Ints:
        """Return the cumulative sum of the events' numbers of candidates, starting from 0."""
        (fewest, cdf), deviates = self._counts, np.empty(len(events))
        event_deviates(key, events.start, deviates)
        starts = np.zeros(len(events) + 1, np.int64)
        np.cumsum(fewest + np.searchsorted(cdf, deviates), out=starts[1:])
        return starts

    @cached_property
    def _counts(self) -> tuple[int, Floats]:
        """The least Poisson count with a non-negligible probability, and the cdf from there on."""
        mean = self.candidates
        mode, reach = int(mean), int(10 * math.sqrt(mean)) + 40
        fewest = max(mode - reach, 0)
        below = np.cumprod(np.arange(mode, fewest, -1) / (mean or 1.0))[::-1]
        above = np.cumprod(mean / np.arange(mode + 1, mode + reach))
        cdf = np.cumsum([*below, 1.0, *above])
        return fewest, cdf / cdf[-1]


def require_size(emitter: Emitter, cells: Cells) -> None:
    """Refuse events with more than MAX_CANDIDATES, and name the likely cause."""
    if (count := emitter.candidates) <= MAX_CANDIDATES:
        return
    gamma = mean_gamma(cells.blast) if cells.blast else 1.0
    cause = "are T and mu in GeV, and lengths in fm?"
    if gamma > 10 and count / gamma <= MAX_CANDIDATES:
        cause = f"the flow multiplies the volume by its mean Lorentz factor, {gamma:.3g}"
    raise ValueError(
        f"an event would have up to {count:.3g} hadrons, and the limit is {MAX_CANDIDATES:.0e}: "
        f"{cause}"
    )
