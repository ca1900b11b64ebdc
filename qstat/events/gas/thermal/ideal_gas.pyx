"""Fast thermal integrals of many ideal gases, with the same bits on every processor.

The trapezoidal rule in t = sqrt(kinetic energy / T) converges exponentially, at a rate that is set
by the distance from the real axis to the integrand's nearest singularity.
"""

import numpy as np

from qstat._support.units import HBAR_C

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport M_PI

from qstat._core.simd.vector cimport exp, expm1, maximum, minimum, sqrt


cdef enum:
    BLOCK = 64  # gases that are summed together

cdef double LEAST_GAP = 1e-7  # the least (m - mu)/T of a boson
cdef double WIDEST_STEP = 0.55
cdef double REACH = 30.0  # the cutoff of the kinetic energy above the Fermi edge, over T


cdef struct Block:
    double a[BLOCK]
    double q[BLOCK]
    double gap[BLOCK]
    double sign[BLOCK]  # q, times exp(-gap) if the gap is positive
    double sums[6][BLOCK]  # n, dn, s and ds as in `thermal_integrals`; P; and -de/d(1/T)


cdef inline void integrate(Block* gases, int first, int last, double step, int rows) noexcept nogil:
    """Fill 1, 2, 4 or 6 rows of sums for gases first to last - 1, with one step size.

    A negative gap needs its own call.
    """
    cdef double depth = maximum(-gases.gap[first], 0.0) if last == first + 1 else 0.0
    cdef double kinetic, grown, weight, a, f, part, excess
    cdef int i, k
    for k in range(rows):
        for i in range(first, last):
            gases.sums[k][i] = 0.0
    for k in range(1, <int>(sqrt(depth + REACH) / step) + 2):
        kinetic = (k * step) * (k * step)
        grown, weight = exp(kinetic - depth), kinetic * step * (1.0 / (M_PI * M_PI))
        for i in range(first, last):
            a, excess, f = gases.a[i], gases.gap[i] + kinetic, 1.0 / (grown + gases.sign[i])
            part = weight * sqrt(kinetic + 2.0 * a) * f
            if rows >= 4:
                gases.sums[2][i] += part * (
                    (a + kinetic) * excess + (kinetic + 2.0 * a) * (kinetic / 3.0)
                )
            if rows == 6:
                gases.sums[4][i] += part * (kinetic + 2.0 * a) * (kinetic / 3.0)
            part *= a + kinetic
            gases.sums[0][i] += part
            part *= 1.0 - gases.sign[i] * f
            if rows >= 2:
                gases.sums[1][i] += part
            if rows >= 4:
                gases.sums[3][i] += part * excess
            if rows == 6:
                gases.sums[5][i] += part * (a + kinetic) * (a + kinetic)


cdef inline double step_for(double a, double gap, double q) noexcept nogil:
    """Return the step in t: a quarter of the distance to the nearest pole or branch point."""
    cdef double square = 0.5 * (sqrt(gap * gap + M_PI * M_PI) + gap) if q > 0.0 else gap
    return minimum(0.25 * sqrt(maximum(minimum(square, 2.0 * a), LEAST_GAP)), WIDEST_STEP)


cdef inline void integrate_block(Block* gases, int n, int rows) noexcept nogil:
    """Integrate n gases, given their a, q and gap. A positive gap scales the sums by exp(gap)."""
    cdef int i
    for i in range(n):
        if gases.q[i] < 0.0:
            gases.gap[i] = maximum(gases.gap[i], LEAST_GAP)
    for i in range(n):
        gases.sign[i] = gases.q[i] / (1.0 + expm1(minimum(maximum(gases.gap[i], 0.0), 100.0)))
    # With a constant number of rows, the compiler drops the tests from the inner loop.
    if rows == 1:
        integrate(gases, 0, n, WIDEST_STEP, 1)
    elif rows == 2:
        integrate(gases, 0, n, WIDEST_STEP, 2)
    elif rows == 4:
        integrate(gases, 0, n, WIDEST_STEP, 4)
    else:
        integrate(gases, 0, n, WIDEST_STEP, 6)
    for i in range(n):  # the few that need a shorter step are done again
        if minimum(gases.gap[i], 2.0 * gases.a[i]) < 16.0 * WIDEST_STEP * WIDEST_STEP:
            integrate(gases, i, i + 1, step_for(gases.a[i], gases.gap[i], gases.q[i]), rows)


@cython.wraparound(False)
def thermal_integrals(const double[::1] a, const double[::1] gaps, const double[::1] q):
    """Return rows of n, dn/d(mu/T), s and ds/d(mu/T) over T^3, given m/T, gap = (m - mu)/T and q.

    Where the gap is positive the results are multiplied by exp(gap), so that none underflows.
    """
    if not a.shape[0] == gaps.shape[0] == q.shape[0]:
        raise ValueError("the shapes do not fit")
    result = np.empty((4, a.shape[0]))
    cdef double[:, ::1] out = result
    cdef Block gases
    cdef Py_ssize_t start = 0
    cdef int i, k, n
    while start < a.shape[0]:
        n = <int>min(a.shape[0] - start, BLOCK)
        for i in range(n):
            gases.a[i], gases.q[i], gases.gap[i] = a[start + i], q[start + i], gaps[start + i]
        integrate_block(&gases, n, 4)
        for i in range(n):
            for k in range(4):
                out[k, start + i] = gases.sums[k][i]
        start += n
    return result


@cython.wraparound(False)
def moments_at(const double[:, ::1] points, const double[:, ::1] species, int rows):
    """Return the first 1, 2 or all 7 moments of one spin state, by moment, point and species.

    A point is a row of T and four potentials. A species is a row of its mass, its q and the four
    charges that go with those. The moments, in GeV and fm, are n, dn/d(mu/T), e, de/d(mu/T),
    -de/d(1/T) at fixed mu/T, P and s. No boson may have mu > m.
    """
    if points.shape[1] != 5 or species.shape[1] != 6 or rows not in (1, 2, 7):
        raise ValueError("the shapes do not fit")
    result = np.empty((rows, points.shape[0], species.shape[0]))
    cdef double[:, :, ::1] out = result
    cdef double factors[BLOCK]
    cdef double gaps[BLOCK]
    cdef Block gases
    cdef const double* own
    cdef const double* mu
    cdef double T, beta, volume, alpha, hbar_c = HBAR_C
    cdef Py_ssize_t point, start, at
    cdef int i, n
    for point in range(points.shape[0]):
        PyErr_CheckSignals()
        with nogil:
            T, mu, start = points[point, 0], &points[point, 1], 0
            beta, volume = 1.0 / T, (T / hbar_c) * (T / hbar_c) * (T / hbar_c)
            while start < species.shape[0]:
                n = <int>min(species.shape[0] - start, BLOCK)
                for i in range(n):
                    own = &species[start + i, 0]
                    alpha = own[2] * mu[0] + own[3] * mu[1] + own[4] * mu[2] + own[5] * mu[3]
                    gases.a[i], gases.q[i] = own[0] * beta, own[1]
                    gases.gap[i] = gaps[i] = (own[0] - alpha) * beta
                integrate_block(&gases, n, min(rows, 6))
                for i in range(n):
                    factors[i] = volume / (1.0 + expm1(minimum(maximum(gaps[i], 0.0), 700.0)))
                for i in range(n):
                    at = start + i
                    if gaps[i] > 690.0:
                        factors[i] = 0.0
                    out[0, point, at] = factors[i] * (gases.sums[0][i] + edge(&gases, i, gaps[i]))
                    if rows >= 2:
                        out[1, point, at] = factors[i] * gases.sums[1][i]
                    if rows == 7:
                        alpha = gases.a[i] - gases.gap[i]
                        out[2, point, at] = T * (
                            factors[i] * (gases.sums[2][i] - gases.sums[4][i])
                            + alpha * out[0, point, at]
                        )
                        out[3, point, at] = T * (
                            factors[i] * gases.sums[3][i] + alpha * out[1, point, at]
                        )
                        out[4, point, at] = T * T * factors[i] * gases.sums[5][i]
                        out[5, point, at] = T * factors[i] * gases.sums[4][i]
                        out[6, point, at] = factors[i] * gases.sums[2][i]
                start += n
    return result


cdef inline double edge(const Block* gases, int i, double gap) noexcept nogil:
    """Return the bosons near rest that are missing from n if the gap was raised to LEAST_GAP."""
    if gases.gap[i] == gap:
        return 0.0
    cdef double a = gases.a[i]
    return a * sqrt(0.5 * a) / M_PI * (sqrt(LEAST_GAP) - sqrt(maximum(gap, 0.0)))
