"""Poisson numbers of hadrons, given their total charges.

A *class* is the hadrons with the same conserved charges. It belongs to the *level* of its first
non-zero charge, or to a last level if it is neutral. Within a level, classes with that charge
+1 make one *pool*, those with -1 another, and all others a third.

The mean of each class is that of `yields`, times exp(theta . charges), where theta makes the wanted
totals the mean. This *tilt* does not change the distribution at fixed totals. With B, S and Q:

1. The numbers of baryons and antibaryons are drawn from Bessel's distribution, given their
   difference.
2. The event goes on with the Skellam probability that strange mesons supply the missing S, over
   that probability's maximum. Their numbers then follow Bessel's distribution.
3. The other mesons do the same for Q. After a rejection the event starts again.

The third pool of a level, which holds deuterons for instance, is drawn freely before its step. An
event needs 1.2 to 1.7 tries at any volume. A gas that lacks the mesons for a step needs more, in
proportion to the spread of that charge.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from qstat._core.random.alias cimport Alias, build_aliases, choose
from qstat._core.random.stream cimport child_key
from qstat._core.simd.vector cimport open_unit, sqrt, uvec, xoshiro
from qstat._core.structs cimport Key


cdef enum:
    UP = 0
    DOWN = 1
    FREE = 2
    LEVELS = 4


cdef struct Pool:
    double mean
    int64_t first  # the index of the pool's first class; its classes are consecutive
    int64_t count


cdef struct Level:
    Pool pools[3]
    const double* chances  # Skellam's distribution of UP minus DOWN, over its maximum
    int64_t lowest  # the difference that chances[0] belongs to
    int64_t differences


cdef struct Draw:  # the state of one event
    uint64_t rng[4]
    int64_t missing[3]  # what each charge still lacks of its total
    int32_t* classes
    int64_t found
    int64_t room


cdef inline uint64_t word(Draw* draw) noexcept nogil:
    return xoshiro(<uvec*>draw.rng)


cdef inline double divisor(double k, double order) noexcept nogil:
    return k if order < 0.0 else k * (k + order)


cdef int64_t by_inversion(double weight, double order, uint64_t bits) noexcept nogil:
    """Draw k from Bessel's distribution, weight^k / (k! (k + order)!), or Poisson's if order = -1.

    The terms are summed outwards from the mode until they vanish, which takes O(sqrt(k)) steps.
    """
    if weight == 0.0:
        return 0
    cdef double peak = weight
    if order >= 0.0:
        peak = 2.0 * weight / (sqrt(order * order + 4.0 * weight) + order)
    cdef double mode = <int64_t>peak, k = mode, term = 1.0, above = 0.0, below = 0.0
    cdef double inverse = 1.0 / weight if mode else 0.0
    while term > 1e-17:
        above += term
        k += 1.0
        term *= weight / divisor(k, order)
    k, term = mode, divisor(mode, order) * inverse
    while term > 1e-17:
        below += term
        k -= 1.0
        term *= divisor(k, order) * inverse
    cdef double rest = open_unit(bits) * (above + below)
    k, term = mode, 1.0
    if rest < above:
        while rest >= term > 1e-17:
            rest -= term
            k += 1.0
            term *= weight / divisor(k, order)
        return <int64_t>k
    rest -= above
    while rest >= 0.0 and k > 0.0 and term > 1e-17:
        term *= divisor(k, order) * inverse
        k -= 1.0
        rest -= term
    return <int64_t>k


cdef object skellam(double up, double down, int64_t* lowest):
    """Return the distribution of the difference d of two Poisson numbers, over its maximum.

    Negligible tails are cut, and `lowest` receives the first d. The ratios of neighbours follow
    from up P(d - 1) - down P(d + 1) = d P(d), which is stable towards d = 0.
    """
    cdef int64_t reach = <int64_t>(12.0 * sqrt(up + down)) + 40, centre = <int64_t>(up - down)
    cdef int64_t low = centre - reach, high = centre + reach, d, mode
    low, high = low if down else max(low, 0), high if up else min(high, 0)
    result = np.empty(high - low + 1)
    cdef double[::1] law = result
    cdef double[::1] rises = np.ones(high - low + 2)  # P(d)/P(d - 1)
    cdef double ratio = 0.0
    for d in range(high, max(low, 0), -1):
        ratio = rises[d - low] = up / (d + down * ratio)
    ratio = 0.0
    for d in range(low, min(high, 0)):
        ratio = down / (up * ratio - d)
        rises[d + 1 - low] = 1.0 / max(ratio, 1e-300)
    mode = min(max(centre - 2, low), high) - low
    while mode < high - low and rises[mode + 1] > 1.0:
        mode += 1
    law[mode] = 1.0
    for d in range(mode + 1, high - low + 1):
        law[d] = law[d - 1] * rises[d]
    for d in range(mode, 0, -1):
        law[d - 1] = law[d] / rises[d]
    lowest[0] = low
    return result


@cython.final
cdef class Totals:
    """A sampler of the classes of each event's hadrons. Threads may share an instance.

    `charges` has B, S and Q for each class, and `totals` their sums; a charge that is not conserved
    is 0 in both. The classes must be sorted by `pools_of`.
    """

    cdef Level levels[LEVELS]
    cdef int64_t totals[3]
    cdef const int64_t* charges
    cdef const Alias* aliases
    cdef list memory

    def __init__(self, const double[::1] means, const int64_t[:, ::1] charges, totals):
        cdef int64_t[:, ::1] aliases = np.empty((len(means), 2), np.int64)
        cdef int64_t[::1] stack = np.empty(len(means), np.int64)
        cdef const int64_t[::1] pools = pools_of(np.asarray(charges))
        cdef const double[::1] chances
        cdef Level* level
        cdef Pool* pool
        cdef Py_ssize_t i, j
        self.totals, self.memory = totals, [charges, aliases]
        self.charges, self.aliases = &charges[0, 0], <Alias*>&aliases[0, 0]
        for i in range(len(means)):
            if not means[i] > 0.0 or i and pools[i] < pools[i - 1]:
                raise ValueError("classes need positive means, and the order of their pools")
            pool = &self.levels[pools[i] // 3].pools[pools[i] % 3]
            pool.first = i - pool.count
            pool.mean += means[i]
            pool.count += 1
        for i in range(LEVELS):
            level = &self.levels[i]
            for j in range(3):
                pool = &level.pools[j]
                if pool.count:
                    build_aliases(
                        &means[pool.first], <Alias*>&aliases[pool.first, 0], &stack[0], pool.count
                    )
            chances = skellam(level.pools[UP].mean, level.pools[DOWN].mean, &level.lowest)
            level.chances, level.differences = &chances[0], len(chances)
            self.memory.append(chances)

    cdef void take(self, const Pool* pool, int64_t n, Draw* state) noexcept nogil:
        """Draw the classes of n hadrons from a pool. Hadrons that do not fit are only counted."""
        cdef Draw draw = state[0]
        cdef int64_t i, chosen
        cdef int axis
        for i in range(draw.found, draw.found + n):
            chosen = pool.first + choose(self.aliases + pool.first, pool.count, word(&draw))
            for axis in range(3):
                draw.missing[axis] -= self.charges[3 * chosen + axis]
            if i < draw.room:
                draw.classes[i] = <int32_t>chosen
        draw.found += n
        state[0] = draw

    cdef bint attempt(self, Draw* draw) noexcept nogil:
        cdef const Level* level
        cdef const Pool* pools
        cdef int64_t needed, pairs
        cdef int i
        draw.found = 0
        for i in range(3):
            draw.missing[i] = self.totals[i]
        for i in range(LEVELS):
            level = &self.levels[i]
            pools = &level.pools[0]
            self.take(&pools[FREE], by_inversion(pools[FREE].mean, -1.0, word(draw)), draw)
            needed = draw.missing[i] if i < 3 else 0
            if not (
                0 <= needed - level.lowest < level.differences
                and open_unit(word(draw)) < level.chances[needed - level.lowest]
            ):
                return False
            pairs = by_inversion(
                pools[UP].mean * pools[DOWN].mean, max(needed, -needed), word(draw)
            )
            self.take(&pools[UP], pairs + max(needed, 0), draw)
            self.take(&pools[DOWN], pairs + max(-needed, 0), draw)
        return True

    def tries_for(self, int events, int64_t most):
        """Count the tries that `events` events take, stopping beyond `most`. The seed is fixed."""
        cdef Key key = Key(1, 2)
        cdef Draw draw
        cdef int64_t tries = 0
        seed(&draw, &key, 0)
        draw.room = 0
        with nogil:
            while events and tries <= most:
                events -= self.attempt(&draw)
                tries += 1
        return tries

    @cython.wraparound(False)
    def draw(
        self, tuple key, int64_t first_event, int64_t[::1] starts, int32_t[::1] classes,
        uint64_t[::1] tickets,
    ):
        """Draw each hadron's class and ticket, and return the number of events that fit.

        A ticket is the random word from which a hadron is later made. Writing begins at starts[0].
        An event's hadrons are in random order, and end at the next entry of `starts`.
        """
        cdef Key stream = Key(key[0], key[1])
        cdef Draw draw
        cdef int64_t i, other, done = 0, room = min(classes.shape[0], tickets.shape[0])
        with nogil:
            while done < starts.shape[0] - 1:
                seed(&draw, &stream, first_event + done)
                draw.classes, draw.room = &classes[0] + starts[done], room - starts[done]
                while not self.attempt(&draw):
                    pass
                if draw.found > draw.room:
                    break
                for i in range(draw.found):
                    other = <int64_t>(open_unit(word(&draw)) * (i + 1))
                    draw.classes[i], draw.classes[other] = draw.classes[other], draw.classes[i]
                    tickets[starts[done] + i] = word(&draw)
                starts[done + 1] = starts[done] + draw.found
                done += 1
        return done


cdef void seed(Draw* draw, const Key* stream, int64_t event) noexcept nogil:
    cdef Key key
    cdef int half
    for half in range(2):
        key = child_key(stream, 2 * event + half)
        draw.rng[2 * half], draw.rng[2 * half + 1] = key.cipher, key.name


def pools_of(charges):
    """Return 3 * level + pool for each row of B, S and Q."""
    padded = np.column_stack([charges, np.full(len(charges), 2)])
    levels = np.argmax(padded != 0, axis=1)
    first = padded[np.arange(len(padded)), levels]
    return (3 * levels + np.where(first == 1, UP, np.where(first == -1, DOWN, FREE))).astype("i8")
