"""Set-up for draws that each have their own law (a distribution with its parameters).

This file covers what lookup.pyx does not: a cold gas, or bounds on |p| (a bin).
"""

from ..laws.bins cimport Bin, bin_envelope, bin_status, lift, plainly_in_reach, scale_bin
from ..laws.cold cimport Scaled, cold_status, scale_gas
from ..laws.density cimport ScaledLaws, scaled_laws
from ..laws.domain cimport excess_at, find_fault
from ..laws.rejection.trial cimport Envelopes
from ..simd.vector cimport (
    LANES, first_lanes, lanes, less, load, mask, minimum, prefetch, select, splat, store, vec,
    vectors,
)
from ..status cimport OK, Fault
from ..structs cimport BATCH, Extras, Gases, Trials


cdef Fault check_extras(const Gases* gases, const Extras* extras, int n) noexcept nogil:
    cdef Fault fault = Fault(OK, 0)
    cdef Scaled gas
    cdef vec mass, T, excess, q, status
    cdef int i, k
    for k in range(vectors(n)):
        i = k * LANES
        prefetch(gases.T + i + BATCH)
        prefetch(gases.mu + i + BATCH)
        mass, T, q = load(gases.mass + i), load(gases.T + i), load(gases.q + i)
        excess = excess_at(gases, i)
        status = cold_status(mass, T, load(gases.mu + i), excess, q)
        if extras.low and first_lanes(LANES) != lanes(
            plainly_in_reach(T, excess, load(extras.low + i), load(extras.high + i))
        ):
            gas = scale_gas(mass, T, excess, q)
            status = select(
                less(splat(OK), status), status,
                bin_status(&gas, T, q, load(extras.low + i), load(extras.high + i)),
            )
        if find_fault(status, i, n, &fault):
            break
    return fault


cdef void scale_extras(const Gases* gases, Extras* extras, Trials* trials, int n) noexcept nogil:
    cdef Scaled gas
    cdef ScaledLaws laws
    cdef Bin found
    cdef vec T, q
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        T, q = load(gases.T + i), load(gases.q + i)
        gas = scale_gas(load(gases.mass + i), T, excess_at(gases, i), q)
        laws = scaled_laws(gas.a, gas.gap, q, 0)
        store(trials.a + i, laws.a)
        store(trials.c + i, laws.c)
        store(trials.edge + i, laws.edge)
        store(extras.unit + i, gas.unit)
        store(extras.moving + i, gas.moving)
        if extras.low:
            found = scale_bin(&gas, T, q, load(extras.low + i), load(extras.high + i))
            store(trials.threshold + i, found.origin)
            store(trials.s0 + i, found.span)
            store(extras.top + i, found.top)


cdef void bin_envelopes(Trials* trials, int weight, int n) noexcept nogil:
    """Replace each envelope of a whole distribution with an envelope of the draw's bin."""
    cdef ScaledLaws laws
    cdef Envelopes hat
    cdef vec origin, peak
    cdef mask far
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        laws = ScaledLaws(load(trials.a + i), load(trials.c + i), load(trials.edge + i), weight)
        origin = load(trials.threshold + i)
        far = lift(&laws, origin)
        peak = select(far, splat(1e300), load(trials.height + i))
        hat = bin_envelope(&laws, origin, load(trials.s0 + i), peak)
        store(trials.c + i, laws.c)
        store(trials.edge + i, laws.edge)
        store(trials.x_minus + i, hat.x_minus)
        store(trials.x_plus + i, hat.x_plus)
        store(trials.tail + i, hat.tail)
        store(trials.height + i, hat.height)


cdef void place_in_bin(double low, double high, double* values, int n) noexcept nogil:
    """Turn offsets from `low` into momenta, capped at `high` against rounding."""
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        store(values + k * LANES, minimum(load(values + k * LANES) + low, splat(high)))
