"""From the shear stress of cells in their rest frames to their rows of corrections."""

import numpy as np

cimport cython
from libc.math cimport fabs

from qstat._core.hadrons.fluid cimport squared_norm
from qstat._core.simd.vector cimport maximum, minimum, sqrt, vec

# A symmetric tensor in space is xx, xy, xz, yy, yz, zz, as in fluid.pxd. `shear` has a row for each
# component, and then a row for the norm.


cdef inline vec lowest_eigenvalue(const vec* t) noexcept nogil:
    """Return the lowest eigenvalue of a traceless symmetric tensor.

    The eigenvalue of largest modulus is never degenerate, so Newton's method finds it fast.
    """
    cdef vec r = sqrt(squared_norm(t) / 6.0), y = 1.0
    if r < 1e-90:
        return 0.0
    cdef vec determinant = (
        t[0] * (t[3] * t[5] - t[4] * t[4]) - t[1] * (t[1] * t[5] - t[4] * t[2])
        + t[2] * (t[1] * t[4] - t[3] * t[2])
    )
    cdef vec level = minimum(fabs(determinant) / (2.0 * r * r * r), 1.0)
    cdef int _
    y = 0.8660254037844386 + level * (0.1635 - 0.0295 * level)
    for _ in range(3):
        y = (8.0 * y * y * y + level) / (12.0 * y * y - 3.0)
    return -r * (2.0 * y if determinant < 0.0 else y + sqrt(maximum(3.0 - 3.0 * y * y, 0.0)))


@cython.wraparound(False)
def shear_factors(const double[:, ::1] shear, const double[::1] pressure):
    """Return the largest factor on each cell's shear, up to 1, that leaves no pressure negative."""
    result = np.ones(pressure.shape[0])
    cdef double[::1] out = result
    cdef vec tensor[6]
    cdef vec lowest
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(pressure.shape[0]):
            if 0.82 * shear[6, i] > pressure[i]:  # no eigenvalue exceeds sqrt(2/3) of the norm
                for j in range(6):
                    tensor[j] = shear[j, i]
                lowest = lowest_eigenvalue(tensor)
                if -lowest > pressure[i]:
                    out[i] = maximum(pressure[i], 0.0) / maximum(-lowest, 1e-300)
    return result


@cython.wraparound(False)
def fill_corrections(
    const double[:, ::1] shear, const double[::1] factors, const double[:] diagonal,
    const double[:, :] terms, double[:, ::1] rows,
):
    """Fill each row with the tensor factor * shear + diagonal * identity, and then the terms."""
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(6):
                rows[i, j] = shear[j, i] * factors[i]
            rows[i, 0] += diagonal[i]
            rows[i, 3] += diagonal[i]
            rows[i, 5] += diagonal[i]
            for j in range(rows.shape[1] - 6):
                rows[i, 6 + j] = terms[j, i]
