# One particle's four-momentum in scalar code. The result matches a batch's bit for bit.

from libc.stdint cimport uint64_t

from ..laws.density cimport energy_of
from ..simd.vector cimport vec
from .frames cimport Direction, Frame, boost, isotropic_drop, point, polar_drop, turn


cdef inline void write_four_momentum(
    const Frame* frame, const Direction* direction, vec a, vec size, double unit, double* out
) noexcept nogil:
    """Write (E, px, py, pz) for the rest-frame |p|/T `size`. A NULL frame means a gas at rest."""
    cdef vec p[3]
    cdef vec drop, energy = energy_of(a, size)
    if frame:
        drop = polar_drop(frame.s0, frame.s, size, energy, direction.u)
    else:
        drop = isotropic_drop(direction.u)
    point(size, drop, direction.x, direction.y, p)
    if frame:
        turn(frame, p)
        energy = boost(frame, a, energy, p)
    out[0], out[1], out[2], out[3] = energy * unit, p[0] * unit, p[1] * unit, p[2] * unit
