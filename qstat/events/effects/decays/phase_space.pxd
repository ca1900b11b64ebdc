# The masses in one decay. `rng` is the state of a xoshiro generator.

from libc.stdint cimport uint64_t

from qstat._core.hadrons.breit_wigner cimport g_of, inverse_excess, mass_of
from qstat._core.hadrons.records cimport State
from qstat._core.hadrons.splits cimport triangle
from qstat._core.simd.vector cimport maximum, minimum, open_unit, uvec, xoshiro


cdef inline uint64_t word(uint64_t* rng) noexcept nogil:
    return xoshiro(<uvec*>rng)


cdef inline double uniform(uint64_t* rng) noexcept nogil:
    return open_unit(word(rng))


cdef inline void draw_systems(
    double mass, const double* masses, int n, double* systems, uint64_t* rng
) noexcept nogil:
    """Draw the invariant masses of the first 1, 2, ..., n daughters, for uniform phase space.

    Their density is the product of the momenta in the chain of two-body decays that they define
    (Raubold and Lynch). Each factor is largest when its own step takes all the spare mass.
    """
    cdef double sums[5]
    cdef double levels[3]
    cdef double spare, level, weight, bound = 1.0
    cdef int j, k
    sums[0] = masses[0]
    for k in range(1, n):
        sums[k] = sums[k - 1] + masses[k]
    spare = maximum(mass - sums[n - 1], 0.0)
    for k in range(1, n):
        level = sums[k] + spare
        bound *= triangle(level, sums[k - 1], masses[k]) / (level * level)
    systems[0], systems[n - 1] = masses[0], mass
    while True:
        for k in range(n - 2):
            level = uniform(rng)
            for j in range(k):
                levels[j], level = minimum(levels[j], level), maximum(levels[j], level)
            levels[k] = level
        for k in range(1, n - 1):
            systems[k] = sums[k] + spare * levels[k - 1]
        level = uniform(rng)
        weight, level = 1.0, level * level * bound
        for k in range(1, n):
            weight *= triangle(systems[k], systems[k - 1], masses[k])
            level *= systems[k] * systems[k]
        # On the threshold, rounding could make every weight 0.
        if not (weight < level and spare > 1e-13 * mass):
            return


cdef inline double draw_mass(
    const State* state, double low, double parent, double others, uint64_t* rng
) noexcept nogil:
    """Draw a broad daughter's mass from its Breit-Wigner distribution times its momentum.

    The momentum is that of a two-body decay of the mass `parent` into this daughter and `others`.
    """
    cdef double high = minimum(parent - others, maximum(state.mass, low) + state.reach)
    if high - low < 1e-12 * parent:
        return low
    cdef double first = g_of(low, state.mass, state.width)
    cdef double span = g_of(high, state.mass, state.width) - first
    cdef double bound = 4.0 * triangle(parent, low, others), g, mass, level
    cdef int _
    # At least one try in fifty succeeds. The limit only keeps an absurd table from hanging.
    for _ in range(10000):
        g = first + span * uniform(rng)
        mass = minimum(maximum(mass_of(g, state.mass, state.width), low), high)
        level = uniform(rng) * inverse_excess(g)
        if level * level * bound < triangle(parent, mass, others):
            return mass
    return low
