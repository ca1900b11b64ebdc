"""Feed-down: the mean numbers of particles that decays produce."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from qstat._core.hadrons.records cimport Channel, State
from .levels cimport count_open, daughter_level, primordial_level, spare_levels


cdef inline int64_t slot_at(const State* state, const int64_t* start, int level) noexcept nogil:
    return min(start[0] + level - state.lowest_level, start[1] - 1)


cdef inline int64_t slot_of(const State* state, const int64_t* start, double mass) noexcept nogil:
    return slot_at(state, start, primordial_level(state, mass))


def levels_for_equal_shares(const State[::1] states, const Channel[::1] channels):
    """Return each channel's lowest level at which equal shares cost its daughters no decay.

    A daughter loses no decay if its whole chain keeps every channel that is open at its pole.
    """
    result = np.empty(channels.shape[0], np.int32)
    cdef int32_t[::1] levels = result
    # These are the levels that each state needs above its lowest, to lose no decay.
    cdef int32_t[::1] needs = np.zeros(states.shape[0], np.int32)
    cdef const State* state
    cdef const Channel* channel
    cdef Py_ssize_t i
    cdef int c, j, most, needed
    for i in range(states.shape[0] - 1, -1, -1):
        state = &states[i]
        for c in range(state.first_channel, state.first_channel + state.channels):
            channel, most = &channels[c], 0
            for j in range(channel.count):
                most = max(most, needs[channel.daughters[j]])
            levels[c] = channel.cost + channel.sharing * most if most else state.lowest_level
            if channel.opens <= 0:
                needed = max(channel.opens, min(levels[c], channel.poles_fit, 0))
                needs[i] = max(needs[i], needed - state.lowest_level)
    return result


@cython.wraparound(False)
def feed_down(
    const State[::1] states, const Channel[::1] all_channels, const int64_t[::1] starts,
    const int32_t[::1] places, const double[::1] masses, const double[::1] primordial,
):
    """Return the mean number of each state, counting primordial hadrons and all decay products.

    `primordial` has the numbers of the states `places` at `masses`. A state's levels (levels.pxd)
    begin at its entry in `starts`, and its last level stands for all higher ones.
    """
    result = np.zeros(states.shape[0])
    cdef double[::1] totals = result, numbers = np.zeros(starts[states.shape[0]])
    cdef int[::1] levels = np.empty(np.diff(starts).max(), np.intc)
    cdef double[::1] weights = np.empty(levels.shape[0])
    cdef const State* state
    cdef const Channel* channels
    cdef double ratio, weight
    cdef int64_t i, at
    cdef int c, j, k, own, level, filled, opened
    with nogil:
        for i in range(places.shape[0]):
            numbers[slot_of(&states[places[i]], &starts[places[i]], masses[i])] += primordial[i]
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
            if state.to_short:
                numbers[starts[i + state.to_short]] += 0.5 * totals[i]
            weight, opened = 0.0, 0
            for c in range(state.channels - 1, -1, -1):
                while opened < filled and levels[opened] >= channels[c].opens:
                    weight += weights[opened]
                    opened += 1
                ratio = channels[c].cumulative - (channels[c - 1].cumulative if c else 0.0)
                for j in range(channels[c].count):
                    own = channels[c].daughters[j]
                    if starts[own + 1] - starts[own] == 1:
                        numbers[starts[own]] += ratio * weight
                        continue
                    for k in range(opened):
                        level = daughter_level(&states[own], spare_levels(channels + c, levels[k]))
                        numbers[slot_at(&states[own], &starts[own], level)] += ratio * weights[k]
    return result


def slots(const State[::1] states, const int64_t[::1] starts, int place, const double[::1] masses):
    """Return the index, among all states' levels, of the state `place` at each primordial mass."""
    result = np.empty(masses.shape[0], np.int64)
    cdef int64_t[::1] out = result
    cdef Py_ssize_t i
    for i in range(masses.shape[0]):
        out[i] = slot_of(&states[place], &starts[place], masses[i])
    return result


@cython.wraparound(False)
def count_finals(
    const State[::1] states, const Channel[::1] all_channels, const int64_t[::1] starts,
    double[:, ::1] counts,
):
    """Add to each level's row of `counts` the sum of its daughters' rows, averaged over channels.

    This is `feed_down` in reverse. At the start, a row has what its own state counts for.
    """
    cdef const Channel* channels
    cdef const double* source
    cdef double* target
    cdef double ratio
    cdef int64_t i, at, width = counts.shape[1]
    cdef int c, j, k, own, level, next_level, opened
    with nogil:
        for i in range(states.shape[0] - 1, -1, -1):
            for k in range(width if states[i].to_short else 0):
                counts[starts[i], k] += 0.5 * counts[starts[i + states[i].to_short], k]
            for at in range(starts[i], starts[i + 1] if states[i].channels else 0):
                channels, target = &all_channels[states[i].first_channel], &counts[at, 0]
                level = <int>(at - starts[i]) + states[i].lowest_level
                opened = count_open(&states[i], channels, level)
                for c in range(opened):
                    ratio = channels[c].cumulative - (channels[c - 1].cumulative if c else 0.0)
                    ratio /= channels[opened - 1].cumulative
                    for j in range(channels[c].count):
                        own = channels[c].daughters[j]
                        next_level = daughter_level(&states[own], spare_levels(channels + c, level))
                        source = &counts[slot_at(&states[own], &starts[own], next_level), 0]
                        for k in range(width):
                            target[k] += ratio * source[k]
