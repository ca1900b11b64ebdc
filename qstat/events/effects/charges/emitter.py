"""Events with exact charges: draw every hadron's class of charges, then a hadron of each class."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from qstat._core.hadrons.emission import Stage
from qstat.events.effects.charges.ensemble import Ensemble
from qstat.events.effects.charges.filling import Filling, Tables
from qstat.events.effects.charges.means import TooManyTerms, reachable_terms
from qstat.events.effects.charges.totals import Totals
from qstat.events.emission.emitter import Emitter, Job
from qstat.events.emission.setup import Setup
from qstat.events.numerics.reproducible import total

_JOB = 1 << 18  # classes drawn between checks for Ctrl-C; a few times as many for candidates
# Totals are refused unless _PILOTS events succeed within _PILOT_WORK hadrons or _LEAST_TRIES tries.
_PILOTS, _PILOT_WORK, _LEAST_TRIES = 3, 3e7, 30


class ExactCharges(Emitter):
    """An emitter with exact charges. The first stage must have equal weights, for `Filling`."""

    def __init__(self, ensemble: Ensemble, setup: Setup, stages: list[Stage]) -> None:
        kinds, labels, volume = setup.picks.kinds, setup.labels, setup.volume
        rates = setup.group_rates * (setup.candidates / total(setup.group_rates))
        self._sampler, self._tries = _sampler_for(ensemble)
        classes = ensemble.classes[kinds]
        picked = np.flatnonzero(classes >= 0)
        picked = picked[np.argsort(classes[picked], kind="stable")]
        places, groups = np.nonzero(rates[:, picked].T)
        picked = picked[places]
        weights = rates[groups, picked]
        ends = np.searchsorted(classes[picked], np.arange(ensemble.means.size + 1))
        members = np.argsort(labels, kind="stable")
        self._filling = Filling(
            stages,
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


def _sampler_for(ensemble: Ensemble) -> tuple[Totals, float]:
    """Return the sampler of classes, and about how many tries an event takes."""
    means = np.maximum(ensemble.means * ensemble.tilts, 1e-300)
    sampler = Totals(means, ensemble.charges, ensemble.totals)
    most = int(max(_PILOT_WORK / (total(means) + 100), _LEAST_TRIES))
    if (tries := sampler.tries_for(_PILOTS, most)) <= most:
        return sampler, tries / _PILOTS
    with suppress(TooManyTerms):
        reachable_terms(ensemble)
    raise ValueError(
        f"conserve met its limit of work: {most} tries gave fewer than {_PILOTS} events. A gas "
        "without mesons that carry only S or only Q needs many tries in a large volume: conserve "
        "fewer charges, or use a gas with more species"
    )
