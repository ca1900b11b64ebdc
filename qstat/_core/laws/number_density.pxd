from libc.math cimport INFINITY

from .cold cimport cold_status


cpdef enum:  # faults beside those of status.pxd
    BAD_DENSITY = 100
    BAD_DEGENERACY = 101
    ABOVE_CRITICAL = 102


cdef inline int cell_status(
    double mass, double T, double mu, double excess, double q, double degeneracy
) noexcept nogil:
    """Return the status of a gas whose density is wanted. mu = -inf, an empty cell, is allowed."""
    if not 0.0 < degeneracy < INFINITY:
        return BAD_DEGENERACY
    return <int>cold_status(mass, T, 0.0 if mu == -INFINITY else mu, excess, q)
