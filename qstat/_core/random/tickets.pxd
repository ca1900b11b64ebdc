# How a draw gets its random numbers; docs/internals/streams.md has the policy.
#
# A stream is a sequence of 64-bit words, and draw i is a function of word i alone: its ticket.
# A draw that needs more bits, for a second trial or a direction, enciphers its ticket. Draws
# therefore never compete for random numbers, and no batch size, vector width or thread count
# can change them.

from libc.stdint cimport uint64_t

from ..simd.vector cimport count_from, philox, usplat, uvec
from ..structs cimport Key


cdef enum Purpose:
    FOR_ENVELOPE = 0
    FOR_STRIPS = 1
    FOR_DIRECTION = 2


cdef enum:
    ROUNDS = 7  # Philox rounds: enough to pass BigCrush even on plain counters


cdef inline uint64_t ticket_cipher(const Key* key) noexcept nogil:
    """Return the Philox key that enciphers tickets, which differs from the key that made them."""
    return key.cipher + key.name * 0x9E3779B97F4A7C15ULL + 0x6A09E667F3BCC909ULL


cdef inline uint64_t counter_of(Purpose purpose, uint64_t attempt) noexcept nogil:
    return (<uint64_t>purpose << 32) + attempt


cdef inline void expand(
    uint64_t cipher, uvec ticket, Purpose purpose, uint64_t attempt, uvec* first, uvec* second
) noexcept nogil:
    """Derive two more random words from each lane's ticket."""
    philox(ROUNDS, cipher, ticket, usplat(counter_of(purpose, attempt)), first, second)


cdef inline void expand_many(
    uint64_t cipher, uint64_t ticket, Purpose purpose, uint64_t attempt, uvec* first, uvec* second
) noexcept nogil:
    """Derive two more random words from one ticket, with attempt + i in lane i."""
    philox(ROUNDS, cipher, usplat(ticket), count_from(counter_of(purpose, attempt)), first, second)
