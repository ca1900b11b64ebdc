"""Functions of momentum, applied in place to arrays."""

from ..laws.density cimport Laws, density, energy_of, kinetic_of, spread
from ..simd.vector cimport LANES, load, splat, store, vec, vectors
from ..structs cimport Law


cdef void densities(const Law* law, double* values, int n) noexcept nogil:
    cdef Laws laws = spread(law)
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        store(values + k * LANES, density(&laws, load(values + k * LANES)))


cdef void kinetic_energies(double a, double unit, double* values, int n) noexcept nogil:
    cdef vec p
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        p = load(values + k * LANES)
        store(values + k * LANES, kinetic_of(splat(a), p, energy_of(splat(a), p)) * unit)
