"""Set-up for draws that each have their own law (a distribution with its parameters).

The kernels check and scale the parameters, and look up an envelope instead of solving for one.
"""

from libc.stdint cimport uint64_t

from ..laws.density cimport ScaledLaws, scaled_laws
from ..laws.domain cimport excess_at, find_fault, gas_status, plainly_inside
from ..laws.rejection.cells cimport cell_address, cell_envelopes, column_of
from ..laws.rejection.trial cimport Envelopes
from ..simd.vector cimport LANES, first_lanes, lanes, load, prefetch, store, ustore, vec, vectors
from ..status cimport OK, Fault
from ..structs cimport BATCH, ROOM, Envelope, Gases, Trials


cdef Fault check_gases(const Gases* gases, int n) noexcept nogil:
    cdef Fault fault = Fault(OK, 0)
    cdef vec mass, T, excess, q
    cdef int i, k
    for k in range(vectors(n)):
        i = k * LANES
        mass, T = load(gases.mass + i), load(gases.T + i)
        excess, q = excess_at(gases, i), load(gases.q + i)
        if lanes(plainly_inside(mass, T, excess, q)) == first_lanes(LANES):
            continue
        if find_fault(gas_status(mass, T, load(gases.mu + i), excess, q), i, n, &fault):
            break
    return fault


cdef inline vec gap_at(const Gases* gases, Py_ssize_t i) noexcept nogil:
    return (0.0 - excess_at(gases, i)) / load(gases.T + i)


cdef void scale_gases(const Gases* given, Trials* trials, int n) noexcept nogil:
    """Fill in a, c and edge. Each vector's exponential overlaps the next vector's division."""
    cdef Gases gases = given[0]
    cdef ScaledLaws laws
    cdef vec gap, following = gap_at(&gases, 0)
    cdef Py_ssize_t i, k, last = vectors(n) - 1
    for k in range(last + 1):
        i = k * LANES
        # Prefetch the next batch, which helps if `gases` points into the caller's arrays.
        prefetch(gases.mass + i + BATCH)
        prefetch(gases.T + i + BATCH)
        prefetch(gases.mu + i + BATCH)
        gap = following
        if k < last:
            following = gap_at(&gases, i + LANES)
        store(trials.a + i, load(gases.mass + i) / load(gases.T + i))
        laws = scaled_laws(load(trials.a + i), gap, load(gases.q + i), 0)
        store(trials.c + i, laws.c)
        store(trials.edge + i, laws.edge)


cdef inline ScaledLaws laws_at(const Trials* trials, int weight, Py_ssize_t i) noexcept nogil:
    return ScaledLaws(load(trials.a + i), load(trials.c + i), load(trials.edge + i), weight)


cdef void look_up(
    const Envelope* cells, const double* q, Trials* trials, int weight, int n
) noexcept nogil:
    """Fill the envelope columns from the cells of the default tables."""
    cdef uint64_t at[ROOM]
    cdef ScaledLaws laws
    cdef Envelopes hat
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        laws = laws_at(trials, weight, i)
        store(at + i, column_of(&laws, load(q + i)))
    for k in range(vectors(n)):
        i = k * LANES
        laws = laws_at(trials, weight, i)
        ustore(at + i, cell_address(cells, &laws, load(at + i)))
    for k in range(vectors(n)):
        i = k * LANES
        laws = laws_at(trials, weight, i)
        hat = cell_envelopes(at + i, &laws)
        store(trials.x_minus + i, hat.x_minus)
        store(trials.x_plus + i, hat.x_plus)
        store(trials.tail + i, hat.tail)
        store(trials.height + i, hat.height)
