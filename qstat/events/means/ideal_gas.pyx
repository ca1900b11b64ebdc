"""Numbers and entropies of many ideal gases, quickly. Their bits never vary.

The trapezoidal rule in t = sqrt(kinetic energy / T) converges exponentially, at a rate that is set
by the distance from the real axis to the integrand's nearest singularity.
"""

import numpy as np

cimport cython
from libc.math cimport M_PI

from qstat._core.simd.vector cimport absolute, expm1, maximum, minimum, sqrt


cdef enum:
    NODES = 10  # at a time; with the widest step they reach far enough

cdef double LEAST_GAP = 1e-7  # of a boson
cdef double WIDEST_STEP = 0.55
cdef double REACH = 30.0  # of the kinetic energy above the Fermi edge, over T


cdef inline double exp(double x) noexcept nogil:
    cdef double grown = 1.0 + expm1(absolute(x))
    return grown if x > 0.0 else 1.0 / grown


cdef double[NODES] GROWTHS = [
    exp(((k + 1) * WIDEST_STEP) * ((k + 1) * WIDEST_STEP))
    for k in range(NODES)
]


cdef void integrate(double a, double gap, double q, double* sums) noexcept nogil:
    cdef double depth = maximum(-gap, 0.0), sign = q * exp(-maximum(gap, 0.0))
    cdef double square = 0.5 * (sqrt(gap * gap + M_PI * M_PI) + gap) if q > 0.0 else gap
    cdef double step = minimum(0.25 * sqrt(maximum(minimum(square, 2 * a), LEAST_GAP)), WIDEST_STEP)
    cdef double kinetic[NODES]
    cdef double f[NODES]
    cdef double parts[NODES]
    cdef double energy, part, n = 0.0, dn = 0.0, s = 0.0, ds = 0.0
    cdef int k, done = 0
    while (done * step) * (done * step) < depth + REACH:
        for k in range(NODES):
            kinetic[k], f[k] = ((done + k + 1) * step) * ((done + k + 1) * step), GROWTHS[k]
        for k in range(NODES if step < WIDEST_STEP else 0):
            f[k] = exp(kinetic[k] - depth)
        for k in range(NODES):
            f[k] = 1.0 / (f[k] + sign)
            parts[k] = kinetic[k] * sqrt(kinetic[k] + 2.0 * a) * f[k]
        for k in range(NODES):
            energy = a + kinetic[k]
            n += parts[k] * energy
            s += parts[k] * (energy * (gap + kinetic[k]) + kinetic[k] * (energy + a) * (1.0 / 3.0))
            part = parts[k] * energy * (1.0 - sign * f[k])
            dn += part
            ds += part * (gap + kinetic[k])
        done += NODES
    step *= 1.0 / (M_PI * M_PI)
    sums[0], sums[1], sums[2], sums[3] = n * step, dn * step, s * step, ds * step


@cython.wraparound(False)
def thermal_integrals(const double[::1] a, const double[::1] gaps, const double[::1] q):
    """For m/T, (m - mu)/T and q: rows of n, dn/d(mu/T), s and ds/d(mu/T), in units of T^3.

    Where the gap is positive they are multiplied by exp(gap), so that none underflows.
    """
    if not a.shape[0] == gaps.shape[0] == q.shape[0]:
        raise ValueError("the shapes do not fit")
    result = np.empty((4, a.shape[0]))
    cdef double[:, ::1] out = result
    cdef double sums[4]
    cdef Py_ssize_t i, k
    for i in range(a.shape[0]):
        integrate(a[i], gaps[i] if q[i] > 0.0 else maximum(gaps[i], LEAST_GAP), q[i], sums)
        for k in range(4):
            out[k, i] = sums[k]
    return result
