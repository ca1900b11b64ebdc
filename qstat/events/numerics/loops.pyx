"""Loops over arrays. Unlike those of NumPy and BLAS, their bits never vary."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from qstat._core.hadrons.fluid cimport AXES, MOST_ORDERS, MOST_OUTPUTS, FluidKernels, Series
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.simd.vector cimport expm1, log
from qstat._core.structs cimport BATCH, WIDEST

LIMITS = AXES, MOST_ORDERS, MOST_OUTPUTS


@cython.wraparound(False)
def exp_series(
    const int64_t[:, ::1] degrees, const double[:, ::1] coefficients, const double[::1] centre,
    const double[::1] scale, const double[:, ::1] points, double[:, ::1] out, int logarithms,
):
    """Sum series in (points - centre) * scale, and take the exponential of the first few."""
    cdef const FluidKernels* kernels = <const FluidKernels*>kernels_for(WIDEST).fluids
    cdef double x[AXES * BATCH]
    cdef double values[MOST_OUTPUTS * BATCH]
    cdef Series series
    cdef Py_ssize_t i, axis, start = 0, n = points.shape[1]
    cdef int taken
    orders = np.max(degrees, axis=0) + 1
    if (
        degrees.shape[1] != AXES or coefficients.shape[1] != MOST_OUTPUTS or out.shape[1] != n
        or logarithms > out.shape[0]
        or max(orders) > MOST_ORDERS or points.shape[0] > AXES or out.shape[0] > MOST_OUTPUTS
    ):
        raise ValueError("the shapes do not fit")
    series.degrees, series.coefficients = &degrees[0, 0], &coefficients[0, 0]
    series.terms, series.outputs, series.orders = <int>len(degrees), <int>len(out), orders
    series.logarithms = logarithms
    with nogil:
        for i in range(AXES * BATCH):
            x[i] = 0.0
        while start < n:
            taken = <int>min(n - start, BATCH)
            for axis in range(points.shape[0]):
                for i in range(taken):
                    x[axis * BATCH + i] = (points[axis, start + i] - centre[axis]) * scale[axis]
            kernels.exp_series(&series, x, values, BATCH)
            for axis in range(series.outputs):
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


def steady_expm1(double[::1] values):
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        values[i] = expm1(values[i])


def steady_log(double[::1] values):
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        values[i] = log(values[i])
