"""Events keep the promises of a Sequence, although each is an array."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import box

from qstat.events import HadronGas, generate

GAS = HadronGas([211, 2212])
ENDS = st.integers(-15, 15)


@settings(max_examples=60)
@given(st.integers(0, 15), ENDS, ENDS, st.booleans())
def test_in_index_and_count_agree_with_a_list(number, start, stop, kept):
    run = generate(box(20), GAS, 16, rng=1)  # about a third of these events are empty
    events, value = run[2:14], run[number]
    if kept:
        assert events.particles.size
    plain, wanted = [event.tolist() for event in events], value.tolist()
    assert (value in events, events.count(value)) == (wanted in plain, plain.count(wanted))
    if wanted in plain[start:stop]:
        assert events.index(value, start, stop) == plain.index(wanted, start, stop)
    else:
        with pytest.raises(ValueError, match="not among these events"):
            events.index(value, start, stop)


def test_other_values_are_not_among_them():
    events = generate(box(), GAS, 2**31 - 1, rng=1)
    last, moved = events[-1], events[-1].copy()
    moved["x"][-1] += 1
    assert events.index(last) == 2**31 - 2
    other_seed = generate(box(), GAS, 1, rng=2)[0]
    for value in moved, last[1:], last[0], last[None], other_seed, np.zeros(3), None, 3, "p":
        assert value not in events


def test_changes_to_the_kept_particles_count():
    events = generate(box(), GAS, 3, rng=1)
    before = events[1]
    events.particles["event"] = 0
    assert (before in events, events.index(events[1])) == (False, 1)
