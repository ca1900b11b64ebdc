from libc.math cimport INFINITY

from ..status cimport BAD_DEGENERACY
from .above_mu cimport Gas
from .cold cimport cold_status
from .wide cimport Wide


cdef inline int cell_status(const Gas* gas, double degeneracy) noexcept nogil:
    """Return the status of a gas whose density is wanted. mu = -inf, an empty cell, is allowed."""
    if not 0.0 < degeneracy < INFINITY:
        return BAD_DEGENERACY
    cdef double mu = 0.0 if gas.mu == -INFINITY else gas.mu
    return <int>cold_status(gas.mass, gas.T, mu, gas.excess, gas.q)


cdef Wide whole_density(const Gas* gas, double degeneracy) noexcept nogil
cdef int find_excess(
    double mass, double T, double density, double q, double degeneracy, double* excess
) noexcept nogil
