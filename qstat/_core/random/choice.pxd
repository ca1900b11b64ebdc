# The two steps of a choice from an alias table, in every lane. alias.pyx builds the tables.

from libc.stdint cimport int64_t, uint64_t

from ..simd.vector cimport bits, floor, less, load_pairs, open_unit, to_index, uselect, uvec, vec


cdef inline uvec slot_of(int64_t n, uvec word, vec* rest) noexcept nogil:
    """Choose one of n slots uniformly. Set `rest` to a second deviate, from the leftover bits."""
    cdef vec x = open_unit(word) * <double>n
    cdef vec slot = floor(x)
    rest[0] = x - slot
    return to_index(slot)


cdef inline uvec index_in(const uint64_t* at, uvec slot, vec rest) noexcept nogil:
    """Return the slot's own index or its alias. `at` holds the address of each lane's Alias."""
    cdef vec share, other
    load_pairs(at, 0, &share, &other)
    return uselect(less(rest, share), slot, bits(other))
