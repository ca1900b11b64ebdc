"""Draw one |p| at a space-like surface element. Most trials fail, so each lane makes a trial."""

from libc.stdint cimport uint64_t

from ..laws.density cimport ScaledLaws, spread
from ..laws.rejection.trial cimport Envelopes
from ..particles.flux cimport Elements
from ..particles.single_size cimport size_under
from ..simd.vector cimport splat
from ..structs cimport Crossing


cdef double draw_crossing(const Crossing* given, uint64_t cipher, uint64_t ticket) noexcept nogil:
    cdef ScaledLaws laws = spread(&given.law)
    cdef Elements element = Elements(
        splat(given.s0), splat(given.s), splat(given.interval), splat(given.threshold)
    )
    cdef Envelopes hat = Envelopes(
        splat(0.0), splat(given.width), splat(given.tail), splat(given.height)
    )
    return size_under(&hat, &laws, &element, cipher, ticket)
