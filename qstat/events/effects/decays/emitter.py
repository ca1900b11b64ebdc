"""The emitter of final hadrons, which decays the primordial hadrons of another emitter."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.records import FINAL_HADRON, HADRON, MOST_NODES, ORIGIN
from qstat.events.effects.decays.cascade import Cascade
from qstat.events.emission.emitter import Emitter
from qstat.events.emission.setup import Setup
from qstat.events.gas.decays.tables import DecayTables

_JOB = 1 << 13  # candidates in a job: so few that their hadrons are still in cache when they decay


class Decaying(Emitter):
    dtype = FINAL_HADRON

    def __init__(
        self, primordial: Emitter, setup: Setup | None, decays: DecayTables, widths: bool
    ) -> None:
        kinds = setup.picks.kinds if setup else np.zeros(0, np.intp)
        self._primordial = primordial
        y_max = setup.y_max if setup else 0.0
        self._new_cascade = partial(Cascade, *decays.arrays(kinds), widths, y_max)
        self._growth = math.fsum(setup.shares * decays.multiplicities[kinds]) if setup else 0.0
        self.candidates = primordial.candidates
        self.candidates_per_event = primordial.candidates_per_event * self._growth

    def hadrons(
        self, key: tuple[int, int], events: range, room: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        candidates, jobs = self._primordial.jobs(key, events, _JOB)
        out = self._rows(int(1.1 * self._growth * candidates) + 2 * MOST_NODES, room)
        hadrons, origins, found = np.empty(_JOB, HADRON), np.empty(_JOB, ORIGIN), 0
        cascade = self._new_cascade()
        for emit in jobs:
            start, stop = 0, emit(hadrons, origins)
            while start < stop:
                if len(out) - found < MOST_NODES:
                    out = out.copy() if out is room else out
                    out.resize(len(out) * 5 // 4 + MOST_NODES, refcheck=False)
                rest = out[found:].view(np.uint8)
                done, rows = cascade.run(hadrons[start:stop], origins[start:stop], rest)
                start, found = start + done, found + rows
        return self._first(found, out, room)
