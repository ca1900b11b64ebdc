# The envelope of D W for a space-like element; D is in laws/density.pxd, and W in flux.pxd.
# The envelope is flat from the threshold p0 to a momentum p1 above the mode, the "knee", and then
# exponential.
#
# W never falls, so on the flat part D W <= W(p1) max D. That maximum is bounded both by the
# envelope of D, and by p1^2 E1^w times the occupation number at p0.
#
# W/(p - p0)^2 never rises, because v is concave in p. D is log-concave above the mode, and its
# logarithm has the slope -decay at p1. So at p1 + d,
#
#     D W <= D(p1) W(p1) (1 + d/(p1 - p0))^2 exp(-decay d)
#
# An exponential with the rate decay/2 bounds that. The envelope scales with the thermal speed and
# follows the threshold, so a cold gas costs no more than a hot one.

from ..laws.density cimport (
    ScaledLaws, decay_at, energy_of, headroom, momentum_of, past_mode, phase_space,
    inverse_occupation,
)
from ..laws.rejection.trial cimport Envelopes
from ..simd.vector cimport expm1, maximum, minimum, splat, vec
from .flux cimport Elements, flux_weight


cdef struct Knee:
    vec kinetic
    vec p
    vec states  # the numerator of D
    vec inverse_occupation  # the denominator of D
    vec decay


cdef inline vec kinetic_threshold(vec a, vec threshold) noexcept nogil:
    return threshold * threshold / maximum(energy_of(a, threshold) + a, splat(1e-300))


cdef inline vec knee_energy(const ScaledLaws* laws, vec lowest) noexcept nogil:
    """Return the knee's kinetic energy, given the threshold's. Low thresholds share one knee."""
    return maximum(lowest + 1.0, past_mode(laws.edge))


cdef inline Knee knee_at(const ScaledLaws* laws, vec kinetic) noexcept nogil:
    cdef vec p = momentum_of(laws.a, kinetic)
    return Knee(
        kinetic, p, phase_space(laws, p, laws.a + kinetic), inverse_occupation(laws, kinetic),
        decay_at(laws, p),
    )


cdef inline vec ceiling_of(
    const ScaledLaws* laws, vec peak, vec threshold, vec lowest, const Knee* knee
) noexcept nogil:
    """Return the envelope's height divided by W at the knee. `peak` is an upper bound on D."""
    # The largest value of (1 + d/width)^2 exp(-decay d/2) for d >= 0.
    cdef vec reach = minimum(0.25 * knee.decay * (knee.p - threshold), splat(1.0))
    cdef vec growth = (1.0 + expm1(2.0 * reach - 2.0)) / (reach * reach)
    return maximum(
        minimum(knee.states / inverse_occupation(laws, lowest), peak),
        growth * knee.states / knee.inverse_occupation,
    )


cdef inline Envelopes flux_envelope(
    const ScaledLaws* laws, const Elements* element, const Knee* knee, vec ceiling
) noexcept nogil:
    """Return the envelope of D W as a function of p - threshold."""
    cdef vec width = knee.p - element.threshold
    cdef vec height = ceiling * flux_weight(element, width, laws.a + knee.kinetic)
    return Envelopes(
        splat(0.0), width, splat(2.0) / knee.decay, height * headroom(2.0 * knee.kinetic)
    )
