"""Loops over arrays that, unlike NumPy and BLAS, give the same bits on every processor."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uintptr_t
from libc.string cimport memcpy

from qstat._core.hadrons.fluid cimport ABREAST, AXES, MOST_ORDERS, FluidKernels, Series
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.simd.vector cimport maximum, minimum
from qstat._core.structs cimport BATCH, WIDEST

LIMITS = AXES, MOST_ORDERS


@cython.wraparound(False)
cdef void shear(
    const double[:, :] points, const double[:, ::1] slopes, Py_ssize_t start, int n, double* x
) noexcept nogil:
    """Write n sheared points to x, in a row of BATCH for each axis, padded with the first point."""
    cdef Py_ssize_t i, later, earlier
    cdef double slope
    cdef double* row
    for later in range(points.shape[0]):
        row = x + later * BATCH
        memcpy(row, &points[later, start], n * sizeof(double))
        for i in range(n, BATCH):
            row[i] = row[0]
        for earlier in range(later):
            slope = slopes[later, earlier]
            for i in range(BATCH if slope else 0):
                row[i] -= slope * x[earlier * BATCH + i]


cdef int check_points(const double[:, :] points, const double[:, ::1] slopes) except -1:
    if (
        not points.shape[0] == slopes.shape[0] == slopes.shape[1] <= AXES
        or points.shape[1] > 1 and points.strides[1] != sizeof(double)
    ):
        raise ValueError("the shapes do not fit")
    return 0


@cython.wraparound(False)
def sheared_box(const double[:, :] points, const double[:, ::1] slopes):
    """Return the minimum and maximum of each variable, minus its slopes times the earlier ones."""
    cdef double x[AXES * BATCH]
    cdef Py_ssize_t i, start = 0, n = points.shape[1]
    check_points(points, slopes)
    ends = np.full((2, points.shape[0] * BATCH), [[np.inf], [-np.inf]])
    cdef double[::1] low = ends[0], high = ends[1]
    with nogil:
        while start < n:
            shear(points, slopes, start, <int>min(n - start, BATCH), x)
            for i in range(low.shape[0]):
                low[i], high[i] = minimum(low[i], x[i]), maximum(high[i], x[i])
            start += BATCH
    ends = ends.reshape(2, -1, BATCH)
    return ends[0].min(axis=1), ends[1].max(axis=1)


@cython.final
cdef class ExpSeries:
    """Chebyshev series in (sheared points - centre) * scale. Threads may share an instance.

    The first `logarithms` outputs are exponentiated. `degrees` and `coefficients` have a row for
    each term.
    """

    cdef Series series
    cdef const double[:, ::1] slopes
    cdef const double[::1] centre, scale
    cdef tuple memory

    def __init__(
        self, degrees, const double[:, ::1] coefficients, int logarithms, slopes, centre, scale
    ):
        orders = degrees.max(axis=0) + 1
        if (
            degrees.shape != (len(coefficients), AXES) or max(orders) > MOST_ORDERS
            or logarithms > coefficients.shape[1] or not len(slopes) == len(centre) == len(scale)
        ):
            raise ValueError("the shapes do not fit")
        inner = np.array([0, 0, 1, 1, 0])
        keys = [np.ravel_multi_index((degrees * part).T, orders) for part in (1 - inner, inner)]
        (outer_keys, outers), (inner_keys, inners) = [np.unique(k, False, True) for k in keys]
        keys = np.concatenate([outer_keys, inner_keys])
        cdef int64_t[:, ::1] factors = np.column_stack(np.unravel_index(keys, orders))
        cdef int64_t[:, ::1] pairs = np.column_stack([outers, len(outer_keys) + inners])
        self.slopes, self.centre, self.scale = slopes, centre, scale
        self.memory = factors, pairs, coefficients
        self.series.degrees, self.series.pairs = &factors[0, 0], &pairs[0, 0]
        self.series.coefficients, self.series.orders = &coefficients[0, 0], orders
        self.series.factors, self.series.outer_factors = len(keys), len(outer_keys)
        self.series.terms, self.series.outputs = len(degrees), <int>coefficients.shape[1]
        self.series.logarithms = logarithms

    @cython.wraparound(False)
    def evaluate(self, every, result, piece):
        """Evaluate the series at ``every[:, piece]``, into ``result[:, piece]``."""
        cdef const double[:, :] points = every[:, piece]
        cdef double[:, :] out = result[:, piece]
        cdef const FluidKernels* kernels = <const FluidKernels*>kernels_for(WIDEST).fluids
        cdef Py_ssize_t i, axis, start = 0, n = points.shape[1], outputs = self.series.outputs
        cdef int taken
        cdef double centre, scale
        check_points(points, self.slopes)
        if out.shape[0] != outputs or out.shape[1] != n:
            raise ValueError("the shapes do not fit")
        cdef double[::1] room = np.zeros(
            (AXES + outputs) * BATCH + (self.series.factors * ABREAST + 1) * WIDEST
        )
        cdef double* x = &room[-<uintptr_t>&room[0] % 64 // sizeof(double)]  # on a cache line
        cdef double* values = x + AXES * BATCH
        with nogil:
            while start < n:
                taken = <int>min(n - start, BATCH)
                shear(points, self.slopes, start, taken, x)
                for axis in range(points.shape[0]):
                    centre, scale = self.centre[axis], self.scale[axis]
                    for i in range(axis * BATCH, (axis + 1) * BATCH):
                        x[i] = (x[i] - centre) * scale
                kernels.exp_series(&self.series, x, values + outputs * BATCH, values)
                for axis in range(outputs):
                    for i in range(taken):
                        out[axis, start + i] = values[axis * BATCH + i]
                start += taken


@cython.wraparound(False)
def add_product(const double[:, :] left, const double[:, ::1] right, double[:, ::1] out):
    cdef Py_ssize_t i, j, k, n = out.shape[1]
    cdef const double* row
    cdef double* target
    cdef double factor
    if left.shape[0] != out.shape[0] or left.shape[1] != right.shape[0] or right.shape[1] != n:
        raise ValueError("the shapes do not fit")
    with nogil:
        for k in range(right.shape[0] if n else 0):
            row = &right[k, 0]
            for i in range(out.shape[0]):
                factor, target = left[i, k], &out[i, 0]
                for j in range(n if factor else 0):
                    target[j] += factor * row[j]


cdef double pairwise_sum(const double* terms, Py_ssize_t n) noexcept nogil:
    """Halve the terms until at most 128 are left, and add those in eight running sums."""
    cdef Py_ssize_t i, k, half = n // 16 * 8, whole = n // 8 * 8
    cdef double total = 0.0
    cdef double s[8]
    if n > 128:
        return pairwise_sum(terms, half) + pairwise_sum(terms + half, n - half)
    if whole:
        for k in range(8):
            s[k] = terms[k]
        for i in range(8, whole, 8):
            for k in range(8):
                s[k] += terms[i + k]
        total += ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
    for i in range(whole, n):
        total += terms[i]
    return total


@cython.wraparound(False)
def pairwise_sums(const double[:, ::1] rows):
    """Return the sum of each row. Seeds depend on the order of the additions."""
    result = np.zeros(rows.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0] if rows.shape[1] else 0):
            out[i] = pairwise_sum(&rows[i, 0], rows.shape[1])
    return result


@cython.wraparound(False)
def chebyshev_values(const double[::1] x, const double[::1] series):
    """Evaluate a Chebyshev series by Clenshaw's recurrence, in the order of NumPy's chebval."""
    result = np.empty(x.shape[0])
    cdef double[::1] out = result
    cdef double first[BATCH]
    cdef double second[BATCH]
    cdef Py_ssize_t i, k, n, start = 0
    cdef double before
    with nogil:
        while start < x.shape[0]:
            n = min(x.shape[0] - start, BATCH)
            for i in range(n):
                first[i] = second[i] = 0.0
            for k in range(series.shape[0] - 1, -1, -1):
                for i in range(n):
                    before = first[i]
                    first[i] = series[k] - second[i]
                    second[i] = before + second[i] * (2.0 * x[start + i])
            for i in range(n):
                out[start + i] = first[i] + second[i] * x[start + i]
            start += n
    return result
