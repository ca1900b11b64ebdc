"""Lagrange interpolation on the grid of integers, through the ORDER nearest nodes."""

import numpy as np

cimport cython
from libc.math cimport floor
from libc.stdint cimport int64_t


cpdef enum:
    ORDER = 10
    BELOW = 4  # nodes under the two that enclose a point

cdef double[ORDER] SCALES = [
    -1 / 362880.0, 1 / 40320.0, -1 / 10080.0, 1 / 4320.0, -1 / 2880.0,
    1 / 2880.0, -1 / 4320.0, 1 / 10080.0, -1 / 40320.0, 1 / 362880.0,
]


cdef inline int64_t node_weights(double x, double* weights) noexcept nogil:
    """Write the interpolation weights of the nodes around x, and return the first node."""
    cdef double first = floor(x) - <int>BELOW, left = 1.0, right = 1.0
    cdef int k
    x -= first
    for k in range(ORDER):
        weights[k] = left * SCALES[k]
        left *= x - k
    for k in range(ORDER - 1, -1, -1):
        weights[k] *= right
        right *= x - k
    return <int64_t>first


def stencils(const double[::1] x):
    """Return each point's first node, and its row of ORDER interpolation weights."""
    firsts, weights = np.empty(x.shape[0], np.int64), np.empty((x.shape[0], ORDER))
    cdef int64_t[::1] first = firsts
    cdef double[:, ::1] rows = weights
    cdef Py_ssize_t i
    for i in range(x.shape[0]):
        first[i] = node_weights(x[i], &rows[i, 0])
    return firsts, weights


@cython.wraparound(False)
def spread(
    const double[::1] x, const double[:, ::1] values, double[:, ::1] out,
    const int64_t[::1] columns=None,
):
    """Add each point's row of values to the rows of `out` near x, with interpolation weights.

    A sum of the values times a smooth function of x then needs that function only at the nodes.
    `columns` gives the column of `out` at which each point's values begin.
    """
    cdef double weights[ORDER]
    cdef Py_ssize_t i, j, k, first, column, width = values.shape[1]
    cdef const double* source
    cdef double* target
    if values.shape[0] != x.shape[0] or columns is not None and columns.shape[0] != x.shape[0]:
        raise ValueError("the shapes do not fit")
    for i in range(x.shape[0]):
        column = 0 if columns is None else columns[i]
        if not (
            <int>BELOW <= x[i] < out.shape[0] - <int>BELOW - 1
            and 0 <= column <= out.shape[1] - width
        ):
            raise ValueError("a point is outside the grid")
        first, source = node_weights(x[i], weights), &values[i, 0]
        for k in range(ORDER):
            target = &out[first + k, column]
            for j in range(width):
                target[j] += weights[k] * source[j]
