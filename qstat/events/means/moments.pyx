"""The cells' part of the Cooper-Frye integral: their weights times Chebyshev polynomials."""

import numpy as np

cimport cython

from qstat._core.hadrons.fluid cimport FEW_CELLS, MOST_NODES, TERMS, FluidKernels, Weights
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.structs cimport WIDEST


@cython.wraparound(False)
def moments(
    first, second, const double[::1] volume, const double[::1] s, const double[::1] v0,
    const double[::1] speeds,
):
    """Sum each term of the flux weight over the cells, times Chebyshev polynomials on two axes.

    The result's indices are the place of v0 among `speeds`, the degrees along the `Axis` `second`
    and along `first`, and the term: volume, s, s v0 or s v0^2. Cells sorted by v0 are fastest.
    """
    cdef const FluidKernels* kernels = <const FluidKernels*>kernels_for(WIDEST).fluids
    cdef const double[::1] x = first.values, y = second.values
    cdef double x_low = first.low, x_scale = first.scale, y_low = second.low, y_scale = second.scale
    cdef int order = second.nodes.size
    if max(order, first.nodes.size) > MOST_NODES:
        raise ValueError("there are too many nodes")
    result = np.zeros((speeds.shape[0] + 1, order, MOST_NODES, TERMS))
    cdef double[:, :, :, ::1] sums = result
    cdef Weights cells
    cdef Py_ssize_t i, k, start = 0, place = 0
    with nogil:
        for k in range(FEW_CELLS):
            cells.x[k] = cells.y[k] = 0.0
        while start < x.shape[0]:
            cells.count = <int>min(x.shape[0] - start, FEW_CELLS)
            for k in range(cells.count):
                i = start + k
                while place < speeds.shape[0] and speeds[place] < v0[i]:
                    place += 1
                while place and not speeds[place - 1] < v0[i]:
                    place -= 1
                cells.places[k] = place
                cells.x[k] = (x[i] - x_low) * x_scale - 1.0
                cells.y[k] = (y[i] - y_low) * y_scale - 1.0
                cells.terms[k][0], cells.terms[k][1] = volume[i], s[i]
                cells.terms[k][2], cells.terms[k][3] = s[i] * v0[i], s[i] * v0[i] * v0[i]
            kernels.add_moments(&cells, order, &sums[0, 0, 0, 0])
            start += cells.count
    return result[:, :, :first.nodes.size]
