from libc.stdint cimport int64_t, uint64_t

from ..simd.vector cimport vec
from .choice cimport index_in, slot_of


cdef struct Alias:
    double share  # of this slot that belongs to its own index
    int64_t other


cdef void build_aliases(
    const double* weights, Alias* table, int64_t* stack, int64_t n
) noexcept nogil


cdef inline int64_t choose(const Alias* table, int64_t n, uint64_t word) noexcept nogil:
    """An index by its weight."""
    cdef vec rest
    cdef uint64_t slot = slot_of(n, word, &rest), at = <uint64_t>(table + slot)
    return index_in(&at, slot, rest)
