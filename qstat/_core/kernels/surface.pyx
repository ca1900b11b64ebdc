"""Surface elements: take them to the rest frame, check them, and bound the space-like ones."""

from ..laws.density cimport (
    Laws, decay_at, energy_of, headroom, momentum_of, past_mode, phase_space, rarity,
)
from ..laws.domain cimport find_fault, is_finite, require
from ..particles.flux cimport Elements, flux_weight, threshold_of
from ..particles.frames cimport Frame, is_plain, set_element, set_flow
from ..simd.vector cimport (
    LANES, at_most, compress, count, count_from, expm1, first_lanes, lanes, less, load, mask,
    maximum, minimum, select, splat, store, uload, vec, vectors,
)
from ..status cimport BAD_FLOW, BAD_SURFACE, FAINT_FLUX, NO_FLUX, OK, Fault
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
    """This leaves gamma in the column s0."""
    cdef Frame frame
    cdef int axis
    load_vector(frames.u[0], i, 3, frame.u)
    cdef vec gamma = set_flow(&frame, from_velocity)
    if from_velocity:
        for axis in range(3):
            store(frames.u[axis] + i, frame.u[axis])
    store(frames.s0 + i, gamma)
    store(frames.boost + i, frame.boost)
    store(frames.status + i, require(at_most(gamma, splat(1.000000001e8)), BAD_FLOW, splat(OK)))


cdef inline mask store_element(Frames* frames, Py_ssize_t i) noexcept nogil:
    """Return where the element is space-like."""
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


cdef inline vec frame_status(const Frames* frames, Py_ssize_t i) noexcept nogil:
    """The fault of the flow, or else of the element."""
    cdef vec zero = splat(0.0), s = load(frames.s + i), earlier = load(frames.status + i)
    cdef vec sigma[4]
    load_vector(frames.sigma[0], i, 4, sigma)
    # Within a narrower cone, rounding in the boost could turn a particle back through the element.
    cdef vec status = require(less(1e-9 * s, load(frames.s0 + i) + s), FAINT_FLUX, splat(OK))
    status = require(less(zero, load(frames.interval + i)) | less(zero, sigma[0]), NO_FLUX, status)
    status = require(
        is_finite(sigma[0]) & is_finite(sigma[1]) & is_finite(sigma[2]) & is_finite(sigma[3]),
        BAD_SURFACE, status,
    )
    return select(less(splat(OK), earlier), earlier, status)


cdef int rest_frames(Frames* frames, bint from_velocity, int n) noexcept nogil:
    """Complete n frames from their flow and element, and count the space-like ones."""
    cdef int k, space_like = 0
    for k in range(vectors(n)):
        store_flow(frames, from_velocity, k * LANES)
    for k in range(vectors(n)):
        space_like += count(lanes(store_element(frames, k * LANES)) & first_lanes(n - k * LANES))
    return space_like


cdef inline vec kinetic_threshold(vec a, vec threshold) noexcept nogil:
    return threshold * threshold / maximum(energy_of(a, threshold) + a, splat(1e-300))


cdef inline vec highest_threshold(vec edge) noexcept nogil:
    """As a kinetic energy. Rounding hides the tail above a very sharp Fermi edge."""
    return select(less(splat(1e12), edge), edge * (1.0 - 1e-12), edge + 500.0)


cdef Fault check_frames(
    const Frames* frames, const Trials* laws, Layout layout, int n
) noexcept nogil:
    """The first faulty frame. `laws` is read only where there are space-like elements."""
    cdef Fault fault = Fault(OK, 0)
    cdef vec status, a, kinetic
    cdef mask space_like, faint
    cdef int i, j, k
    for k in range(vectors(n)):
        i = k * LANES
        j = 0 if layout == ONE_LAW else i
        status = frame_status(frames, i)
        space_like = less(splat(0.0), load(frames.interval + i))
        if lanes(space_like) & first_lanes(n - i):
            a = load(laws.a + j)
            kinetic = kinetic_threshold(
                a, threshold_of(a, load(frames.s0 + i), load(frames.interval + i))
            )
            faint = space_like & less(highest_threshold(load(laws.edge + j)), kinetic)
            status = select(faint & at_most(status, splat(OK)), splat(FAINT_FLUX), status)
        if find_fault(status, i, n, &fault):
            break
    return fault


cdef inline void bound_flux(Trials* trials, int weight, Py_ssize_t i) noexcept nogil:
    """Replace a bound on D with an envelope of D W: flat from the threshold, then exponential.

    docs/four-momenta.md derives it.
    """
    cdef Laws laws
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
    cdef vec kinetic = maximum(lowest + 1.0, past_mode(laws.edge))
    cdef vec knee = momentum_of(laws.a, kinetic)
    cdef vec width = knee - element.threshold
    cdef vec states = phase_space(&laws, knee, laws.a + kinetic)
    cdef vec decay = decay_at(&laws, knee)
    # The largest value of (1 + d/width)^2 exp(-decay d/2) for d >= 0.
    cdef vec reach = minimum(0.25 * decay * width, splat(1.0))
    cdef vec growth = (1.0 + expm1(2.0 * reach - 2.0)) / (reach * reach)
    cdef vec height = maximum(
        minimum(states / rarity(&laws, lowest), load(trials.height + i)),
        growth * states / rarity(&laws, kinetic),
    )
    height = height * flux_weight(&element, width, laws.a + kinetic) * headroom(2.0 * kinetic)
    store(trials.threshold + i, element.threshold)
    store(trials.x_minus + i, splat(0.0))
    store(trials.x_plus + i, width)
    store(trials.tail + i, splat(2.0) / decay)
    store(trials.height + i, height)


cdef int flux_envelopes(
    const Frames* frames, const Trials* source, Layout layout, int weight, Trials* target, int n
) noexcept nogil:
    """Gather the draws with space-like elements in `target`, with their envelopes. Count them."""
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
