# The Cooper-Frye weight of a space-like surface element.
#
# In the rest frame of the matter p.dsigma/E = s0 + s v cos(theta), where v = p/E. Its positive
# part, averaged over directions, is
#
#     W(p) = s0                       where s0 >= s v
#            (s0 + s v)^2 / (4 s v)   where |s0| < s v
#            0                        otherwise
#
# W never falls with p. If s0 < 0, W vanishes below a threshold momentum. For a time-like element W
# is constant, so |p| keeps its rest-frame distribution. The angle comes from inverting a linear
# density, and needs no rejection.

from ..simd.vector cimport absolute, less, maximum, select, splat, sqrt, vec


cdef struct Elements:
    vec s0
    vec s
    vec interval  # s^2 - s0^2
    vec threshold


cdef inline vec threshold_of(vec a, vec s0, vec interval) noexcept nogil:
    return a * maximum(-s0, splat(0.0)) / sqrt(maximum(interval, splat(1e-280)))


cdef inline vec flux_weight(const Elements* element, vec above, vec energy) noexcept nogil:
    """Return W(p) at p = threshold + above."""
    cdef vec p = element.threshold + above
    cdef vec along = element.s * p
    cdef vec forward = absolute(element.s0) * energy + along
    # s0 E + s p cancels when s0 < 0, but its product with s p - s0 E factorises.
    forward = select(
        less(element.s0, splat(0.0)),
        element.interval * above * (p + element.threshold) / forward,
        forward,
    )
    return select(
        less(element.s0 * energy, along), forward * forward / (4.0 * along * energy), element.s0
    )
