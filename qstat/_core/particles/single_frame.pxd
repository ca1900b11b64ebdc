# The flow and the surface element of a single particle, in scalar code.

from libc.stdint cimport uint64_t

from ..laws.density cimport ScaledLaws
from ..laws.rejection.trial cimport Envelopes
from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport vec
from ..status cimport FAINT_FLUX, OK
from ..structs cimport WIDEST, Crossing, ScaledLaw
from .flux cimport Elements, threshold_of
from .flux_envelope cimport Knee, ceiling_of, flux_envelope, kinetic_threshold, knee_at, knee_energy
from .frame_faults cimport flow_status, frame_status, is_faint
from .frames cimport Frame, is_plain, set_element, set_fixed_time, set_flow


cdef struct Passage:
    Frame frame
    bint space_like
    vec threshold  # the least momentum that crosses the element; set only if space_like
    vec lowest  # the kinetic energy at the threshold


cdef struct Outflow:  # the parts of a gas's flux envelope that all elements with s0 >= 0 share
    Knee knee
    vec ceiling


cdef inline Outflow outflow_of(const ScaledLaws* laws, vec peak) noexcept nogil:
    cdef Outflow outflow
    outflow.knee = knee_at(laws, knee_energy(laws, 0.0))
    outflow.ceiling = ceiling_of(laws, peak, 0.0, 0.0, &outflow.knee)
    return outflow


cdef inline int set_passage(
    Passage* passage, const ScaledLaws* laws, const double* u, const double* dsigma
) noexcept nogil:
    """Fill `passage` from the flow and the element, and return a status. Either may be NULL."""
    cdef Frame* frame = &passage.frame
    cdef const vec* sigma = <const vec*>dsigma
    cdef int axis
    for axis in range(3):
        frame.u[axis] = u[axis] if u else 0.0
    cdef vec gamma = set_flow(frame, False)
    passage.space_like = False
    if not dsigma:
        set_fixed_time(frame, gamma)
        return <int>flow_status(gamma)
    set_element(frame, gamma, sigma)
    if is_plain(frame.u, False, sigma):
        return OK
    cdef int status = <int>frame_status(
        flow_status(gamma), sigma, frame.s0, frame.s, frame.interval
    )
    if status != OK or frame.interval <= 0.0:
        return status
    passage.space_like = True
    passage.threshold = passage.lowest = 0.0
    if frame.s0 < 0.0:
        passage.threshold = threshold_of(laws.a, frame.s0, frame.interval)
        passage.lowest = kinetic_threshold(laws.a, passage.threshold)
    return FAINT_FLUX if is_faint(laws.edge, passage.lowest) else OK


cdef inline double size_through(
    const Passage* passage, const ScaledLaws* laws, vec peak, const Outflow* known, uint64_t cipher,
    uint64_t ticket,
) noexcept nogil:
    """Draw |p|/T through a space-like element. `peak` bounds D, and `known` may be NULL."""
    cdef const Frame* frame = &passage.frame
    cdef Elements element = Elements(frame.s0, frame.s, frame.interval, passage.threshold)
    cdef vec ceiling, kinetic = knee_energy(laws, passage.lowest)
    cdef bint same_knee = known and known.knee.kinetic == kinetic
    cdef Knee knee = known.knee if same_knee else knee_at(laws, kinetic)
    if known and passage.threshold == 0.0:
        ceiling = known.ceiling
    else:
        ceiling = ceiling_of(laws, peak, passage.threshold, passage.lowest, &knee)
    cdef Envelopes hat = flux_envelope(laws, &element, &knee, ceiling)
    cdef Crossing crossing
    crossing.law = ScaledLaw(laws.a, laws.c, laws.edge, laws.weight)
    crossing.s0, crossing.s, crossing.interval = frame.s0, frame.s, frame.interval
    crossing.threshold, crossing.width = passage.threshold, hat.x_plus
    crossing.tail, crossing.height = hat.tail, hat.height
    return kernels_for(WIDEST).draw_crossing(&crossing, cipher, ticket)
