# The density of |p|, in one form for every statistics. A law is a distribution with its parameters.
#
# In units of T, with a = m/T, gap = (m - mu)/T and kinetic energy k, the paper's Eqs. (4) and (5)
# are, up to a constant factor,
#
#     D(p) = p^2 E^w / (expm1(k - edge) + c)
#
#     bosons                c = 1 - exp(-gap)    edge = 0
#     Boltzmann             c = 1                edge = 0
#     fermions, mu <= m     c = 1 + exp(-gap)    edge = 0
#     fermions, mu > m      c = 2                edge = -gap
#
# The factor exp(-gap) of a dilute gas is left out, so D neither underflows nor cancels.

from ..simd.vector cimport expm1, less, maximum, minimum, select, splat, sqrt, vec
from ..structs cimport Envelope, ScaledLaw


cdef struct ScaledLaws:  # a ScaledLaw in every lane
    vec a
    vec c
    vec edge
    int weight


cdef inline ScaledLaws scaled_laws(vec a, vec gap, vec q, int weight) noexcept nogil:
    cdef ScaledLaws laws
    cdef vec zero = splat(0.0)
    laws.a = a
    laws.c = (1.0 + q) + q * expm1(-maximum(gap, zero))
    laws.edge = select(less(zero, q), maximum(-gap, zero), zero)
    laws.weight = weight
    return laws


cdef inline ScaledLaws spread(const ScaledLaw* law) noexcept nogil:
    cdef ScaledLaws laws
    laws.a = splat(law.a)
    laws.c = splat(law.c)
    laws.edge = splat(law.edge)
    laws.weight = law.weight
    return laws


cdef inline vec energy_of(vec a, vec p) noexcept nogil:
    return sqrt(p * p + a * a)


cdef inline vec kinetic_of(vec a, vec p, vec energy) noexcept nogil:
    return p * p / (energy + a)


cdef inline vec momentum_of(vec a, vec kinetic) noexcept nogil:
    return sqrt(kinetic * (kinetic + 2.0 * a))


cdef inline vec phase_space(const ScaledLaws* laws, vec p, vec energy) noexcept nogil:
    """Return p^2 E^w, the numerator of D."""
    if laws.weight:
        return p * p * energy
    return p * p


cdef inline vec inverse_occupation(const ScaledLaws* laws, vec kinetic) noexcept nogil:
    """Return the denominator of D, which is proportional to 1/(occupation number)."""
    return expm1(kinetic - laws.edge) + laws.c


cdef inline vec density(const ScaledLaws* laws, vec p) noexcept nogil:
    # At the condensation point D(0) is 0/0. By p = 1e-140, D has reached its limit.
    p = maximum(p, splat(1e-140))
    cdef vec energy = energy_of(laws.a, p)
    return phase_space(laws, p, energy) / inverse_occupation(laws, kinetic_of(laws.a, p, energy))


cdef inline vec decay_at(const ScaledLaws* laws, vec p) noexcept nogil:
    """Return -d ln D/dp, which is the paper's lambda: Eq. (14), corrected."""
    cdef vec energy = energy_of(laws.a, p)
    cdef vec speed = p / energy
    cdef vec grown = expm1(kinetic_of(laws.a, p, energy) - laws.edge)
    return speed * (grown + 1.0) / (grown + laws.c) - (2.0 + laws.weight * speed * speed) / p


cdef inline vec past_mode(vec edge) noexcept nogil:
    """Return a kinetic energy above the mode of every law, beyond which D is log-concave."""
    return maximum(edge + 1.5, 4.5 + 0.5 * edge)


cdef inline vec headroom(vec edge) noexcept nogil:
    """Return the factor that raises upper bounds on D, and lowers lower ones, clear of rounding.

    k - edge carries a rounding error in proportion to edge. That error amounts to a few units in
    the last place of p, so the factor stops growing at edge = 4e9.
    """
    return 1.0 + (1e-11 + 4e-15 * minimum(edge, splat(4e9)))


cdef inline Envelope stretched(Envelope envelope, double factor, int weight) noexcept nogil:
    """Return the envelope with momenta multiplied by `factor`, and energies by its square."""
    envelope.x_minus *= factor
    envelope.x_plus *= factor
    envelope.tail *= factor
    envelope.height *= factor * factor * (factor * factor if weight else 1.0)
    return envelope
