"""The loops of two quadratures: over the medium, and over the candidates of each cell.

Their bits are the same on every processor.
"""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t

from qstat._core.hadrons.fluid cimport (
    ALL_SUMS, BY_CHARGE, FINEST, PLAIN_SUMS, Correction, FluidKernels, Kinds, Ray, Site, States,
    contract, dot, paired_flux,
)
from qstat._core.particles.frames cimport Frame, point, set_element, set_flow, squared, turn
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.simd.vector cimport absolute, expm1, open_unit, sqrt, unit_circle, vec
from qstat._core.structs cimport WIDEST


cdef int TOGETHER = 16  # points of equal T that share the exponentials of each mass
cdef double REACH = 4.4  # the upper limit of t, where |p| is proportional to sinh(t)
# Cells at this level or finer are too few for errors to cancel, so they use Gauss's rule in theta.
cdef int GAUSS_LEVEL = 10
cdef double GAUSS_SHIFT = 0.21132486540518713
# Steps of a sequence that fills a cube evenly, as fractions of 2^64.
cdef uint64_t[3] STRIDES = [0xD1B54A32D192ED03ULL, 0xABC98388FB8FAC03ULL, 0x8CB92BA72F3D8DD7ULL]


cdef Kinds kinds_in(const double[:, ::1] columns, int count):
    """Return pointers to the rows mass, q, states, B, S and Q, which must outlive the result."""
    cdef Kinds kinds
    cdef int axis
    if columns.shape[0] != 6 or columns.shape[1] < count + WIDEST:
        raise ValueError("the species need six rows, with room for one more vector")
    kinds.mass, kinds.q, kinds.states = &columns[0, 0], &columns[1, 0], &columns[2, 0]
    for axis in range(3):
        kinds.charges[axis] = &columns[3 + axis, 0]
    kinds.count = count
    return kinds


@cython.wraparound(False)
def occupations(
    const double[:, ::1] columns, int count, const double[::1] beta, const double[:, ::1] alphas,
    const double[::1] gamma, double[:, :, ::1] out,
):
    """Add the sums of the kernel `occupy` to `out` at each point. fluid.pxd describes `alphas`."""
    cdef const FluidKernels* kernels = <const FluidKernels*>kernels_for(WIDEST).fluids
    cdef Kinds kinds = kinds_in(columns, count)
    cdef int n = <int>gamma.shape[0], sums = <int>out.shape[1]
    cdef Py_ssize_t i, alike = 1, most_alike = 1
    for i in range(1, count):
        alike = alike + 1 if kinds.mass[i] == kinds.mass[i - 1] else 1
        most_alike = max(most_alike, alike)
    cdef double[::1] room = np.empty(
        (1 + most_alike) * n + (BY_CHARGE + TOGETHER) * (count + WIDEST)
    )
    cdef States states = States(0.0, NULL, 0, &room[0])
    if (
        n % WIDEST or out.shape[2] != n or sums not in (1, PLAIN_SUMS, ALL_SUMS)
        or not out.shape[0] == alphas.shape[0] == beta.shape[0] or alphas.shape[1] != 4
    ):
        raise ValueError("the shapes do not fit")
    i = 0
    with nogil:
        while i < beta.shape[0]:
            states.beta, states.alphas, states.count = beta[i], &alphas[i, 0], 1
            while (
                states.count < min(<Py_ssize_t>TOGETHER, beta.shape[0] - i)
                and beta[i + states.count] == beta[i]
            ):
                states.count += 1
            kernels.occupy(&kinds, &states, &gamma[0], n, sums, &out[i, 0, 0])
            i += states.count


cdef void fill_sizes(Site* site, int level, double shift) noexcept nogil:
    cdef double grown
    cdef int j
    site.size_count = 10 + 4 * level
    for j in range(site.size_count):
        grown = expm1((j + shift) * REACH / site.size_count)
        site.sinh[j] = 0.5 * grown * (1.0 + 1.0 / (grown + 1.0))
        site.cosh[j] = (site.sinh[j] + 1.0 / (grown + 1.0)) / site.size_count


cdef inline void on_circle(double turns, vec* x, vec* y) noexcept nogil:
    """Write cos and sin of an angle of 0 to 1 turn, by doubling a quarter of the angle twice."""
    cdef int _
    unit_circle(<uint64_t>(turns * 4503599627370495.0) << 12, x, y)
    for _ in range(2):
        x[0], y[0] = (x[0] - y[0]) * (x[0] + y[0]), 2.0 * x[0] * y[0]


cdef void fill_rays(
    Site* site, Frame* frame, const vec* tensor, int level, double polar, double azimuthal
) noexcept nogil:
    """Fill the quadrature's directions, over the hemisphere around the largest flux."""
    cdef vec element[3]
    cdef vec n[3]
    cdef vec mapped[3]
    cdef vec x, y, length
    cdef int i, j, sectors = min(2 * level, FINEST) + 1
    cdef Ray* ray = site.rays
    for j in range(3):
        element[j] = frame.s * frame.axis[j]
    if not site.correction:
        contract(tensor, element, mapped)
        length = sqrt(squared(mapped))
        if length > 1e-100:
            for j in range(3):
                frame.axis[j] = mapped[j] / length
    for i in range(sectors):
        on_circle((i + azimuthal) / sectors, &x, &y)
        for j in range(2 * level):
            point(1.0, (j // 2 + (polar if j % 2 else 1.0 - polar)) / level, x, y, n)
            turn(frame, n)
            contract(tensor, n, mapped)
            ray.along = absolute(dot(element, n) if site.correction else dot(element, mapped))
            ray.stretch, ray.shear = squared(mapped), dot(n, mapped)
            ray.too_slow = (1.0 + 1e-9) * (ray.along / site.s0) ** 2 - ray.stretch
            ray += 1
    site.ray_count = 2 * level * sectors


@cython.wraparound(False)
def mean_chances(
    const double[:, ::1] columns, int count, const double[:, :] flow, const double[:, :] sigma,
    const double[:] T, const double[:, :] mu, const int64_t[::1] chosen,
    const double[:, ::1] corrections, bint is_weighted, const double[::1] volumes,
    const double[::1] shares,
):
    """Return the share of each species' candidates that a correction keeps in the chosen cells.

    Each cell has a correction, a volume and a share of the hadrons. The quadrature is a product of
    equal steps in asinh|p|, cos(theta) and phi, with more nodes for a larger share. Each cell
    shifts its nodes by different amounts, so that the errors cancel in the sum.
    """
    cdef const FluidKernels* kernels = <const FluidKernels*>kernels_for(WIDEST).fluids
    cdef Kinds kinds = kinds_in(columns, count)
    cdef double[:, ::1] sums = np.zeros((2, columns.shape[1]))
    cdef Site site
    cdef Frame frame
    cdef vec element[4]
    cdef double shifts[3]
    cdef const Correction* correction
    cdef Py_ssize_t i, j, k
    cdef int level
    site.is_grad = corrections.strides[0] == sizeof(Correction)
    for k in range(chosen.shape[0]):
        PyErr_CheckSignals()
        i, correction = chosen[k], <const Correction*>&corrections[k, 0]
        for j in range(3):
            frame.u[j], site.mu[j] = flow[j, i], mu[j, i]
            shifts[j] = open_unit(k * STRIDES[j] + (1ULL << 63))
        for j in range(4):
            element[j] = sigma[j, i]
        set_element(&frame, set_flow(&frame, False), element)
        site.T, site.s0, site.bound = T[i], frame.s0, paired_flux(frame.s0, frame.s)
        site.weight = volumes[k] * site.T * site.T * site.T
        site.correction = correction if is_weighted else NULL
        if site.bound > 0.0:
            level = <int>(1.0 + (FINEST - 1) * sqrt(sqrt(min(shares[k], 1.0))))
            if level >= GAUSS_LEVEL:
                shifts[1] = GAUSS_SHIFT
            fill_sizes(&site, level, shifts[0])
            fill_rays(&site, &frame, <const vec*>correction.tensor, level, shifts[1], shifts[2])
            kernels.add_chances(&site, &kinds, &sums[0, 0], &sums[1, 0])
    candidates, kept = np.asarray(sums)[:, :count]
    return kept / np.maximum(candidates, 1e-300)
