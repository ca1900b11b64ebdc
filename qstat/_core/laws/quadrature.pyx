"""Integrals of the density, by Gauss-Legendre rules on panels that resolve all its scales."""

import numpy as np

from libc.math cimport INFINITY, fmax, fmin

from ..simd.dispatch cimport kernels_for
from ..structs cimport WIDEST
from .bins cimport lift
from .density cimport ScaledLaws, energy_of, kinetic_of, momentum_of, scaled_laws
from .law cimport dropped_exponent, make_law


cdef enum:
    PANELS_AT_ONCE = 32
    MAX_EDGES = 1024

cdef double ABSCISSAS[6]
cdef double WEIGHTS[6]


cdef void set_up() noexcept nogil:
    """Fill this module's tables. Python calls this on import, and libqstat on first use."""
    ABSCISSAS[:] = [
        0.9815606342467192, 0.9041172563704749, 0.7699026741943047,
        0.5873179542866175, 0.3678314989981802, 0.1252334085114689,
    ]
    WEIGHTS[:] = [
        0.04717533638651183, 0.10693932599531843, 0.16007832854334622,
        0.20316742672306592, 0.2334925365383548, 0.24914704581340277,
    ]


set_up()


cdef int lay_panels(const ScaledLaw* law, double floor, double reach, double* edges) noexcept nogil:
    """Set panel edges from p = 0 to the kinetic energy law.edge + reach. Return their number.

    A panel at most doubles p, which keeps it clear of the singularities on the imaginary axis,
    and spans at most 2 in kinetic energy wherever the occupation number varies.
    """
    cdef double scale = fmin(law.a if law.a > 0.0 else 1.0, law.c if law.c > 0.0 else 1.0)
    cdef double p = fmax(0.25 * fmin(scale, 1.0), floor), kinetic = 0.0
    cdef double step = fmax(2.0, 4e-15 * law.edge)  # more than rounding can take back
    cdef int n = 1
    edges[0] = 0.0
    while kinetic < law.edge + reach:
        edges[n] = p
        n += 1
        kinetic = kinetic_of(law.a, p, energy_of(law.a, p))
        p = fmin(2.0 * p, momentum_of(law.a, fmax(kinetic + step, law.edge - 44.0)))
    return n


cdef void place_nodes(double origin, double low, double high, double* nodes) noexcept nogil:
    cdef double half = 0.5 * (high - low)
    cdef int j
    low += origin
    for j in range(ORDER // 2):
        nodes[2 * j] = low + half * (1.0 - ABSCISSAS[j])
        nodes[2 * j + 1] = low + half * (1.0 + ABSCISSAS[j])


cdef double panel_sum(double low, double high, const double* values) noexcept nogil:
    """Return the integral over a panel, from the values at its nodes."""
    cdef double total = 0.0
    cdef int j
    for j in range(ORDER // 2):
        total += WEIGHTS[j] * (values[2 * j] + values[2 * j + 1])
    return 0.5 * (high - low) * total


cdef void integrate(
    const ScaledLaw* law, double origin, const double* low, const double* high, double* out,
    Py_ssize_t n,
) noexcept nogil:
    cdef double values[PANELS_AT_ONCE * ORDER + WIDEST]
    cdef Py_ssize_t start = 0
    cdef int i, j, panels
    while start < n:
        panels = <int>min(n - start, PANELS_AT_ONCE)
        for i in range(panels):
            place_nodes(origin, low[start + i], high[start + i], values + i * ORDER)
        for j in range(WIDEST):
            values[panels * ORDER + j] = 1.0
        kernels_for(ORDER).densities(law, values, panels * ORDER)
        for i in range(panels):
            out[start + i] = panel_sum(low[start + i], high[start + i], values + i * ORDER)
        start += panels


cdef double total_integral(const ScaledLaw* law) noexcept nogil:
    cdef double edges[MAX_EDGES]
    cdef double parts[MAX_EDGES]
    cdef int i, panels = lay_panels(law, 1e-18, 50.0, edges) - 1
    cdef double total = 0.0
    integrate(law, 0.0, edges, edges + 1, parts, panels)
    for i in range(panels):
        total += parts[i]
    return total


def totals(const double[:] a, const double[:] gap, const double[:] q):
    """Return the integral of D, with the number weight, for each (a[i], gap[i], q[i])."""
    result = np.empty(a.shape[0])
    cdef double[::1] out = result
    cdef ScaledLaw law
    cdef Py_ssize_t i
    with nogil:
        for i in range(a.shape[0]):
            law = make_law(a[i], gap[i], <int>q[i], 0)
            out[i] = total_integral(&law)
    return result


cdef class Quadrature:
    """Integrals of D for one law, in units of T, over positions from 0 to `span` above `origin`."""

    cdef ScaledLaw law
    cdef readonly double origin
    cdef readonly object edges
    cdef readonly double dropped_exponent

    def __init__(self, double a, double gap, int q, int weight, double origin, double span):
        cdef ScaledLaws laws = scaled_laws(a, gap, q, weight)
        cdef double edge = laws.edge
        cdef double[::1] room = np.empty(MAX_EDGES)
        lift(&laws, origin)
        self.law = ScaledLaw(a, laws.c, laws.edge, weight)
        self.origin = origin
        self.dropped_exponent = dropped_exponent(gap, q) + (self.law.edge - edge)
        edges = np.asarray(room)[:lay_panels(&self.law, 1e-130, 706.0, &room[0])]
        if origin or span < INFINITY:
            edges = edges - origin
            end = [span] if span <= edges[-1] else []
            edges = np.concatenate([[0.0], edges[(edges > 0) & (edges < span)], end])
        self.edges = edges

    @property
    def c(self):
        return self.law.c

    @property
    def edge(self):
        return self.law.edge

    def integrals(self, const double[::1] low, const double[::1] high):
        """Return the integral of D from each low[i] to high[i]. A pair must lie in one panel."""
        result = np.empty(min(low.shape[0], high.shape[0]))
        cdef double[::1] out = result
        if out.shape[0]:
            with nogil:
                integrate(&self.law, self.origin, &low[0], &high[0], &out[0], out.shape[0])
        return result

    def rule(self, const double[::1] edges):
        """Return positions x and weights w such that sum(w f(x)) integrates D f over the panels."""
        cdef int i, n = <int>(edges.shape[0] - 1) * ORDER
        cdef double[::1] nodes = np.ones(n + WIDEST)
        for i in range(n // ORDER):
            place_nodes(0.0, edges[i], edges[i + 1], &nodes[i * ORDER])
        cdef double[::1] weights = np.asarray(nodes) + self.origin
        kernels_for(n).densities(&self.law, &weights[0], n)
        for i in range(n):
            weights[i] *= WEIGHTS[i % ORDER // 2] * (edges[i // ORDER + 1] - edges[i // ORDER]) / 2
        return np.asarray(nodes)[:n], np.asarray(weights)[:n]
