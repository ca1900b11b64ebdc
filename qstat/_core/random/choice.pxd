# The two steps of a choice from an alias table, in every lane. alias.pyx builds the tables.

from libc.stdint cimport int64_t, uint64_t

from ..simd.vector cimport bits, floor, less, load_pairs, open_unit, to_index, uselect, uvec, vec


cdef inline uvec slot_of(int64_t n, uvec word, vec* rest) noexcept nogil:
    """A uniform one of n slots. `rest` is a further deviate, from what that left of the word."""
    cdef vec x = open_unit(word) * <double>n
    cdef vec slot = floor(x)
    rest[0] = x - slot
    return to_index(slot)


cdef inline uvec index_in(const uint64_t* at, uvec slot, vec rest) noexcept nogil:
    """The slot's own index or its alias. `at` has the address of each lane's Alias."""
    cdef vec share, other
    load_pairs(at, 0, &share, &other)
    return uselect(less(rest, share), slot, bits(other))
