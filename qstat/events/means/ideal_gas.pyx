"""Fast number and entropy densities of many ideal gases, with the same bits on every processor.

The trapezoidal rule in t = sqrt(kinetic energy / T) converges exponentially, at a rate that is set
by the distance from the real axis to the integrand's nearest singularity.
"""

import numpy as np

cimport cython
from libc.math cimport M_PI

from qstat._core.simd.vector cimport exp, expm1, maximum, minimum, sqrt


cdef enum:
    BLOCK = 64  # gases that are summed together

cdef double LEAST_GAP = 1e-7  # the least (m - mu)/T of a boson
cdef double WIDEST_STEP = 0.55
cdef double REACH = 30.0  # the cutoff of the kinetic energy above the Fermi edge, over T


cdef struct Block:
    double a[BLOCK]
    double gap[BLOCK]
    double sign[BLOCK]  # q, times exp(-gap) if the gap is positive
    double sums[4][BLOCK]


cdef inline void integrate(Block* gases, int first, int last, double step) noexcept nogil:
    """Integrate gases first to last - 1 with one step size. A negative gap needs its own call."""
    cdef double depth = maximum(-gases.gap[first], 0.0) if last == first + 1 else 0.0
    cdef double kinetic, grown, weight, a, f, part, excess
    cdef int i, k
    for k in range(4):
        for i in range(first, last):
            gases.sums[k][i] = 0.0
    for k in range(1, <int>(sqrt(depth + REACH) / step) + 2):
        kinetic = (k * step) * (k * step)
        grown, weight = exp(kinetic - depth), kinetic * step * (1.0 / (M_PI * M_PI))
        for i in range(first, last):
            a, excess, f = gases.a[i], gases.gap[i] + kinetic, 1.0 / (grown + gases.sign[i])
            part = weight * sqrt(kinetic + 2.0 * a) * f
            gases.sums[2][i] += part * (
                (a + kinetic) * excess + (kinetic + 2.0 * a) * (kinetic / 3.0)
            )
            part *= a + kinetic
            gases.sums[0][i] += part
            part *= 1.0 - gases.sign[i] * f
            gases.sums[1][i] += part
            gases.sums[3][i] += part * excess


cdef inline double step_for(double a, double gap, double q) noexcept nogil:
    """Return the step in t: a quarter of the distance to the nearest pole or branch point."""
    cdef double square = 0.5 * (sqrt(gap * gap + M_PI * M_PI) + gap) if q > 0.0 else gap
    return minimum(0.25 * sqrt(maximum(minimum(square, 2.0 * a), LEAST_GAP)), WIDEST_STEP)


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
            gases.a[i], gases.sign[i], gases.gap[i] = a[start + i], q[start + i], gaps[start + i]
            if gases.sign[i] < 0.0:
                gases.gap[i] = maximum(gases.gap[i], LEAST_GAP)
        for i in range(n):
            gases.sign[i] /= 1.0 + expm1(minimum(maximum(gases.gap[i], 0.0), 100.0))
        integrate(&gases, 0, n, WIDEST_STEP)
        for i in range(n):  # the few that need a shorter step are done again
            if minimum(gases.gap[i], 2.0 * gases.a[i]) < 16.0 * WIDEST_STEP * WIDEST_STEP:
                integrate(&gases, i, i + 1, step_for(gases.a[i], gases.gap[i], q[start + i]))
            for k in range(4):
                out[k, start + i] = gases.sums[k][i]
        start += n
    return result
