"""Functions of momentum, applied in place to arrays."""

from ..laws.bins cimport rise_at
from ..laws.density cimport (
    ScaledLaws, density, energy_of, kinetic_of, phase_space, inverse_occupation, spread,
)
from ..particles.flux cimport Elements, flux_weight
from ..simd.vector cimport LANES, load, splat, store, vec, vectors
from ..structs cimport ROOM, BinLaw, ScaledLaw


cdef void densities(const ScaledLaw* law, double* values, int n) noexcept nogil:
    cdef ScaledLaws laws = spread(law)
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        store(values + k * LANES, density(&laws, load(values + k * LANES)))


cdef inline vec crossing_weight(const BinLaw* law, vec t, vec energy) noexcept nogil:
    """Return flux.pxd's W, without the small factors that the caller keeps apart from underflow."""
    cdef double span = max(law.span, 1e-100)
    cdef Elements element = Elements(
        splat(-law.recession), splat(1.0), splat(1.0 / span), splat(law.origin)
    )
    return flux_weight(&element, span * t, energy)


cdef void densities_in_bin(const BinLaw* law, double* values, int n) noexcept nogil:
    """Replace up to BATCH positions with their densities, in two short passes for speed."""
    cdef ScaledLaws laws = spread(&law.law)
    cdef double states[ROOM]
    cdef vec t, p, energy, rise
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        t = load(values + k * LANES)
        p = law.origin + law.span * t
        energy = energy_of(laws.a, law.speed * p)
        store(states + k * LANES, phase_space(&laws, p, energy))
        if law.crossing:
            store(states + k * LANES, p * p * crossing_weight(law, t, energy))
        store(values + k * LANES, rise_at(law, t, energy))
    for k in range(vectors(n)):
        rise = load(values + k * LANES)
        store(values + k * LANES, load(states + k * LANES) / inverse_occupation(&laws, rise))


cdef void kinetic_energies(double a, double unit, double* values, int n) noexcept nogil:
    cdef vec p
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        p = load(values + k * LANES)
        store(values + k * LANES, kinetic_of(splat(a), p, energy_of(splat(a), p)) * unit)
