"""The number of events in a run: given directly, or derived from a number of hadrons."""

from __future__ import annotations

import math

from qstat._support.arguments import as_integer, as_real
from qstat.events.emission.emitter import Emitter
from qstat.events.gas import HadronGas
from qstat.events.means.faint import WARM
from qstat.events.options import Options
from qstat.events.output import MAX_EVENTS
from qstat.events.pipeline import emitter_for, means_for
from qstat.events.sources.cells import Cells

_FEW_CELLS = 2000  # with more cells, integrating the mean is far slower than trial events
_TRIAL_KEY = (3, 5)  # a fixed key for trial events, so that their result is seed-independent
_PIECE = 1 << 16  # candidates in a piece of trial events, and the most events in one
_FEW_PIECES, _MOST_PIECES = 4, 200
_ENOUGH = 1 << 20  # trial hadrons that give the mean to about 0.1%
_QUICK_DOUBT = 2e-4  # far more than the two sums of the mean differ by, for each candidate
_MARGIN = 8  # Poisson standard deviations; generous, because decays widen the distribution


def event_numbers(first: int, n: object) -> range:
    count = as_integer("n", n, 0, MAX_EVENTS)
    if first + count > MAX_EVENTS:
        raise ValueError(f"n={count} is too many: {_room_after(first)}")
    return range(first, first + count)


def _room_after(first: int) -> str:
    return (
        f"event numbers end at {MAX_EVENTS - 1}, since files hold them in 32 bits, so "
        f"first={first} leaves room for {MAX_EVENTS - first} events. For more, take another seed"
    )


def events_holding(
    hadrons: float, cells: Cells, gas: HadronGas, options: Options, first: int, threads: int
) -> int:
    """Return the fewest events that hold `hadrons` particles on average.

    Stopping once the running count reaches `hadrons` would favour a large last event.
    """
    if not 0 < (hadrons := as_real("hadrons", hadrons)) < math.inf:
        raise ValueError(f"hadrons={hadrons!r} must be positive and finite")
    pieces = _MOST_PIECES if cells.T.size > _FEW_CELLS else _FEW_PIECES
    emitter = emitter_for(cells, gas, options, threads)[0]

    def summed_mean(skips_faint: bool) -> float:
        means = means_for(cells, gas, options, threads, skips_faint)[0]
        return math.fsum(means.in_events().values())

    mean = _tried_mean(emitter, hadrons, pieces)
    if mean is None and cells.T.min() < WARM and not options.conserve:
        # Seeds depend on the count from the full sum, so the quicker sum must give the same one.
        quick, doubt = summed_mean(True), _QUICK_DOUBT * emitter.candidates_per_event
        if quick > doubt and hadrons // (quick + doubt) == hadrons // (quick - doubt):
            mean = quick
    if mean is None:
        mean = summed_mean(False)
    if not mean:
        raise ValueError(f"hadrons={hadrons:g} is out of reach: an event has 0 on average")
    if not hadrons <= (MAX_EVENTS - first) * mean:
        raise ValueError(
            f"hadrons={hadrons:g} would take more than {MAX_EVENTS - first} events, as an event "
            f"has {mean:.3g} on average: {_room_after(first)}"
        )
    return math.ceil(hadrons / mean)


def _tried_mean(emitter: Emitter, wanted: float, pieces: int) -> float | None:
    """Estimate the mean multiplicity from trial events, or return None if it stays too rough."""
    step, found = max(int(_PIECE / max(emitter.candidates, 1)), 1), 0
    for events in range(step, step * pieces + 1, step):
        found += len(emitter.hadrons(_TRIAL_KEY, range(events - step, events)))
        doubt = _MARGIN * math.sqrt(found)
        if found >= _ENOUGH or (
            found > doubt
            and wanted * events // (found + doubt) == wanted * events // (found - doubt)
        ):
            return found / events
    return None
