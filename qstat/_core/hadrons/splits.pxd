# The columns that kernels/decays.pyx works on. Every decay is a chain of two-body splits.

from libc.stdint cimport uint64_t

from ..simd.vector cimport Aligned, maximum, splat, vec
from ..structs cimport WIDEST


cdef enum:
    FOREST = 2048  # particles in the decay trees of one pass; at least MOST_NODES of records.pxd
    FOREST_ROOM = FOREST + WIDEST


cdef struct Splits:
    double mass[FOREST_ROOM]
    double first[FOREST_ROOM]  # the masses of the two parts
    double second[FOREST_ROOM]
    double flight[FOREST_ROOM]  # in: the mean lifetime; out: the drawn lifetime over the mass
    uint64_t words[3][FOREST_ROOM]
    double q[4][FOREST_ROOM]  # out: the four-momentum of the first part in the rest frame
    Aligned aligned


cdef struct Leaves:  # final particles, in the frame where their primordial ancestor has y = 0
    double transverse[FOREST_ROOM]  # the square of the transverse mass
    double boost[FOREST_ROOM]  # e^y of the ancestor
    double pz[FOREST_ROOM]
    double t[FOREST_ROOM]
    double z[FOREST_ROOM]
    double E[FOREST_ROOM]
    Aligned aligned


cdef inline vec triangle(vec mass, vec a, vec b) noexcept nogil:
    """Return (2 mass p)^2, where p is the momentum of daughters a and b in the parent's frame."""
    cdef vec total = a + b, difference = a - b
    return maximum(
        ((mass - total) * (mass + total)) * ((mass - difference) * (mass + difference)), splat(0.0)
    )
