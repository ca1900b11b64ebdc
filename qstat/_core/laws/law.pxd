# Scalar forms of density.pxd's functions, for modules whose vectors are one lane wide.

from ..structs cimport ScaledLaw
from .density cimport ScaledLaws, density, scaled_laws, spread


cdef inline ScaledLaw make_law(double a, double gap, int q, int weight) noexcept nogil:
    cdef ScaledLaws laws = scaled_laws(a, gap, q, weight)
    return ScaledLaw(laws.a, laws.c, laws.edge, weight)


cdef inline double density_at(const ScaledLaw* law, double p) noexcept nogil:
    cdef ScaledLaws laws = spread(law)
    return density(&laws, p)


cdef inline double dropped_exponent(double gap, int q) noexcept nogil:
    """Return the x for which the paper's density, in units of T, is D exp(-x)."""
    return gap if gap > 0.0 or q == 0 else 0.0
