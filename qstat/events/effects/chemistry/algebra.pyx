"""The linear algebra of Newton's method. Unlike that of BLAS, its bits never vary."""

import numpy as np

cimport cython
from libc.math cimport fabs


@cython.wraparound(False)
def totals_over_masses(
    const double[:, :, ::1] integrals, const double[:, ::1] factors,
    const double[:, :, ::1] weights,
):
    """Values and slopes, with a row for each species and a column for each of its `weights`.

    `integrals` has the four of `thermal_integrals`. The last column weighs the entropy, and the
    others the number.
    """
    cdef Py_ssize_t i, j, k, part, last = weights.shape[2] - 1
    if not np.shape(integrals)[1:] == np.shape(factors) == np.shape(weights)[:2]:
        raise ValueError("the shapes do not fit")
    result = np.zeros((2, weights.shape[0], last + 1))
    cdef double[:, :, ::1] out = result
    cdef double number, entropy
    for part in range(2):
        for i in range(weights.shape[0]):
            for j in range(weights.shape[1]):
                number = integrals[part, i, j] * factors[i, j]
                for k in range(last):
                    out[part, i, k] += number * weights[i, j, k]
                entropy = integrals[2 + part, i, j] * factors[i, j]
                out[part, i, last] += entropy * weights[i, j, last]
    return result


@cython.wraparound(False)
def solve(matrix, right):
    """By elimination, with partial pivoting."""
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
