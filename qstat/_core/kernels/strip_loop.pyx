"""The rejection loop of method="strips", which covers the density with strips of equal area.

A draw's ticket (its random 64-bit word) picks a strip and a height. A trial under the squeeze, the
density's lower bound in the strip, is accepted at once. Any other is a miss, and needs exact_test.
"""

from libc.stdint cimport int64_t, uint64_t

from ..laws.density cimport ScaledLaws, density, spread
from ..laws.rejection.squeeze cimport Strip, aim, locate, read_strip, under_squeeze
from ..random.blocks cimport block_rows
from ..random.tickets cimport FOR_STRIPS, expand, ticket_cipher
from ..simd.vector cimport (
    LANES, Aligned, absolute, at_most, compress, count, first_lanes, lanes, less, load, log,
    lowest_bit, mask, open_unit, prefetch, scatter, select, splat, store, uload, ustore, usplat,
    uvec, vec, vectors,
)
from ..structs cimport BLOCK, STRIP_BATCH, WIDEST, Key, ScaledLaw, Strips


cdef enum:
    PREFETCH_AHEAD = 192  # outputs; far enough to hide memory latency, near enough to stay cached
    WORTH_SETTLING = 96  # enough misses to hide the latency of the rounds in `settle`


cdef struct Misses:  # the draws whose first trial was not under the squeeze
    uint64_t slot[STRIP_BATCH + WIDEST]
    uint64_t ticket[STRIP_BATCH + WIDEST]
    int count
    Aligned aligned


cdef inline mask exact_test(
    const ScaledLaws* laws, const Strips* strips, const Strip* strip, vec u, vec* p
) noexcept nogil:
    """Place a trial that missed the squeeze, and return whether it lies under the density."""
    cdef mask in_tail = less(strip.width, splat(0.0))
    cdef vec hat_area = strips.area * select(in_tail, u, splat(1.0))
    p[0] = strip.start + strip.width * select(in_tail, log(u), u)
    return less(splat(0.0), p[0]) & at_most(p[0], splat(strips.span)) & at_most(
        strip.level * hat_area, absolute(strip.width) * density(laws, p[0] + strips.origin)
    )


cdef int64_t settle(
    const ScaledLaw* law, const Strips* strips, uint64_t cipher, Misses* misses, double unit,
    double* out,
) noexcept nogil:
    """Finish the draws that missed the squeeze, and return the number of rejections."""
    cdef uint64_t* slot = misses.slot
    cdef uint64_t* ticket = misses.ticket
    cdef uint64_t word[STRIP_BATCH + WIDEST]
    cdef ScaledLaws laws = spread(law)
    cdef Strip strip
    cdef uvec tickets, position, retry
    cdef vec p, squeezed
    cdef mask accepted
    cdef unsigned int rejected
    cdef int64_t rejections = 0
    cdef uint64_t attempt = 0
    cdef int i, k, left, waiting = misses.count
    misses.count = 0
    for i in range(waiting):
        word[i] = ticket[i]
    ustore(ticket + waiting, usplat(0))
    ustore(word + waiting, usplat(0))
    while waiting:
        left = 0
        for k in range(vectors(waiting)):
            i = k * LANES
            tickets = uload(ticket + i)
            expand(cipher, tickets, FOR_STRIPS, attempt, &position, &retry)
            strip = locate(strips.cells, strips.count, uload(word + i))
            accepted = exact_test(&laws, strips, &strip, open_unit(position), &p)
            rejected = ~lanes(accepted) & first_lanes(waiting - i)
            rejections += count(rejected)

            strip = locate(strips.cells, strips.count, retry)
            rejected &= ~lanes(under_squeeze(&strip, &squeezed))
            scatter(out, slot + i, select(accepted, p, squeezed) * unit, waiting - i)
            compress(slot + left, uload(slot + i), rejected)
            compress(ticket + left, tickets, rejected)
            compress(word + left, retry, rejected)
            left += count(rejected)
        waiting = left
        attempt += 1
    return rejections


cdef struct Tickets:
    uint64_t words[BLOCK]
    Aligned aligned


cdef struct Aims:
    uint64_t at[64]
    double level[64]
    Aligned aligned


cdef inline void aim_block(
    const Strips* strips, const uint64_t* tickets, Aims* aims, int n
) noexcept nogil:
    cdef uint64_t strip_count = strips.count
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        store(aims.level + i, aim(strips.cells, strip_count, uload(tickets + i), aims.at + i))


cdef inline uint64_t squeeze_block(
    const Aims* aims, double unit, double* out, int n
) noexcept nogil:
    """Write up to 64 momenta as if all were under the squeeze. Return a bit mask of the misses."""
    cdef uint64_t hits = 0
    cdef Strip strip
    cdef vec p
    cdef Py_ssize_t i, k
    for k in range(64 // LANES):  # a constant count, so that the compiler unrolls it
        i = k * LANES
        if i >= n:
            break
        if i % 8 == 0:
            prefetch(out + i + PREFETCH_AHEAD)
        strip = read_strip(aims.at + i, load(aims.level + i))
        hits |= <uint64_t>lanes(under_squeeze(&strip, &p)) << i
        store(out + i, p * unit)
    return ~hits


cdef inline void squeeze(
    const Strips* strips, const uint64_t* tickets, double unit, double* out, Py_ssize_t first,
    int n, Misses* misses,
) noexcept nogil:
    """Turn n tickets into momenta in out[first:], and append the unfinished draws to `misses`."""
    cdef uint64_t sets[(STRIP_BATCH >> 6) + 1]
    cdef Aims aims
    cdef uint64_t missed
    cdef int _, i, block, whole = n // 64, rest = n % 64, waiting = misses.count
    out += first
    for block in range(whole):
        aim_block(strips, tickets + 64 * block, &aims, 64)
        sets[block] = squeeze_block(&aims, unit, out + 64 * block, 64)
    if rest:
        aim_block(strips, tickets + 64 * whole, &aims, rest)
        sets[whole] = squeeze_block(&aims, unit, out + 64 * whole, rest) & ((1ULL << rest) - 1)
    for block in range(whole + (rest > 0)):
        missed = sets[block]
        while True:
            # Always write two slots, even with no misses: most blocks then take no branch.
            for _ in range(2):
                misses.slot[waiting] = 64 * block + lowest_bit(missed | (1ULL << 63))
                waiting += missed != 0
                missed &= missed - 1
            if not missed:
                break
    for i in range(misses.count, waiting):
        misses.ticket[i] = tickets[misses.slot[i]]
        misses.slot[i] += first
    misses.count = waiting


cdef int64_t draw_strips(
    const ScaledLaw* law, const Strips* strips, uint64_t cipher, const uint64_t* tickets,
    double unit,
    double* out, int n,
) noexcept nogil:
    """Turn n tickets into momenta above the origin, times `unit`. Return the number of trials."""
    cdef Misses misses
    misses.count = 0
    squeeze(strips, tickets, unit, out, 0, n, &misses)
    return n + settle(law, strips, cipher, &misses, unit, out)


cdef int64_t draw_blocks(
    const ScaledLaw* law, const Strips* strips, const Key* key, uint64_t first, Py_ssize_t blocks,
    double unit, double* out,
) noexcept nogil:
    """Do as draw_strips for whole blocks of a stream, settling several blocks' misses at once."""
    cdef Misses misses
    cdef Tickets tickets
    cdef int64_t trials = blocks * BLOCK
    cdef Py_ssize_t block
    misses.count = 0
    for block in range(blocks):
        block_rows(key, first + block, 0, BLOCK // WIDEST, tickets.words)
        squeeze(strips, tickets.words, unit, out, block * BLOCK, BLOCK, &misses)
        if misses.count >= WORTH_SETTLING or block == blocks - 1:
            trials += settle(law, strips, ticket_cipher(key), &misses, unit, out)
    return trials
