# Which channels are open.
#
# All the channels of a tree of decays are chosen before any of its masses, so that a broad
# daughter's mass can make room for its own decay. A particle chooses among the channels that are
# open at its *level*: the most mass that it can have, in steps of 1/LEVELS_PER_GEV from its pole.
# The mass above a channel's threshold is divided equally among its broad daughters, and sets their
# levels. If an equal share would close a channel that is open at a daughter's pole, and all the
# poles fit, the daughters get the levels of their poles instead. Levels are integers, so mean
# yields can follow this rule exactly.

from libc.math cimport floor

from qstat._core.hadrons.records cimport LEVELS_PER_GEV, Channel, State


cdef inline int primordial_level(const State* state, double mass) noexcept nogil:
    return max(<int>floor((mass - state.mass) * LEVELS_PER_GEV), state.lowest_level)


cdef inline int count_open(const State* state, const Channel* channels, int level) noexcept nogil:
    cdef int count = state.channels
    while channels[count - 1].opens > level:
        count -= 1
    return count


cdef inline int spare_levels(const Channel* channel, int level) noexcept nogil:
    """Return each broad daughter's share of the levels, or -1 if the daughters get their poles'."""
    cdef int spare = max(level - channel.cost, 0)
    if channel.sharing > 1:
        spare //= channel.sharing
    # The & spares a branch that the processor could not predict.
    return -1 if (channel.poles_fit <= level) & (level < channel.shares_suffice) else spare


cdef inline int daughter_level(const State* daughter, int spare) noexcept nogil:
    """Return the level of a daughter, from the result of `spare_levels`."""
    return 0 if spare < 0 else daughter.lowest_level + spare * daughter.is_broad
