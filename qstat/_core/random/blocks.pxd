# The words of a stream, block by block.

from libc.stdint cimport uint64_t

from ..simd.vector cimport LANES, count_from, philox, usplat, ustore, uvec, xoshiro
from ..structs cimport WIDEST, Key


cdef inline void block_rows(
    const Key* key, uint64_t block, int skip, int rows, void* out
) noexcept nogil:
    """Write `rows` rows of eight words from one block, leaving out the first `skip` rows.

    A block is eight xoshiro generators side by side, which Philox seeds from the block's number.
    """
    cdef uvec state[2][4]
    cdef uvec name = usplat(key.name)
    cdef uint64_t counter
    cdef Py_ssize_t first, part, row, _
    # If a row spans several vectors, step two at a time, so that the processor overlaps them.
    cdef Py_ssize_t together = min(WIDEST // LANES, 2)
    for first in range(WIDEST // LANES // together):
        for part in range(together):
            counter = 2 * WIDEST * block + (first * together + part) * LANES
            philox(10, key.cipher, count_from(counter), name, &state[part][0], &state[part][1])
            counter += WIDEST
            philox(10, key.cipher, count_from(counter), name, &state[part][2], &state[part][3])
        for _ in range(skip):
            for part in range(together):
                xoshiro(state[part])
        for row in range(rows):
            for part in range(together):
                ustore(
                    <uint64_t*>out + row * WIDEST + (first * together + part) * LANES,
                    xoshiro(state[part]),
                )
