"""Linear algebra for Newton's method that, unlike BLAS, has the same bits on every processor."""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t


@cython.wraparound(False)
def totals_over_masses(
    const double[:, :, ::1] integrals, const double[:, ::1] factors,
    const int64_t[:, ::1] places, const double[:, ::1] weights, Py_ssize_t columns,
):
    """Sum densities and their derivatives by mu/T over masses, into a row for each species.

    `integrals` has the four results of `thermal_integrals`. `places` has the species and the column
    of each row of `weights`. The last column is the entropy, and the others are numbers.
    """
    cdef Py_ssize_t n, i, j, k, part
    result = np.zeros((2, factors.shape[0], columns))
    cdef double[:, :, ::1] out = result
    cdef double value, slope
    for n in range(places.shape[0]):
        i, k = places[n, 0], places[n, 1]
        part, value, slope = 2 * (k == columns - 1), 0.0, 0.0
        for j in range(factors.shape[1]):
            value += integrals[part, i, j] * factors[i, j] * weights[n, j]
            slope += integrals[part + 1, i, j] * factors[i, j] * weights[n, j]
        out[0, i, k], out[1, i, k] = value, slope
    return result


@cython.wraparound(False)
def solve(matrix, right):
    """Solve ``matrix @ x = right`` by Gauss-Jordan elimination with partial pivoting."""
    cdef double[:, ::1] rows = np.ascontiguousarray(np.column_stack([matrix, right]))
    cdef Py_ssize_t i, j, k, best, n = rows.shape[0]
    cdef double factor
    if rows.shape[1] != n + 1:
        raise ValueError("the shapes do not fit")
    for i in range(n):
        best = i
        for j in range(i, n):
            best = j if fabs(rows[j, i]) > fabs(rows[best, i]) else best
        factor = rows[best, i]
        for k in range(n + 1):
            rows[best, k], rows[i, k] = rows[i, k], rows[best, k] / factor
        for j in range(n):
            factor = rows[j, i] * (j != i)
            for k in range(n + 1):
                rows[j, k] -= factor * rows[i, k]
    return np.asarray(rows)[:, n]
