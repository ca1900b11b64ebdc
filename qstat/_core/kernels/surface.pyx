"""Surface elements: take them to the rest frame, check them, and bound the space-like ones."""

from ..laws.density cimport ScaledLaws
from ..laws.domain cimport find_fault
from ..laws.rejection.trial cimport Envelopes
from ..particles.flux cimport Elements, threshold_of
from ..particles.flux_envelope cimport (
    Knee, ceiling_of, flux_envelope, kinetic_threshold, knee_at, knee_energy,
)
from ..particles.frame_faults cimport flow_status, frame_status, is_faint
from ..particles.frames cimport Frame, is_plain, set_element, set_flow
from ..simd.vector cimport (
    LANES, at_most, compress, count, count_from, first_lanes, lanes, less, load, mask, select,
    splat, store, uload, vec, vectors,
)
from ..status cimport FAINT_FLUX, OK, Fault
from ..structs cimport ONE_LAW, ROOM, Frames, Layout, Trials


cdef inline void load_vector(const double* columns, Py_ssize_t i, int n, vec* v) noexcept nogil:
    cdef int axis
    for axis in range(n):
        v[axis] = load(columns + axis * ROOM + i)


cdef bint plain_frames(const Frames* frames, bint from_velocity, int n) noexcept nogil:
    cdef vec flow[3]
    cdef vec sigma[4]
    cdef int i, k
    for k in range(vectors(n)):
        i = k * LANES
        load_vector(frames.u[0], i, 3, flow)
        load_vector(frames.sigma[0], i, 4, sigma)
        if ~lanes(is_plain(flow, from_velocity, sigma)) & first_lanes(n - i):
            return False
    return True


cdef inline void store_flow(Frames* frames, bint from_velocity, Py_ssize_t i) noexcept nogil:
    """Store the flow's u, boost and status, and leave gamma in frames.s0 for store_element."""
    cdef Frame frame
    cdef int axis
    load_vector(frames.u[0], i, 3, frame.u)
    cdef vec gamma = set_flow(&frame, from_velocity)
    if from_velocity:
        for axis in range(3):
            store(frames.u[axis] + i, frame.u[axis])
    store(frames.s0 + i, gamma)
    store(frames.boost + i, frame.boost)
    store(frames.status + i, flow_status(gamma))


cdef inline mask store_element(Frames* frames, Py_ssize_t i) noexcept nogil:
    """Store the surface element in the rest frame, and return a mask of the space-like lanes."""
    cdef Frame frame
    cdef vec sigma[4]
    cdef int axis
    load_vector(frames.u[0], i, 3, frame.u)
    load_vector(frames.sigma[0], i, 4, sigma)
    frame.boost = load(frames.boost + i)
    set_element(&frame, load(frames.s0 + i), sigma)
    for axis in range(3):
        store(frames.axis[axis] + i, frame.axis[axis])
    store(frames.s0 + i, frame.s0)
    store(frames.s + i, frame.s)
    store(frames.interval + i, frame.interval)
    return less(splat(0.0), frame.interval)


cdef int rest_frames(Frames* frames, bint from_velocity, int n) noexcept nogil:
    """Complete n frames from their flow and element, and count the space-like ones."""
    cdef int k, space_like = 0
    for k in range(vectors(n)):
        store_flow(frames, from_velocity, k * LANES)
    for k in range(vectors(n)):
        space_like += count(lanes(store_element(frames, k * LANES)) & first_lanes(n - k * LANES))
    return space_like


cdef Fault check_frames(
    const Frames* frames, const Trials* laws, Layout layout, int n
) noexcept nogil:
    """Return the first fault in the frames. `laws` is read only if an element is space-like."""
    cdef Fault fault = Fault(OK, 0)
    cdef vec status, a, kinetic
    cdef vec sigma[4]
    cdef mask space_like, faint
    cdef int i, j, k
    for k in range(vectors(n)):
        i = k * LANES
        j = 0 if layout == ONE_LAW else i
        load_vector(frames.sigma[0], i, 4, sigma)
        status = frame_status(
            load(frames.status + i), sigma, load(frames.s0 + i), load(frames.s + i),
            load(frames.interval + i),
        )
        space_like = less(splat(0.0), load(frames.interval + i))
        if lanes(space_like) & first_lanes(n - i):
            a = load(laws.a + j)
            kinetic = kinetic_threshold(
                a, threshold_of(a, load(frames.s0 + i), load(frames.interval + i))
            )
            faint = space_like & is_faint(load(laws.edge + j), kinetic)
            status = select(faint & at_most(status, splat(OK)), splat(FAINT_FLUX), status)
        if find_fault(status, i, n, &fault):
            break
    return fault


cdef inline void bound_flux(Trials* trials, int weight, Py_ssize_t i) noexcept nogil:
    """Replace the bound on the density D with an envelope of D times the flux weight W."""
    cdef ScaledLaws laws
    cdef Elements element
    laws.a = load(trials.a + i)
    laws.c = load(trials.c + i)
    laws.edge = load(trials.edge + i)
    laws.weight = weight
    element.s0 = load(trials.s0 + i)
    element.s = load(trials.s + i)
    element.interval = load(trials.interval + i)
    element.threshold = threshold_of(laws.a, element.s0, element.interval)

    cdef vec lowest = kinetic_threshold(laws.a, element.threshold)
    cdef Knee knee = knee_at(&laws, knee_energy(&laws, lowest))
    cdef vec ceiling = ceiling_of(&laws, load(trials.height + i), element.threshold, lowest, &knee)
    cdef Envelopes hat = flux_envelope(&laws, &element, &knee, ceiling)
    store(trials.threshold + i, element.threshold)
    store(trials.x_minus + i, hat.x_minus)
    store(trials.x_plus + i, hat.x_plus)
    store(trials.tail + i, hat.tail)
    store(trials.height + i, hat.height)


cdef int flux_envelopes(
    const Frames* frames, const Trials* source, Layout layout, int weight, Trials* target, int n
) noexcept nogil:
    """Gather the draws at space-like elements in `target`, with envelopes. Return their number."""
    cdef unsigned int chosen
    cdef int i, j, k, found = 0
    for k in range(vectors(n)):
        i = k * LANES
        j = 0 if layout == ONE_LAW else i
        chosen = lanes(less(splat(0.0), load(frames.interval + i))) & first_lanes(n - i)
        compress(target.a + found, uload(source.a + j), chosen)
        compress(target.c + found, uload(source.c + j), chosen)
        compress(target.edge + found, uload(source.edge + j), chosen)
        compress(target.height + found, uload(source.height + j), chosen)
        compress(target.s0 + found, uload(frames.s0 + i), chosen)
        compress(target.s + found, uload(frames.s + i), chosen)
        compress(target.interval + found, uload(frames.interval + i), chosen)
        compress(target.ticket + found, uload(source.ticket + i), chosen)
        compress(target.slot + found, count_from(i), chosen)
        found += count(chosen)
    for k in range(vectors(found)):
        bound_flux(target, weight, k * LANES)
    return found
