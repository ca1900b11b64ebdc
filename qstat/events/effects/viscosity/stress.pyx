"""The shear stress of each cell, from the components that were given to those in its rest frame."""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t

from qstat._core.hadrons.fluid cimport contract, dot
from qstat._core.simd.vector cimport maximum, minimum, sqrt, vec

# A symmetric tensor in space is xx, xy, xz, yy, yz, zz, as in fluid.pxd.


cdef inline vec squared_norm(const vec* t) noexcept nogil:
    return t[0] * t[0] + t[3] * t[3] + t[5] * t[5] + 2.0 * (t[1] * t[1] + t[2] * t[2] + t[4] * t[4])


cdef inline vec lowest_eigenvalue(const vec* t) noexcept nogil:
    """Of a traceless tensor. The one of largest size is never double, so Newton finds it fast."""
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
def rest_shear(
    const double[:, :] stress, const double[:, :] flow, const double[:, :] position,
    bint is_milne, const int64_t[::1] chosen, int width=8,
):
    """For the chosen cells, rows of the traceless tensor in the rest frame, and more columns.

    The next two are its norm, and by what share of that it was not transverse and traceless.
    Only the spatial components are used: a projection of all ten would multiply their rounding by
    gamma^4. With `is_milne` they lie along the Milne axes of each cell.
    """
    result = np.empty((chosen.shape[0], max(width, 8)))
    cdef double[:, ::1] out = result
    cdef vec t[6]
    cdef vec u[3]
    cdef vec own[3]
    cdef vec mixed[3]
    cdef vec gamma, own_gamma, tau, twice, off, size, inverse, cosh = 1.0, sinh = 0.0
    cdef Py_ssize_t i, j, k, row, column
    with nogil:
        for k in range(chosen.shape[0]):
            i = chosen[k]
            for j in range(6):
                t[j] = stress[4 + j, i]
            for j in range(3):
                u[j] = own[j] = flow[j, i]
            gamma = sqrt(1.0 + dot(u, u))
            if is_milne:
                tau = sqrt((position[0, i] - position[3, i]) * (position[0, i] + position[3, i]))
                if tau > 0.0:
                    cosh, sinh = position[0, i] / tau, position[3, i] / tau
                    own[2] = cosh * u[2] - sinh * gamma

            # What transversality makes of the components with a time index.
            own_gamma = sqrt(1.0 + dot(own, own)) if is_milne else gamma
            inverse = 1.0 / own_gamma
            contract(t, own, mixed)
            for j in range(3):
                mixed[j] *= inverse
            twice = dot(mixed, own) * inverse
            off = fabs(stress[0, i] - twice)
            for j in range(3):
                off = maximum(off, fabs(stress[1 + j, i] - mixed[j]))
            off /= maximum(sqrt(squared_norm(t) + 2.0 * dot(mixed, mixed) + twice * twice), 1e-100)
            if is_milne:
                t[5] = cosh * cosh * t[5] + 2.0 * cosh * sinh * mixed[2] + sinh * sinh * twice
                t[2], t[4] = cosh * t[2] + sinh * mixed[0], cosh * t[4] + sinh * mixed[1]

            # The boost acts on each index as 1 + u u/(gamma + 1). This undoes it.
            inverse = 1.0 / (gamma * (gamma + 1.0))
            contract(t, u, mixed)
            twice = 0.5 * dot(mixed, u) * inverse
            for j in range(3):
                mixed[j] = (mixed[j] - twice * u[j]) * inverse
            j = 0
            for row in range(3):
                for column in range(row, 3):
                    t[j] -= u[row] * mixed[column] + mixed[row] * u[column]
                    j += 1
            twice = t[0] + t[3] + t[5]
            off = maximum(off, fabs(twice) / maximum(sqrt(squared_norm(t)), 1e-100))
            twice *= 1.0 / 3.0
            t[0], t[3], t[5] = t[0] - twice, t[3] - twice, t[5] - twice
            size = sqrt(squared_norm(t))
            for j in range(6):
                out[k, j] = t[j]
            out[k, 6], out[k, 7] = size, off
    return result


@cython.wraparound(False)
def shear_factors(const double[:, ::1] rows, const double[::1] pressure):
    """For rows of `rest_shear`, the largest factor up to 1 that leaves no pressure negative."""
    result = np.ones(rows.shape[0])
    cdef double[::1] out = result
    cdef vec lowest
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            if 0.82 * rows[i, 6] > pressure[i]:  # no eigenvalue exceeds sqrt(2/3) of the norm
                lowest = lowest_eigenvalue(<const vec*>&rows[i, 0])
                if -lowest > pressure[i]:
                    out[i] = maximum(pressure[i], 0.0) / maximum(-lowest, 1e-300)
    return result


@cython.wraparound(False)
def grad_rows(double[:, ::1] rows, const double[::1] bulk, const double[:, :] coefficients):
    """Turn rows of `rest_shear` into Grad's corrections, with a column of grad.py for each."""
    cdef double inverse, scale
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            inverse = 1.0 / coefficients[1, i]
            scale = bulk[i] * inverse
            for j in range(6):
                rows[i, j] *= 0.5 * inverse
            for j in range(4):
                rows[i, 6 + j] = scale * coefficients[2 + j, i]
            scale *= coefficients[6, i]
            rows[i, 0] += scale
            rows[i, 3] += scale
            rows[i, 5] += scale
