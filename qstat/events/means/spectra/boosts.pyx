"""From a distribution in the fluid's rest frame to a spectrum in pT, for given transverse flows.

A hadron with rapidity y, at the azimuth phi from a flow of rapidity rho, has in the rest frame the
kinetic energy K0 + 2 mT cosh(rho) sinh^2(y/2) + pT sinh(rho) (1 - cos phi). Both integrals use the
trapezoidal rule, in variables that stretch the peak at K0. Energies are in units of T.
"""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport M_PI, cos, exp, sin, sqrt

from qstat._core.simd.vector cimport maximum, minimum


cdef enum:
    MOST_NODES = 1 << 16  # on one axis

cpdef enum:
    PER_ROOT = 96  # table entries per unit of the square root of the kinetic energy


cdef struct Nodes:
    int count
    double* kinetic  # what each node adds to K0
    double* weight
    double* factor  # cosh(y), or cos(2 phi)


cdef void fill_y(Nodes* axis, double slope, double core, double step, double reach) noexcept:
    """Fill the nodes in y, at equal steps of t, where sinh(y/2) is proportional to sinh(t).

    `slope` is 2 mT cosh(rho).
    """
    cdef double scale = 0.5 / sqrt(1.0 + slope / core), growth = exp(step), grown = 1.0, square
    cdef int k
    for k in range(MOST_NODES):
        square = (scale * (grown - 1.0 / grown)) ** 2
        if slope * square > reach:
            break
        axis.kinetic[k], axis.factor[k] = slope * square, 1.0 + 2.0 * square
        axis.weight[k] = 4.0 * step * scale * (grown + 1.0 / grown) / sqrt(1.0 + square)
        axis.count, grown = k + 1, grown * growth
    axis.weight[0] *= 0.5


cdef void fill_phi(Nodes* axis, double slope, double core, int count, double reach) noexcept:
    """Fill the nodes in phi, at equal steps of t, where tan(phi/2) is proportional to tan(t/2).

    `slope` is pT sinh(rho).
    """
    cdef double squeeze = 1.0 / (1.0 + 2.0 * slope / core), scale = 2 * M_PI * sqrt(squeeze) / count
    cdef double c = cos(M_PI / (4 * count)), s = sin(M_PI / (4 * count))
    cdef double turn_c = c * c - s * s, turn_s = 2.0 * s * c, inverse, drop
    cdef int k
    axis.count = 0
    for k in range(count):
        inverse = 1.0 / (c * c + squeeze * s * s)
        drop = 2.0 * squeeze * s * s * inverse
        if slope * drop > reach:
            break
        axis.kinetic[k], axis.weight[k] = slope * drop, scale * inverse
        axis.factor[k], axis.count = 1.0 - 2.0 * drop * (2.0 - drop), k + 1
        c, s = c * turn_c - s * turn_s, s * turn_c + c * turn_s


cdef class Distribution:
    """A rest-frame distribution at one mass. E dN/d^3p is proportional to E f1 + gamma f2."""

    cdef readonly double mass
    cdef double plateau  # the kinetic energy above which the distribution falls like exp(-K)
    cdef Nodes y, phi

    def __init__(self, double mass, double plateau):
        self.mass, self.plateau = mass, plateau

    cdef void integrate(
        self, double least, double mt, double gamma, double along, double* out
    ) noexcept:
        """Integrate over y and phi, with weights 1 and cos(2 phi). `along` is pT sinh(rho)."""

    @cython.wraparound(False)
    def boosted(self, const double[::1] pt, const double[::1] rho, const double[:, ::1] weights):
        """Return both integrals at each pT, summed over `rho` with a column of `weights` each."""
        result = np.zeros((2, pt.shape[0]))
        cdef double[:, ::1] out = result
        cdef const double[::1] cosh = np.cosh(rho), sinh = np.sinh(rho)
        cdef const double[::1] sizes = np.log(np.abs(weights).max(axis=1) + 1e-320)
        cdef double[::1] least = np.empty(rho.shape[0]), scores = np.empty(rho.shape[0])
        cdef double sums[2]
        cdef double mt, energy, best, mass = self.mass
        cdef double[:, ::1] room = np.empty((6, MOST_NODES))
        cdef Py_ssize_t i, j
        self.y = Nodes(0, &room[0, 0], &room[1, 0], &room[2, 0])
        self.phi = Nodes(0, &room[3, 0], &room[4, 0], &room[5, 0])
        for i in range(pt.shape[0]):
            PyErr_CheckSignals()
            mt, best = sqrt(mass * mass + pt[i] * pt[i]), -720.0
            for j in range(rho.shape[0]):
                energy = ((mass * cosh[j]) ** 2 + pt[i] ** 2) / (mt * cosh[j] + pt[i] * sinh[j])
                least[j] = (pt[i] * cosh[j] - mt * sinh[j]) ** 2 / (energy + mass)
                scores[j] = sizes[j] - maximum(least[j] - self.plateau, 0.0)
                best = maximum(best, sizes[j] - least[j])
            for j in range(rho.shape[0]):
                if scores[j] > best - 23.0:
                    self.integrate(least[j], mt, cosh[j], pt[i] * sinh[j], sums)
                    out[0, i] += weights[j, 0] * sums[0]
                    out[1, i] += weights[j, 1] * sums[1]
        return result


@cython.final
cdef class Thermal(Distribution):
    """A thermal distribution: f2 = 0, and f1 is the occupation number times exp(max(m - mu, 0))."""

    cdef double gap, q

    def __init__(self, double mass, double gap, double q):
        super().__init__(mass, maximum(-gap, 0.0))
        self.gap, self.q = gap, q

    cdef void integrate(
        self, double least, double mt, double gamma, double along, double* out
    ) noexcept:
        cdef Nodes* y = &self.y
        cdef Nodes* phi = &self.phi
        # A Fermi edge, or a boson's pole just below K0, takes finer steps.
        cdef double gap = least + self.gap, depth = maximum(-gap, 0.0), reach = depth + 23.0
        cdef double near = minimum(gap, 1.0) if self.q < 0.0 else 1.0
        cdef double count = minimum((13.0 + 6.0 * depth) / sqrt(near), <int>MOST_NODES)
        fill_y(y, 2.0 * mt * gamma, 2.0 * near, 0.21 / (1.0 + 0.5 * depth), reach)
        fill_phi(phi, along, 6.0 + depth, <int>count, reach)
        cdef double sign = self.q * exp(-gap), scale = mt * exp(self.plateau - least), grown, total
        cdef int j, k
        for k in range(y.count):
            y.kinetic[k], y.weight[k] = exp(y.kinetic[k]), y.weight[k] * y.factor[k]
        out[0] = out[1] = 0.0
        for j in range(phi.count):
            grown, total = exp(phi.kinetic[j]), 0.0
            for k in range(y.count):
                total += y.weight[k] / (grown * y.kinetic[k] + sign)
            out[0] += scale * phi.weight[j] * total
            out[1] += scale * phi.weight[j] * total * phi.factor[j]


@cython.final
cdef class Tabulated(Distribution):
    """A distribution given by a table of f1 and f2 against sqrt(K), and 0 beyond the table.

    The rows start at -1/PER_ROOT. A `fineness` above 1 shortens the steps, for sharper features.
    """

    cdef const double[:, ::1] table
    cdef double fineness

    def __init__(self, double mass, double plateau, table, double fineness):
        super().__init__(mass, plateau)
        self.table, self.fineness = table, fineness

    @cython.wraparound(False)
    cdef void integrate(
        self, double least, double mt, double gamma, double along, double* out
    ) noexcept:
        cdef Nodes* y = &self.y
        cdef Nodes* phi = &self.phi
        cdef double reach = maximum(self.plateau - least, 0.0) + 16.0, end = self.table.shape[0] - 3
        fill_y(y, 2.0 * mt * gamma, 1.0, 0.18 / self.fineness, reach)
        fill_phi(phi, along, 4.0, <int>(12 * self.fineness), reach)
        cdef double x, total, f1, f2, w0, w1, w2, w3, outer, inner
        cdef const double* f
        cdef int j, k
        out[0] = out[1] = 0.0
        for j in range(phi.count):
            total = 0.0
            for k in range(y.count):
                x = sqrt(least + phi.kinetic[j] + y.kinetic[k]) * <int>PER_ROOT
                if x >= end or phi.kinetic[j] + y.kinetic[k] > reach:
                    break
                f = &self.table[<int>x, 0]
                x -= <int>x
                outer, inner = x * (x - 1.0) * (1.0 / 6.0), 0.5 * (x + 1.0) * (x - 2.0)
                w0, w1, w2, w3 = outer * (2.0 - x), inner * (x - 1.0), -inner * x, outer * (x + 1.0)
                f1 = w0 * f[0] + w1 * f[2] + w2 * f[4] + w3 * f[6]
                f2 = w0 * f[1] + w1 * f[3] + w2 * f[5] + w3 * f[7]
                total += y.weight[k] * (mt * y.factor[k] * f1 + gamma * f2)
            out[0] += phi.weight[j] * total
            out[1] += phi.weight[j] * total * phi.factor[j]
