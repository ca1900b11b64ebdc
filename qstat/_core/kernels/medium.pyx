"""The medium's occupation numbers, and the series that interpolate its coefficients."""

from libc.stdint cimport int64_t

from ..hadrons.fluid cimport AXES, MOST_ORDERS, MOST_OUTPUTS, Kinds, Series
from ..simd.vector cimport (
    LANES, absolute, expm1, less, load, maximum, minimum, select, splat, store, vec, vectors,
)


cdef inline vec exp(vec x) noexcept nogil:
    cdef vec grown = 1.0 + expm1(absolute(x))
    return select(less(x, splat(0.0)), splat(1.0) / grown, grown)


cdef void occupy(
    const Kinds* kinds, double beta, double* gaps, const double* gamma, int n, double* out
) noexcept nogil:
    """Sum m^4 f, m^5 F and m^6 F, with F = f (1 - q f), at each of n Lorentz factors.

    `gaps` has (m - mu)/T of each species, and is overwritten. `out` has three rows of n, a multiple
    of eight. It is quickest if species of equal mass follow one another.
    """
    cdef vec grown, f, plain, enhanced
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
                enhanced = enhanced + kinds.states[j] * f * (1.0 - kinds.q[j] * f)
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
    """The exponential of each output. `x` and `out` have rows of n, a multiple of eight."""
    cdef Py_ssize_t k
    if series.outputs <= 2:  # a constant number keeps the sums in registers
        sum_series(series, 2, x, out, n)
    else:
        sum_series(series, MOST_OUTPUTS, x, out, n)
    for k in range(vectors(series.outputs * n)):
        store(out + k * LANES, exp(maximum(load(out + k * LANES), splat(-500.0))))
