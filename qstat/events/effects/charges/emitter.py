"""Events with exact charges: first the class of every hadron, and then a hadron of that class."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from qstat.events.effects.charges.ensemble import Ensemble
from qstat.events.effects.charges.filling import Filling, Tables
from qstat.events.emission.emitter import Emitter, Job
from qstat.events.emission.setup import Setup

_JOB = 1 << 18  # about so many classes, or a few times as many candidates, between looks at Ctrl-C


class ExactCharges(Emitter):
    """It runs the stages of a set-up whose first one has equal weights, and so can be steered."""

    def __init__(self, ensemble: Ensemble, setup: Setup) -> None:
        kinds, labels, volume = setup.picks.kinds, setup.labels, setup.volume
        rates = setup.group_rates * (setup.candidates / setup.group_rates.sum())
        assert ensemble.sampler
        self._sampler, self._tries = ensemble.sampler, ensemble.tries
        classes = ensemble.classes[kinds]
        picked = np.flatnonzero(classes >= 0)
        picked = picked[np.argsort(classes[picked], kind="stable")]
        places, groups = np.nonzero(rates[:, picked].T)
        picked = picked[places]
        weights = rates[groups, picked]
        ends = np.searchsorted(classes[picked], np.arange(ensemble.means.size + 1))
        members = np.argsort(labels.astype(np.int16), kind="stable")
        self._filling = Filling(
            setup.stages,
            Tables(weights, ends, np.column_stack([groups, picked])),
            Tables(
                volume[members],
                np.searchsorted(labels[members], np.arange(len(rates) + 1)),
                members,
            ),
            labels.size,
            kinds.size,
        )
        self.candidates_per_event = math.fsum(ensemble.means * ensemble.tilts)
        self.candidates = math.fsum(weights * ensemble.tilts[classes[picked]])
        self._kept_share = min((self.candidates_per_event + 1e-300) / (self.candidates + 1e-300), 1)

    def jobs(self, key: tuple[int, int], events: range, size: int) -> tuple[int, Iterator[Job]]:
        starts, done = np.zeros(len(events) + 1, np.int64), 0
        expected = self.candidates_per_event * len(events)
        room = int(1.02 * expected + 10 * math.sqrt(expected)) + 64
        classes, tickets = np.empty(room, np.int32), np.empty(room, np.uint64)
        step = max(int(_JOB / (self.candidates_per_event + 10) / self._tries), 1)
        while done < len(events):
            part = starts[done : done + step + 1]
            drawn = self._sampler.draw(key, events.start + done, part, classes, tickets)
            done += drawn
            if drawn < part.size - 1:
                classes, tickets = np.tile(classes, 2), np.tile(tickets, 2)
        emit = partial(self._filling.emit, key, events.start, starts, classes, tickets)
        count, size = int(starts[-1]), min(size, math.ceil(4 * _JOB * self._kept_share))
        return count, (partial(emit, i, min(i + size, count)) for i in range(0, count, size))
