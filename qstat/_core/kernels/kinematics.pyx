"""Turn |p| in the rest frame into a four-momentum in the lab frame."""

from libc.stdint cimport uint64_t

from ..laws.density cimport energy_of
from ..particles.frames cimport (
    Direction, Frame, boost, direction_of, isotropic_drop, point, polar_drop, turn,
)
from ..simd.vector cimport LANES, load, prefetch, store, store_rows, uload, vec, vectors
from ..structs cimport ROOM, Directions, Frames


cdef void directions(
    uint64_t cipher, const uint64_t* tickets, Directions* out, int n
) noexcept nogil:
    cdef Direction direction
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        direction = direction_of(cipher, uload(tickets + i))
        store(out.u + i, direction.u)
        store(out.x + i, direction.x)
        store(out.y + i, direction.y)


cdef void orient(
    const Frames* frames, uint64_t cipher, const uint64_t* tickets, const double* size,
    const double* a, const double* unit, double* out, int n,
) noexcept nogil:
    """Draw directions, and write rows (E, px, py, pz) times `unit`. NULL frames mean no flow."""
    cdef Directions now
    cdef Frame frame
    cdef double energies[ROOM]
    cdef double* drops = now.u
    cdef vec p[3]
    cdef vec energy, drop, scale
    cdef Py_ssize_t i, k, line, axis
    directions(cipher, tickets, &now, n)
    for k in range(vectors(n)):
        i = k * LANES
        for line in range((4 * LANES + 7) // 8):
            prefetch(out + 4 * i + 8 * line)
        energy = energy_of(load(a + i), load(size + i))
        if frames:
            drop = polar_drop(
                load(frames.s0 + i), load(frames.s + i), load(size + i), energy, load(now.u + i)
            )
        else:
            drop = isotropic_drop(load(now.u + i))
        store(energies + i, energy)
        store(drops + i, drop)
    for k in range(vectors(n)):
        i = k * LANES
        energy = load(energies + i)
        point(load(size + i), load(drops + i), load(now.x + i), load(now.y + i), p)
        if frames:
            for axis in range(3):
                frame.u[axis] = load(frames.u[axis] + i)
                frame.axis[axis] = load(frames.axis[axis] + i)
            frame.boost = load(frames.boost + i)
            turn(&frame, p)
            energy = boost(&frame, load(a + i), energy, p)
        scale = load(unit + i)
        store_rows(out + 4 * i, energy * scale, p[0] * scale, p[1] * scale, p[2] * scale)
