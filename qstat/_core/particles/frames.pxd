# Boost a surface element to the matter's rest frame; orient a momentum there and boost it back.

from libc.stdint cimport uint64_t

from ..random.tickets cimport FOR_DIRECTION, expand
from ..simd.vector cimport (
    absolute, bits, from_bits, less, mask, maximum, minimum, open_unit, select, splat, sqrt,
    unit_circle, usplat, uvec, vec,
)


cdef struct Frame:  # one frame in each lane; Frames in structs.pxd explains the fields
    vec u[3]
    vec boost
    vec s0
    vec s
    vec axis[3]
    vec interval


cdef struct Direction:  # the random numbers that fix a momentum's direction
    vec u  # the uniform deviate that gives theta
    vec x  # cos(phi)
    vec y  # sin(phi)


cdef inline vec squared(const vec* v) noexcept nogil:
    return v[0] * v[0] + v[1] * v[1] + v[2] * v[2]


cdef inline mask is_plain(const vec* flow, bint from_velocity, const vec* sigma) noexcept nogil:
    """Return whether the flow is moderate and the element time-like, which proves both valid."""
    return (
        less(squared(flow), splat(0.999999 if from_velocity else 1e6))
        & less(splat(1e-100), sigma[0]) & less(sigma[0], splat(1e100))
        & less(squared(sigma + 1), 0.999999 * sigma[0] * sigma[0])
    )


cdef inline vec set_flow(Frame* frame, bint from_velocity) noexcept nogil:
    """Bring frame.u to the form gamma v, and return gamma."""
    cdef vec one = splat(1.0)
    cdef vec gamma
    cdef int axis
    if from_velocity:
        gamma = one / sqrt(1.0 - squared(frame.u))
        for axis in range(3):
            frame.u[axis] = gamma * frame.u[axis]
    else:
        gamma = sqrt(1.0 + squared(frame.u))
    frame.boost = one / (gamma + 1.0)
    return gamma


cdef inline void set_axis(Frame* frame, const vec* space) noexcept nogil:
    """Set frame.s and frame.axis from the space part of the element in the rest frame."""
    frame.s = sqrt(squared(space))
    cdef mask has_axis = less(splat(1e-100), frame.s)
    cdef vec scale = splat(1.0) / frame.s
    cdef int axis
    for axis in range(3):
        frame.axis[axis] = select(has_axis, space[axis] * scale, splat(axis == 2))


cdef inline void set_element(Frame* frame, vec gamma, const vec* given) noexcept nogil:
    """Scale the surface element to order one, and boost it to the rest frame."""
    cdef vec sigma[4]
    cdef vec largest = splat(1e-307)
    cdef int axis
    for axis in range(4):
        largest = maximum(largest, absolute(given[axis]))
    cdef vec scale = splat(1.0) / largest
    cdef vec along = splat(0.0)
    for axis in range(4):
        sigma[axis] = given[axis] * scale
    for axis in range(3):
        along = along + frame.u[axis] * sigma[axis + 1]
    # The interval is invariant, but after the boost it would be a difference of large numbers.
    frame.interval = squared(sigma + 1) - sigma[0] * sigma[0]
    frame.s0 = gamma * sigma[0] + along
    cdef vec shift = sigma[0] + along * frame.boost
    for axis in range(3):
        sigma[axis + 1] = sigma[axis + 1] + frame.u[axis] * shift
    set_axis(frame, sigma + 1)


cdef inline void set_fixed_time(Frame* frame, vec gamma) noexcept nogil:
    """Set the element (1, 0, 0, 0), with the same result as set_element but faster."""
    cdef vec space[3]
    cdef int axis
    for axis in range(3):
        space[axis] = frame.u[axis] + 0.0  # turns -0 into 0, as set_element does
    frame.s0, frame.interval = gamma, splat(-1.0)
    set_axis(frame, space)


cdef inline Direction direction_of(uint64_t cipher, uvec ticket) noexcept nogil:
    cdef Direction direction
    cdef uvec first, second
    expand(cipher, ticket, FOR_DIRECTION, 0, &first, &second)
    direction.u = open_unit(first)
    unit_circle(second, &direction.x, &direction.y)
    return direction


cdef inline vec isotropic_drop(vec u) noexcept nogil:
    """Return 1 - cos(theta) for a gas at rest, from the uniform deviate u."""
    return 2.0 * (1.0 - u)


cdef inline vec polar_drop(vec s0, vec s, vec p, vec energy, vec u) noexcept nogil:
    """Draw 1 - cos(theta) from the density max(s0 E + s p cos(theta), 0), by inversion."""
    cdef vec slope = s * p / maximum(s0 * energy + s * p, splat(1e-280))
    cdef vec backward = maximum(1.0 - 2.0 * slope, splat(0.0))  # backward over forward density
    cdef vec level = sqrt(u + (1.0 - u) * backward * backward)
    return minimum(
        (1.0 - u) * (1.0 + backward) / (maximum(slope, splat(0.5)) * (1.0 + level)), splat(2.0)
    )


cdef inline void point(vec length, vec drop, vec x, vec y, vec* p) noexcept nogil:
    """Set p from its length, drop = 1 - cos(theta), x = cos(phi) and y = sin(phi)."""
    cdef vec across = length * sqrt(drop * (2.0 - drop))
    p[0], p[1], p[2] = across * x, across * y, length * (1.0 - drop)


cdef inline void turn(const Frame* frame, vec* p) noexcept nogil:
    """Reflect p in the plane that exchanges the z axis and the axis of the element."""
    cdef vec x = frame.axis[0], y = frame.axis[1], z = frame.axis[2]
    # The mirror's normal is the axis plus or minus z, whichever does not cancel.
    cdef vec sign = from_bits(bits(z + 0.0) & usplat(1ULL << 63) | bits(splat(1.0)))
    cdef vec height = -sign * p[2]
    z = z + sign
    cdef vec share = (x * p[0] + y * p[1] + z * height) / (sign * z)
    p[0] = p[0] - share * x
    p[1] = p[1] - share * y
    p[2] = height - share * z


cdef inline vec boost(const Frame* frame, vec mass, vec energy, vec* p) noexcept nogil:
    """Boost p to the lab frame, and return the energy there."""
    cdef vec along = splat(0.0)
    cdef int axis
    for axis in range(3):
        along = along + frame.u[axis] * p[axis]
    cdef vec shift = energy + along * frame.boost
    for axis in range(3):
        p[axis] = p[axis] + frame.u[axis] * shift
    # Use the mass shell, because gamma E + u.p cancels for particles that go backwards.
    return sqrt((p[0] * p[0] + p[1] * p[1]) + (p[2] * p[2] + mass * mass))
