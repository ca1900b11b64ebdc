# A saved stream: a header word, the two words of the key, and the position.
# This is a stored format, which docs/internals/streams.md specifies.

from libc.stdint cimport uint32_t, uint64_t

from ..status cimport BAD_STATE, NEWER_STATE, OK
from ..structs cimport Key


cdef enum:
    TAG = 0x7173  # "qs"
    SAVED_VERSION = 1  # it must rise if the layout or STREAM_VERSION changes


cdef inline uint32_t checksum(const uint64_t* state) noexcept nogil:
    """Return the CRC-32 of the little-endian bytes of a state, without the first four."""
    cdef uint32_t crc = 0xFFFFFFFFU
    cdef int bit
    for bit in range(32, 256):
        crc = (crc >> 1) ^ (0xEDB88320U if (crc ^ (state[bit // 64] >> (bit % 64))) & 1 else 0U)
    return ~crc


cdef inline void write_state(const Key* key, uint64_t position, uint64_t* state) noexcept nogil:
    state[0] = (<uint64_t>TAG << 48) | (<uint64_t>SAVED_VERSION << 32)
    state[1], state[2], state[3] = key.cipher, key.name, position
    state[0] |= checksum(state)


cdef inline int read_state(const uint64_t* state, Key* key, uint64_t* position) noexcept nogil:
    """Set `key` and `position` if the state is valid, and return the status."""
    cdef uint64_t version = (state[0] >> 32) & 0xFFFF
    if state[0] >> 48 != TAG or <uint32_t>state[0] != checksum(state) or version == 0:
        return BAD_STATE
    if version > SAVED_VERSION:
        return NEWER_STATE
    if state[3] > 1ULL << 63:  # a stream ends there
        return BAD_STATE
    key[0], position[0] = Key(state[1], state[2]), state[3]
    return OK
