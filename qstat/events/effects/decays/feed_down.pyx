"""The mean numbers that decays give."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from qstat._core.hadrons.records cimport Channel, State
from .levels cimport count_open, primordial_level, spare_levels


@cython.wraparound(False)
def feed_down(
    const State[::1] states, const Channel[::1] all_channels, const int64_t[::1] starts,
    const int32_t[::1] places, const double[::1] masses, const double[::1] primordial,
):
    """How many of each state there ever are, from primordial numbers at some places and masses.

    A state's levels begin at its entry in `starts`, and its last stands for all higher ones.
    """
    result = np.zeros(states.shape[0])
    cdef double[::1] totals = result, numbers = np.zeros(starts[states.shape[0]])
    cdef int[::1] levels = np.empty(np.diff(starts).max(), np.intc)
    cdef double[::1] weights = np.empty(levels.shape[0])
    cdef const State* state
    cdef const Channel* channels
    cdef double ratio, weight
    cdef int64_t i, at, first, last
    cdef int c, j, k, filled, opened
    with nogil:
        for i in range(places.shape[0]):
            state = &states[places[i]]
            at = starts[places[i]] + primordial_level(state, masses[i]) - state.lowest_level
            numbers[min(at, starts[places[i] + 1] - 1)] += primordial[i]
        for i in range(states.shape[0]):
            state, filled = &states[i], 0
            channels = &all_channels[state.first_channel] if state.channels else NULL
            for at in range(starts[i + 1] - 1, starts[i] - 1, -1):
                totals[i] += numbers[at]
                if numbers[at] and state.channels:
                    levels[filled] = <int>(at - starts[i]) + state.lowest_level
                    opened = count_open(state, channels, levels[filled])
                    weights[filled] = numbers[at] / channels[opened - 1].cumulative
                    filled += 1
            weight, opened = 0.0, 0
            for c in range(state.channels - 1, -1, -1):
                while opened < filled and levels[opened] >= channels[c].opens:
                    weight += weights[opened]
                    opened += 1
                ratio = channels[c].cumulative - (channels[c - 1].cumulative if c else 0.0)
                for j in range(channels[c].count):
                    first = starts[channels[c].daughters[j]]
                    last = starts[channels[c].daughters[j] + 1] - 1
                    if first == last:
                        numbers[first] += ratio * weight
                        continue
                    for k in range(opened):
                        at = min(first + spare_levels(channels + c, levels[k]), last)
                        numbers[at] += ratio * weights[k]
    return result
