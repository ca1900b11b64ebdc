"""Evaluate Chebyshev series at many cells, and sum the Chebyshev moments of cells' weights."""

from libc.stdint cimport int64_t

from ..hadrons.fluid cimport (
    ABREAST, AXES, FEW_CELLS, MOMENTS, MOST_NODES, MOST_ORDERS, TERMS, Series, Weights,
)
from ..simd.vector cimport LANES, Aligned, exp, load, maximum, splat, store, vec, vectors
from ..structs cimport BATCH


cdef struct Moments:
    double rows[FEW_CELLS][MOMENTS]
    double in_x[MOST_NODES][FEW_CELLS]  # Chebyshev polynomials, by degree and cell
    double in_y[MOST_NODES][FEW_CELLS]
    Aligned aligned


cdef inline void lay_polynomials(vec x, int order, vec* values) noexcept nogil:
    cdef int j
    values[0], values[1] = splat(1.0), x
    for j in range(2, order):
        values[j] = 2.0 * x * values[j - 1] - values[j - 2]


cdef void lay_factors(const Series* series, const double* x, double* factors) noexcept nogil:
    """Evaluate the outer and inner factors of a series at ABREAST vectors of points."""
    cdef vec basis[ABREAST][AXES][MOST_ORDERS]
    cdef Py_ssize_t j, k, axis, first, second, last
    cdef Py_ssize_t outers = series.outer_factors, total = series.factors
    cdef const int64_t* degrees = series.degrees
    for axis in range(AXES):
        for k in range(ABREAST):
            lay_polynomials(load(x + axis * BATCH + k * LANES), series.orders[axis], basis[k][axis])
    for j in range(outers):
        first, second, last = degrees[j * AXES], degrees[j * AXES + 1], degrees[j * AXES + 4]
        for k in range(ABREAST):
            store(
                factors + (j * ABREAST + k) * LANES,
                (basis[k][0][first] * basis[k][1][second]) * basis[k][4][last],
            )
    for j in range(outers, total):
        first, second = degrees[j * AXES + 2], degrees[j * AXES + 3]
        for k in range(ABREAST):
            store(factors + (j * ABREAST + k) * LANES, basis[k][2][first] * basis[k][3][second])


cdef inline void sum_series(
    const Series* series, const double* factors, int first, int outputs, double* out
) noexcept nogil:
    cdef vec sums[3][ABREAST]
    cdef vec term
    cdef const double* outer
    cdef const double* inner
    cdef const double* coefficients
    cdef Py_ssize_t i, j, k
    for i in range(outputs):
        for k in range(ABREAST):
            sums[i][k] = splat(0.0)
    for j in range(series.terms):
        outer = factors + series.pairs[2 * j] * ABREAST * LANES
        inner = factors + series.pairs[2 * j + 1] * ABREAST * LANES
        coefficients = series.coefficients + j * series.outputs + first
        for k in range(ABREAST):
            term = load(outer + k * LANES) * load(inner + k * LANES)
            for i in range(outputs):
                sums[i][k] = sums[i][k] + term * coefficients[i]
    for i in range(outputs):
        for k in range(ABREAST):
            store(out + (first + i) * BATCH + k * LANES, sums[i][k])


cdef void exp_series(
    const Series* series, const double* x, double* room, double* out
) noexcept nogil:
    """Evaluate a series at BATCH points, and exponentiate the outputs that are logarithms.

    `x` has a row of BATCH for each axis, and `out` has one for each output.
    """
    cdef Py_ssize_t i, k
    cdef int done
    for k in range(BATCH // (ABREAST * LANES)):
        i, done = k * ABREAST * LANES, 0
        lay_factors(series, x + i, room)
        while done < series.outputs:  # a small, constant number keeps the sums in registers
            if series.outputs - done == 1:
                sum_series(series, room, done, 1, out + i)
                done += 1
            elif (series.outputs - done) % 3:
                sum_series(series, room, done, 2, out + i)
                done += 2
            else:
                sum_series(series, room, done, 3, out + i)
                done += 3
    for k in range(vectors(series.logarithms * BATCH)):
        store(out + k * LANES, exp(maximum(load(out + k * LANES), splat(-500.0))))


cdef inline void add_rows(
    const double* weights, const double* rows, int n, double* sums
) noexcept nogil:
    """Add n weighted rows of length MOMENTS to `sums`, in order."""
    cdef vec total[MOMENTS]
    cdef Py_ssize_t i, k
    for k in range(MOMENTS // LANES):
        total[k] = load(sums + k * LANES)
    for i in range(n):
        for k in range(MOMENTS // LANES):
            total[k] = total[k] + weights[i] * load(rows + i * MOMENTS + k * LANES)
    for k in range(MOMENTS // LANES):
        store(sums + k * LANES, total[k])


cdef void add_moments(const Weights* cells, int order, double* sums) noexcept nogil:
    """Add each cell's terms times T_i(x) T_j(y) to `sums`, for i < MOST_NODES and j < order.

    `sums` has a row of length MOMENTS for each value of cells.places and each j.
    """
    cdef Moments room
    cdef vec along[MOST_NODES]
    cdef Py_ssize_t i, j, k, first = 0, last
    for k in range(vectors(cells.count)):
        lay_polynomials(load(cells.x + k * LANES), MOST_NODES, along)
        for j in range(MOST_NODES):
            store(room.in_x[j] + k * LANES, along[j])
        lay_polynomials(load(cells.y + k * LANES), MOST_NODES, along)
        for j in range(MOST_NODES):
            store(room.in_y[j] + k * LANES, along[j])
    for i in range(cells.count):
        for j in range(MOST_NODES):
            for k in range(TERMS):
                room.rows[i][j * TERMS + k] = cells.terms[i][k] * room.in_x[j][i]
    while first < cells.count:
        last = first + 1
        while last < cells.count and cells.places[last] == cells.places[first]:
            last += 1
        for j in range(order):
            add_rows(
                room.in_y[j] + first, room.rows[first], <int>(last - first),
                sums + (cells.places[first] * order + j) * MOMENTS,
            )
        first = last
