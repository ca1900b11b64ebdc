"""Loops over a block of cells, each of which would take NumPy many passes and temporary arrays.

Every array has the cells along its last axis. `music_cells` does the work of the others at once.
"""

import numpy as np

cimport cython
from cython cimport floating
from libc.math cimport fabs, sqrt
from libc.string cimport memcpy

from qstat._core.hadrons cimport formulas
from qstat._core.hadrons.fluid cimport FluidKernels
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.simd.vector cimport Aligned
from qstat._core.structs cimport BATCH, WIDEST


cdef enum:
    TILE = 128  # this many of a file's rows stay in cache while their columns are copied


# The first rows of the result of `music_cells`. Those from U0 on start as columns of the file.
cpdef enum:
    VOLUME, SIZE, SPAN, U_SQUARED, TAU, ETA, U0, U, SIGMA = U + 3, POSITION = SIGMA + 4


cdef struct Batch:
    double rows[formulas.MOST_COLUMNS][BATCH]
    Aligned aligned


@cython.wraparound(False)
cdef void copy_column(
    const floating[:, :] values, Py_ssize_t row, Py_ssize_t start, Py_ssize_t n, double factor,
    double* out,
) noexcept nogil:
    cdef Py_ssize_t i, step = values.strides[1] // <Py_ssize_t>sizeof(floating)
    cdef const floating* source = &values[max(row, 0), start]
    for i in range(n):
        out[i] = source[i * step] * factor if row >= 0 else 0.0


@cython.wraparound(False)
def gather(const floating[:, :] values, const Py_ssize_t[::1] rows, double factor):
    """Return ``values[rows] * factor`` in double precision, with zeros where `rows` has -1."""
    cdef Py_ssize_t j, n, start = 0, count = values.shape[1]
    result = np.empty((rows.shape[0], count))
    cdef double[:, ::1] out = result
    with nogil:
        while start < count:
            n = min(count - start, TILE)
            for j in range(rows.shape[0]):
                copy_column(values, rows[j], start, n, factor, &out[j, start])
            start += n
    return result


@cython.wraparound(False)
def reaches(const floating[:, :] values, const Py_ssize_t[::1] rows, double least):
    """Tell whether any of ``abs(values[rows])`` is at least `least`. A row -1 is passed over."""
    cdef Py_ssize_t i, j
    for j in range(rows.shape[0]):
        for i in range(values.shape[1] if rows[j] >= 0 else 0):
            if fabs(values[rows[j], i]) >= least:
                return True
    return False


cdef inline void to_cartesian(
    double tau, double cosh, double sinh, double* sigma, double* u, Py_ssize_t step
) noexcept nogil:
    """Convert one cell's dsigma and flow in place. Their components lie `step` apart."""
    cdef double s_tau = tau * sigma[0], s_eta = sigma[3 * step]
    cdef double u_x = u[0], u_y = u[step], u_eta = u[2 * step]
    sigma[0] = s_tau * cosh - s_eta * sinh
    sigma[step] *= tau
    sigma[2 * step] *= tau
    sigma[3 * step] = s_eta * cosh - s_tau * sinh
    u[2 * step] = u_eta * cosh + sqrt(1 + u_x * u_x + u_y * u_y + u_eta * u_eta) * sinh


@cython.wraparound(False)
def from_milne_axes(const double[:] tau, const double[:] cosh, const double[:] sinh, sigma, u):
    """Return the Cartesian components of dsigma, with the Jacobian tau, and of the flow."""
    cdef Py_ssize_t i, count = tau.shape[0]
    result = np.concatenate([sigma, u], out=np.empty((7, count)))
    cdef double[:, ::1] out = result
    with nogil:
        for i in range(count):
            to_cartesian(tau[i], cosh[i], sinh[i], &out[0, i], &out[4, i], count)
    return result[:4], result[4:]


cdef inline double span_of(double t, double z, double size, double rapidity) noexcept nogil:
    return 0.5 * size / max(sqrt((t - z) * (t + z)), size / rapidity + 1e-300)


@cython.wraparound(False)
def milne_spans(const double[:, :] position, const double[:] size, double largest_rapidity):
    """Return half the range of rapidity that each cell's size covers at the cell's proper time."""
    cdef Py_ssize_t i
    result = np.empty(size.shape[0])
    cdef double[::1] out = result
    with nogil:
        for i in range(size.shape[0]):
            out[i] = span_of(position[0, i], position[3, i], size[i], largest_rapidity)
    return result


cdef void apply_formula(
    int formula, const double* rows, int count, Py_ssize_t step, int n, Batch* batch
) noexcept nogil:
    """Apply one of formulas.pxd to `count` rows of n doubles. The results are left in `batch`."""
    cdef int i, j
    for j in range(count):
        memcpy(batch.rows[j], rows + j * step, n * sizeof(double))
        for i in range(n, (n + WIDEST - 1) // WIDEST * WIDEST):
            batch.rows[j][i] = batch.rows[j][0]
    (<const FluidKernels*>kernels_for(WIDEST).fluids).apply_formula(formula, batch.rows[0], n)


cdef void convert_tile(
    double* tile, Py_ssize_t step, int n, double smallest_size, double largest_rapidity
) noexcept nogil:
    cdef Batch batch
    cdef double* cell
    cdef double* u
    cdef double* x
    cdef double grown, cosh, sinh, across
    cdef int i
    apply_formula(formulas.EXP, tile + (POSITION + 3) * step, 1, step, n, &batch)
    for i in range(n):
        cell, grown = tile + i, batch.rows[0][i]
        u, x = cell + U * step, cell + POSITION * step
        cosh, sinh = (grown + 1 / grown) * 0.5, (grown - 1 / grown) * 0.5
        across = u[0] * u[0] + u[step] * u[step]
        cell[U0 * step] /= sqrt(1 + (across + u[2 * step] * u[2 * step]))
        to_cartesian(x[0], cosh, sinh, cell + SIGMA * step, u, step)
        cell[U_SQUARED * step] = across + u[2 * step] * u[2 * step]
        cell[TAU * step], cell[ETA * step] = x[0], x[3 * step]
        x[0], x[3 * step] = x[0] * cosh, x[0] * sinh
    apply_formula(formulas.VOLUME, tile + U * step, 7, step, n, &batch)
    for i in range(n):
        cell, x = tile + i, tile + i + POSITION * step
        cell[VOLUME * step] = batch.rows[0][i]
        cell[SIZE * step] = max(batch.rows[1][i], smallest_size)
        cell[SPAN * step] = span_of(x[0], x[3 * step], cell[SIZE * step], largest_rapidity)


@cython.wraparound(False)
def music_cells(
    const floating[:, :] values, const Py_ssize_t[::1] rows, const double[::1] factors,
    double smallest_size, double largest_rapidity,
):
    """Gather a file's columns into the rows from U0 on, and convert the cells from Milne axes.

    The row U0 ends as u^0 over the Lorentz factor of the other components. Nothing is checked.
    """
    cdef Py_ssize_t j, n, start = 0, count = values.shape[1]
    result = np.empty((U0 + rows.shape[0], count))
    cdef double[:, ::1] out = result
    with nogil:
        while start < count:
            n = min(count - start, TILE)
            for j in range(rows.shape[0]):
                copy_column(values, rows[j], start, n, factors[j], &out[U0 + j, start])
            convert_tile(&out[0, start], count, <int>n, smallest_size, largest_rapidity)
            start += n
    return result
