# Checks of a flow and a surface element, after frames.pxd has found the element in the rest frame.

from ..laws.domain cimport is_finite, require
from ..simd.vector cimport at_most, less, mask, select, splat, vec
from ..status cimport BAD_FLOW, BAD_SURFACE, FAINT_FLUX, NO_FLUX, OK


cdef inline vec flow_status(vec gamma) noexcept nogil:
    return require(at_most(gamma, splat(1.000000001e8)), BAD_FLOW, splat(OK))


cdef inline vec frame_status(
    vec of_flow, const vec* sigma, vec s0, vec s, vec interval
) noexcept nogil:
    """Return the flow's status `of_flow` if that is an error, or else the element's status."""
    cdef vec zero = splat(0.0)
    # If the cone of emission were narrower, rounding in the boost could make p.dsigma negative.
    cdef vec status = require(less(1e-9 * s, s0 + s), FAINT_FLUX, splat(OK))
    status = require(less(zero, interval) | less(zero, sigma[0]), NO_FLUX, status)
    status = require(
        is_finite(sigma[0]) & is_finite(sigma[1]) & is_finite(sigma[2]) & is_finite(sigma[3]),
        BAD_SURFACE, status,
    )
    return select(less(splat(OK), of_flow), of_flow, status)


cdef inline mask is_faint(vec edge, vec lowest) noexcept nogil:
    """Return whether too few particles exceed the threshold's kinetic energy `lowest` to sample."""
    # Rounding hides the tail above a very sharp Fermi edge.
    return less(select(less(splat(1e12), edge), edge * (1.0 - 1e-12), edge + 500.0), lowest)
