"""The paper's rejection loop, steps 9 to 11, on a batch of draws.

Each round gives every waiting draw one trial, and moves the rejected draws to the front. A round
is several short passes, because the processor overlaps short dependency chains much better.
A draw's ticket is the random 64-bit word from which all its random numbers are derived.
"""

from libc.stdint cimport int64_t, uint64_t

from ..laws.density cimport ScaledLaws, energy_of, phase_space
from ..laws.rejection.trial cimport (
    Envelopes, Deviates, Trial, propose, rejected_lanes, tail_momentum, draw_deviates, total_area,
)
from ..particles.flux cimport Elements, flux_weight
from ..simd.vector cimport (
    LANES, Aligned, at_most, compress, count, count_from, first_lanes, gather, lanes, load, log,
    prefetch, scatter, select, splat, store, uload, usplat, ustore, vec, vectors,
)
from ..structs cimport BATCH, ONE_LAW, OWN_BINS, OWN_FLUXES, OWN_LAWS, ROOM, Layout, Trials


cdef struct Round:  # scratch columns, first for the fields of Deviates and then of Trial
    double p[ROOM]
    double level[ROOM]
    double bound[ROOM]
    double energy[ROOM]
    unsigned int rejected[ROOM]  # for each vector, a bit mask of the rejected lanes
    Aligned aligned


cdef inline Envelopes envelopes_at(const Trials* trials, Py_ssize_t i) noexcept nogil:
    return Envelopes(
        load(trials.x_minus + i), load(trials.x_plus + i), load(trials.tail + i),
        load(trials.height + i),
    )


cdef inline void draw_all_deviates(
    const Trials* trials, Layout layout, uint64_t cipher, uint64_t attempt, Round* now, int n
) noexcept nogil:
    cdef Envelopes hat = envelopes_at(trials, 0)
    cdef vec y_inf = total_area(&hat)
    cdef vec tails = y_inf / hat.tail
    cdef Deviates deviates
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        if layout != ONE_LAW:
            hat = envelopes_at(trials, i)
            y_inf = total_area(&hat)
            tails = y_inf / hat.tail
        deviates = draw_deviates(y_inf, tails, cipher, uload(trials.ticket + i), attempt)
        store(now.p + i, deviates.y)
        store(now.energy + i, deviates.beyond)
        store(now.level + i, deviates.v)


cdef inline void finish_tails(
    const Trials* trials, Layout layout, const uint64_t* slots, Round* now, int n
) noexcept nogil:
    """Compute the momenta of the tail's trials, gathered so that no logarithm is wasted."""
    cdef double sizes[ROOM]
    cdef Envelopes hat = envelopes_at(trials, 0)
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        store(sizes + k * LANES, gather(now.energy, slots + k * LANES))
    for k in range(vectors(n)):
        store(sizes + k * LANES, log(load(sizes + k * LANES)))
    for k in range(vectors(n)):
        i = k * LANES
        if layout != ONE_LAW:
            hat.x_plus, hat.tail = gather(trials.x_plus, slots + i), gather(trials.tail, slots + i)
        store(sizes + i, tail_momentum(hat.x_plus, hat.tail, load(sizes + i)))
    for k in range(n):
        now.p[slots[k]] = sizes[k]


cdef inline void propose_all(const Trials* trials, Layout layout, Round* now, int n) noexcept nogil:
    cdef uint64_t slots[ROOM]
    cdef Envelopes hat = envelopes_at(trials, 0)
    cdef Deviates deviates
    cdef Trial trial
    cdef Py_ssize_t i, k, in_tail = 0
    for k in range(vectors(n)):
        i = k * LANES
        if layout != ONE_LAW:
            hat = envelopes_at(trials, i)
        deviates = Deviates(load(now.p + i), load(now.energy + i), load(now.level + i))
        trial = propose(&hat, &deviates)
        store(now.p + i, trial.p)
        store(now.level + i, trial.level)
        store(now.bound + i, trial.scale)
        compress(slots + in_tail, count_from(i), lanes(trial.in_tail))
        in_tail += count(lanes(trial.in_tail))
    ustore(slots + in_tail, usplat(0))
    finish_tails(trials, layout, slots, now, <int>in_tail)


cdef inline void weigh(
    const Trials* trials, Layout layout, int weight, Round* now, Py_ssize_t i
) noexcept nogil:
    """Multiply now.bound by every factor of the density except the occupation number."""
    cdef ScaledLaws laws
    cdef Elements element
    cdef vec above = load(now.p + i)
    cdef vec p = above
    laws.weight = weight
    laws.a = load(trials.a + (0 if layout == ONE_LAW else i))
    if layout == OWN_FLUXES:
        element.s0 = load(trials.s0 + i)
        element.s = load(trials.s + i)
        element.interval = load(trials.interval + i)
        element.threshold = load(trials.threshold + i)
        p = element.threshold + above
        store(now.p + i, p)
    if layout == OWN_BINS:
        p = load(trials.threshold + i) + above
        store(now.p + i, p)
    cdef vec energy = energy_of(laws.a, p)
    cdef vec bound = load(now.bound + i) * phase_space(&laws, p, energy)
    if layout == OWN_FLUXES:
        bound = bound * flux_weight(&element, above, energy)
    if layout == OWN_BINS:
        bound = select(at_most(above, load(trials.s0 + i)), bound, splat(0.0))
    store(now.bound + i, bound)
    store(now.energy + i, energy)


cdef inline void judge(
    const Trials* trials, Layout layout, int weight, Round* now, int n
) noexcept nogil:
    """Mark the rejected trials. Each vector's exponential overlaps the next vector's `weigh`."""
    cdef ScaledLaws laws
    cdef Py_ssize_t i, j, k, last = vectors(n) - 1
    weigh(trials, layout, weight, now, 0)
    for k in range(last + 1):
        i = k * LANES
        j = 0 if layout == ONE_LAW else i
        if k < last:
            weigh(trials, layout, weight, now, i + LANES)
        laws.a, laws.c, laws.edge = load(trials.a + j), load(trials.c + j), load(trials.edge + j)
        now.rejected[k] = rejected_lanes(
            &laws, load(now.p + i), load(now.energy + i), load(now.level + i), load(now.bound + i)
        )
    now.rejected[last] &= first_lanes(<int>(n - last * LANES))


cdef inline int close_ranks(
    Trials* trials, Layout layout, const Round* now, bint in_order, double unit, double* out, int n
) noexcept nogil:
    """Write every trial to `out`, move the rejected draws to the front, and return their number."""
    cdef uint64_t rejected[ROOM]
    cdef double* columns = <double*>trials
    cdef Py_ssize_t i, j, k, left = 0
    for k in range(vectors(n)):
        i = k * LANES
        if in_order:
            prefetch(out + i + BATCH)  # usually the next batch's output
            store(out + i, load(now.p + i) * unit)
        else:
            scatter(out, trials.slot + i, load(now.p + i) * unit, <int>(n - i))
        compress(rejected + left, count_from(i), now.rejected[k])
        left += count(now.rejected[k])
    for k in range(left):
        i = rejected[k]
        trials.slot[k] = <uint64_t>i if in_order else trials.slot[i]
        trials.ticket[k] = trials.ticket[i]
        for j in range(<int>layout):
            columns[j * ROOM + k] = columns[j * ROOM + i]
    return <int>left


cdef inline int64_t run(
    Trials* trials, Layout layout, int weight, uint64_t cipher, double unit, double* out, int n
) noexcept nogil:
    cdef Round now
    cdef uint64_t attempt = 0
    cdef int64_t total = 0
    while n:
        total += n
        draw_all_deviates(trials, layout, cipher, attempt, &now, n)
        propose_all(trials, layout, &now, n)
        judge(trials, layout, weight, &now, n)
        n = close_ranks(trials, layout, &now, attempt == 0 and layout != OWN_FLUXES, unit, out, n)
        attempt += 1
    return total


cdef int64_t draw_envelope(
    Trials* trials, Layout layout, int weight, uint64_t cipher, double unit, double* out, int n
) noexcept nogil:
    """Draw a momentum for each of n tickets, overwriting `trials`. Return the number of trials.

    Draw i goes to out[i], or to out[slot[i]] in the layout OWN_FLUXES.
    """
    # A constant layout lets the compiler specialise the loop.
    if layout == ONE_LAW:
        return run(trials, ONE_LAW, weight, cipher, unit, out, n)
    if layout == OWN_LAWS:
        return run(trials, OWN_LAWS, weight, cipher, unit, out, n)
    if layout == OWN_BINS:
        return run(trials, OWN_BINS, weight, cipher, unit, out, n)
    return run(trials, OWN_FLUXES, weight, cipher, unit, out, n)
