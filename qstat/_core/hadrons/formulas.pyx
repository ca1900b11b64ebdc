"""Apply the formulas of formulas.pxd to arrays, in one pass and without temporary arrays."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport Aligned
from ..structs cimport BATCH, WIDEST
from .fluid cimport FluidKernels


cdef extern from * nogil:
    void prefetch "__builtin_prefetch" (const void*)


#: The numbers of arguments and of results.
cdef dict SHAPES = {
    EXP: (1, 1), EXPM1: (1, 1), LOG: (1, 1), REST_ELEMENT: (7, 3), VOLUME: (7, 2),
    PAIRED_VOLUME: (7, 2), REST_SHEAR: (13, 8), REST_SHEAR_FROM_MILNE: (15, 8),
}


cdef struct Columns:
    double rows[MOST_COLUMNS][BATCH]
    Aligned aligned


cdef inline Py_ssize_t start_of_run(const int64_t* indices, Py_ssize_t n) noexcept nogil:
    """Return the first index if the indices are consecutive, and otherwise -1."""
    cdef int64_t gaps = 0
    cdef Py_ssize_t i
    for i in range(n):
        gaps |= indices[i] - i - indices[0]
    return -1 if gaps else indices[0]


@cython.wraparound(False)
def evaluate(int formula, columns, const int64_t[::1] chosen=None):
    """Apply a formula to the columns, or only at the indices `chosen`. Return a row per result."""
    cdef const FluidKernels* kernels = <const FluidKernels*>kernels_for(WIDEST).fluids
    cdef const double* given[MOST_COLUMNS]
    cdef const double[::1] column
    cdef Columns batch
    cdef Py_ssize_t i, j, n, first, start = 0, length = len(columns[0])
    cdef Py_ssize_t total = length if chosen is None else chosen.shape[0]
    cdef int arguments, results
    arguments, results = SHAPES[formula]
    held = [np.ascontiguousarray(each, np.float64) for each in columns]
    if len(held) != arguments or {len(each) for each in held} != {length}:
        raise ValueError("the shapes do not fit")
    result = np.empty((results, total))
    cdef double[:, ::1] out = result
    for j in range(arguments if total else 0):
        column = held[j]
        given[j] = &column[0]
    with nogil:
        while start < total:
            n = min(total - start, BATCH)
            first = start if chosen is None else start_of_run(&chosen[start], n)
            for j in range(arguments):
                if first >= 0:
                    memcpy(batch.rows[j], given[j] + first, n * sizeof(double))
                    for i in range(first + n, min(first + 2 * n, length), 8):
                        prefetch(given[j] + i)  # the next batch, a cache line at a time
                else:
                    for i in range(n):
                        batch.rows[j][i] = given[j][chosen[start + i]]
                for i in range(n, (n + WIDEST - 1) // WIDEST * WIDEST):
                    batch.rows[j][i] = batch.rows[j][0]
            kernels.apply_formula(formula, batch.rows[0], <int>n)
            for j in range(results):
                memcpy(&out[j, start], batch.rows[j], n * sizeof(double))
            start += n
    return result
