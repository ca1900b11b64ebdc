"""The medium's occupation numbers, and the series that interpolate its coefficients."""

from libc.stdint cimport int64_t

from ..hadrons.fluid cimport ALL_SUMS, AXES, MOST_ORDERS, MOST_OUTPUTS, PLAIN_SUMS, Kinds, Series
from ..simd.vector cimport (
    LANES, absolute, expm1, less, load, maximum, minimum, select, splat, store, vec, vectors,
)


cdef inline vec exp(vec x) noexcept nogil:
    cdef vec grown = 1.0 + expm1(absolute(x))
    return select(less(x, splat(0.0)), splat(1.0) / grown, grown)


cdef inline void add_by_charge(
    const Kinds* kinds, Py_ssize_t j, double weight, vec enhanced, double* out, int n
) noexcept nogil:
    """One species' part of m^5 F X, and of m^4 F X Y in the order of a symmetric tensor."""
    cdef double factor
    cdef int x, y, row = 3
    for x in range(3):
        factor = weight * kinds.charges[x][j]
        if factor:
            store(out + x * n, load(out + x * n) + (factor * kinds.mass[j]) * enhanced)
            for y in range(x, 3):
                store(
                    out + (row + y - x) * n,
                    load(out + (row + y - x) * n) + (factor * kinds.charges[y][j]) * enhanced,
                )
        row += 3 - x


cdef void occupy(
    const Kinds* kinds, double beta, double* gaps, const double* gamma, int n, int rows, double* out
) noexcept nogil:
    """Sum m^4 f, m^5 F and m^6 F, with F = f (1 - q f), at each of n Lorentz factors.

    `gaps` has (m - mu)/T of each species, and is overwritten. `out` has rows of n, a multiple of
    eight: PLAIN_SUMS, or ALL_SUMS. It is quickest if species of equal mass follow one another.
    """
    cdef vec grown, f, own, plain, enhanced
    cdef double mass, weight
    cdef Py_ssize_t i, j, k, last, first = 0
    for k in range(vectors(kinds.count)):
        store(gaps + k * LANES, exp(load(gaps + k * LANES)))
    while first < kinds.count:
        mass, last = kinds.mass[first], first + 1
        while last < kinds.count and kinds.mass[last] == mass:
            last += 1
        weight = (mass * mass) * (mass * mass)
        for k in range(vectors(n)):
            i = k * LANES
            grown = expm1((load(gamma + i) - 1.0) * (mass * beta))
            plain, enhanced = splat(0.0), splat(0.0)
            for j in range(first, last):
                # The tail is cut off before it reaches numbers that are slow to multiply.
                f = minimum(grown * gaps[j] + (gaps[j] + kinds.q[j]), splat(1e100))
                f = splat(1.0) / maximum(f, splat(1e-15))
                plain = plain + kinds.states[j] * f
                own = kinds.states[j] * f * (1.0 - kinds.q[j] * f)
                enhanced = enhanced + own
                if rows == ALL_SUMS:
                    add_by_charge(kinds, j, weight, own, out + PLAIN_SUMS * n + i, n)
            store(out + i, load(out + i) + weight * plain)
            store(out + n + i, load(out + n + i) + (weight * mass) * enhanced)
            store(out + 2 * n + i, load(out + 2 * n + i) + (weight * mass * mass) * enhanced)
        first = last


cdef inline void sum_series(
    const Series* series, int outputs, const double* x, double* out, int n
) noexcept nogil:
    cdef vec basis[AXES][MOST_ORDERS]
    cdef vec sums[MOST_OUTPUTS]
    cdef vec term
    cdef const int64_t* degree
    cdef Py_ssize_t i, j, k, axis
    for k in range(vectors(n)):
        i = k * LANES
        for axis in range(AXES):
            basis[axis][0], basis[axis][1] = splat(1.0), load(x + axis * n + i)
            for j in range(2, series.orders[axis]):
                basis[axis][j] = 2.0 * basis[axis][1] * basis[axis][j - 1] - basis[axis][j - 2]
        for j in range(outputs):
            sums[j] = splat(0.0)
        for j in range(series.terms):
            degree = series.degrees + j * AXES
            term = (basis[0][degree[0]] * basis[1][degree[1]]) * basis[4][degree[4]]
            term = term * (basis[2][degree[2]] * basis[3][degree[3]])
            for axis in range(outputs):
                sums[axis] = sums[axis] + term * series.coefficients[j * MOST_OUTPUTS + axis]
        for j in range(outputs):
            store(out + j * n + i, sums[j])


cdef void exp_series(const Series* series, const double* x, double* out, int n) noexcept nogil:
    """Each output, or the exponential of a logarithm. `x` and `out` have rows of n."""
    cdef Py_ssize_t k
    if series.outputs <= 2:  # a constant number keeps the sums in registers
        sum_series(series, 2, x, out, n)
    elif series.outputs <= 4:
        sum_series(series, 4, x, out, n)
    else:
        sum_series(series, MOST_OUTPUTS, x, out, n)
    for k in range(vectors(series.logarithms * n)):
        store(out + k * LANES, exp(maximum(load(out + k * LANES), splat(-500.0))))
