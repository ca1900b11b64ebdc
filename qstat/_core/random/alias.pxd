from libc.stdint cimport int64_t, uint64_t

from ..simd.vector cimport vec
from .choice cimport index_in, slot_of


cdef struct Alias:
    double share  # the probability that this slot gives its own index, and not `other`
    int64_t other


cdef void build_aliases(
    const double* weights, Alias* table, int64_t* stack, int64_t n
) noexcept nogil


cdef inline int64_t choose(const Alias* table, int64_t n, uint64_t word) noexcept nogil:
    """Choose one of n indices, with a probability proportional to its weight."""
    cdef vec rest
    cdef uint64_t slot = slot_of(n, word, &rest), at = <uint64_t>(table + slot)
    return index_in(&at, slot, rest)
