"""The kernel that generates the 64-bit words of a random stream."""

from libc.stdint cimport uint64_t

from ..random.blocks cimport block_rows
from ..structs cimport Key


cdef void words(const Key* key, uint64_t block, int skip, int rows, void* out) noexcept nogil:
    block_rows(key, block, skip, rows, out)
