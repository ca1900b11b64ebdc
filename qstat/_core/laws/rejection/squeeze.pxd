# The fast step of method="strips": one random word picks a vertical strip and a height in it.
# The hat is a strip's upper bound on the density, and the squeeze is its lower bound.

from libc.stdint cimport uint64_t

from ...simd.vector cimport (
    LANES, bits, from_bits, less, load_pairs, mask, mul32, pair_address, splat, unit_of, ustore,
    usplat, uvec, vec,
)


cdef struct Strip:
    vec start
    vec width
    vec stretch
    vec level  # uniform in (0, 1): the trial's height divided by the hat's


cdef inline vec aim(const double* cells, uint64_t strips, uvec word, uint64_t* at) noexcept nogil:
    """Store the address of the word's strip, and return the trial's level.

    word * strips / 2^64 has the strip as its whole part and the level as its fraction.
    There are under 2^11 strips, so that number fits a word with 52 bits after the point.
    """
    cdef uvec fixed = mul32(word >> 32, usplat(strips << 20)) + (mul32(word, usplat(strips)) >> 12)
    ustore(at, pair_address(cells, fixed >> 52))
    return unit_of(fixed & usplat((1ULL << 52) - 1))


cdef inline Strip read_strip(const uint64_t* at, vec level) noexcept nogil:
    cdef Strip strip
    cdef vec packed
    load_pairs(at, 0, &strip.start, &packed)
    strip.width = from_bits(bits(packed) & usplat(0xFFFFFFFF00000000ULL))
    strip.stretch = from_bits(bits(packed) << 32)
    strip.level = level
    return strip


cdef inline Strip locate(const double* cells, uint64_t strips, uvec word) noexcept nogil:
    cdef uint64_t at[LANES]
    cdef vec level = aim(cells, strips, word, at)
    return read_strip(at, level)


cdef inline mask under_squeeze(const Strip* strip, vec* p) noexcept nogil:
    """Return the lanes whose level is under the squeeze, and store their momenta in p.

    Such a trial is accepted at any position, so its level can serve as the position.
    """
    cdef vec position = strip.level * strip.stretch
    p[0] = strip.start + position * strip.width
    return less(position, splat(1.0))
