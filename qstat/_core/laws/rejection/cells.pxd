# Envelopes without root finding. A cell is a range of m/T and (m - mu)/T in the default tables.
# Arithmetic finds a law's cell, and the cell's scaled envelope bounds every law in that range.

from libc.stdint cimport uint64_t

from ...simd.vector cimport (
    lanes, less, load_pairs, mask, maximum, minimum, nearest, pair_address, select, splat, sqrt,
    to_index, uvec, vec,
)
from ...structs cimport (
    BOSE_COLUMNS, COLUMNS, DILUTE_COLUMNS, EDGE_STEPS, LAST_EDGE, PIVOT, ROWS, Envelope,
)
from ..density cimport ScaledLaws, headroom, momentum_of, phase_space
from .trial cimport Envelopes


cdef inline vec step_below(vec x, int steps) noexcept nogil:
    """Return floor(x), kept below `steps`. An integer x may give x - 1: both cells contain x."""
    return minimum(nearest(x - 0.5), splat(steps - 1))


cdef inline vec column_of(const ScaledLaws* laws, vec q) noexcept nogil:
    cdef vec zero = splat(0.0)
    cdef mask bose = less(q, zero), degenerate = less(zero, laws.edge)
    cdef vec fermi = step_below(DILUTE_COLUMNS * (laws.c - 1.0), DILUTE_COLUMNS + 1)
    cdef vec column, root
    # Skip the square roots that no lane needs.
    if lanes(degenerate):
        root = sqrt(1.0 + minimum(laws.edge, splat(LAST_EDGE)))
        column = (DILUTE_COLUMNS + 1.0) + step_below(EDGE_STEPS * (root - 1.0), 3 * EDGE_STEPS)
        fermi = select(degenerate, column, fermi)
    column = <double>BOSE_COLUMNS + q * (1.0 + fermi)
    if lanes(bose):
        return select(bose, step_below(BOSE_COLUMNS * sqrt(laws.c), BOSE_COLUMNS), column)
    return column


cdef inline uvec cell_address(
    const Envelope* cells, const ScaledLaws* laws, vec column
) noexcept nogil:
    """Return the address of the table cell whose envelope bounds each law's density."""
    cdef vec row = step_below(ROWS * laws.a / (laws.a + <double>PIVOT), ROWS)
    return pair_address(&cells.x_minus, to_index(2.0 * (COLUMNS * row + column)))


cdef inline Envelopes cell_envelopes(const uint64_t* at, const ScaledLaws* laws) noexcept nogil:
    """Load the envelopes of the cells at the addresses `at`, and scale them to the laws."""
    cdef Envelopes hat
    load_pairs(at, 0, &hat.x_minus, &hat.x_plus)
    load_pairs(at, 2, &hat.tail, &hat.height)
    # Cells above the pivot are stored for a = PIVOT and grow with sqrt(a).
    cdef vec size = maximum(laws.a * (1.0 / PIVOT), splat(1.0))
    cdef vec factor = sqrt(size)
    if laws.weight:
        size = size * size
    hat = Envelopes(hat.x_minus * factor, hat.x_plus * factor, hat.tail * factor, hat.height * size)
    if lanes(less(splat(LAST_EDGE), laws.edge)):
        bound_degenerate(laws, &hat)
    return hat


cdef inline void bound_degenerate(const ScaledLaws* laws, Envelopes* hat) noexcept nogil:
    """Bound laws past the table's last column by the filled Fermi sphere and a Boltzmann tail."""
    cdef mask outside = less(splat(LAST_EDGE), laws.edge)
    cdef vec p = momentum_of(laws.a, laws.edge)
    cdef vec energy = laws.a + laws.edge
    cdef vec speed = p / energy
    hat.x_minus = select(outside, p, hat.x_minus)
    hat.x_plus = select(outside, p, hat.x_plus)
    hat.tail = select(outside, p / (p * speed - (2.0 + laws.weight * speed * speed)), hat.tail)
    hat.height = select(outside, phase_space(laws, p, energy) * headroom(laws.edge), hat.height)
