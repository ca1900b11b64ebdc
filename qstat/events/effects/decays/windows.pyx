"""Sums over ancestors and their windows of rapidity w; folding.py explains them."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t


@cython.wraparound(False)
def node_sums(histogram, const double[:, ::1] weights, const double[::1] scales):
    """Sum a histogram's rows at each node of mass, once for each row of `weights`."""
    cdef const int64_t[::1] rows = histogram.rows, ends = histogram.ends, widths = histogram.widths
    cdef const float[::1] numbers = histogram.numbers
    cdef const float* row = &numbers[0]
    result = np.zeros((ends.shape[0] - 1, weights.shape[0], histogram.widths.max()))
    cdef double[:, :, ::1] out = result
    cdef Py_ssize_t node, i, j, k
    cdef double factor
    for node in range(out.shape[0]):
        for i in range(ends[node], ends[node + 1]):
            for k in range(weights.shape[0]):
                factor = weights[k, rows[i]] * scales[rows[i]]
                for j in range(widths[i]):
                    out[node, k, j] += factor * row[j]
            row += widths[i]
    return result


@cython.wraparound(False)
def window_sums(
    const double[:, ::1] integrand, const double[::1] cosh, const double[::1] rule,
    const double[::1] inverse, const double[::1] ratio, Py_ssize_t count,
):
    """Return two rows, with an entry for each a: sums over b of integrals from |a - b| to a + b.

    The first row sums `inverse` times the integral of cosh(w) `integrand`, and the second `ratio`
    times the integral of `integrand`, which has a row for each w and a column for each b. `rule`
    integrates between its two central nodes; the first such interval starts at w = 0.
    """
    cdef Py_ssize_t i, j, k, near, far, width = integrand.shape[1]
    cdef Py_ssize_t last = integrand.shape[0] - rule.shape[0] + 1
    if last < 1 or len(cosh) != len(integrand) or not len(inverse) == len(ratio) == width:
        raise ValueError("the shapes do not fit")
    result = np.zeros((2, count))
    cdef double[:, ::1] out = result
    cdef double[:, ::1] first = np.zeros((last + 1, width)), second = np.zeros((last + 1, width))
    cdef double plain, weighted
    for i in range(last - 1, -1, -1):  # the integrals from each w upwards
        for j in range(width):
            first[i, j], second[i, j] = first[i + 1, j], second[i + 1, j]
        for k in range(rule.shape[0]):
            plain, weighted = rule[k], rule[k] * cosh[i + k]
            for j in range(width):
                first[i, j] += weighted * integrand[i + k, j]
                second[i, j] += plain * integrand[i + k, j]
    for i in range(count):
        plain = weighted = 0.0
        for j in range(width):
            near, far = min(max(i - j, j - i), last), min(i + j + 1, last)
            weighted += inverse[j] * (first[near, j] - first[far, j])
            plain += ratio[j] * (second[near, j] - second[far, j])
        out[0, i], out[1, i] = weighted, plain
    return result
