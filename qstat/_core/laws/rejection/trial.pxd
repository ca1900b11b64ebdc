# One trial of the paper's rejection loop, steps 9 to 11.
# A ticket is the 64-bit random word from which a draw derives all its deviates.

from libc.stdint cimport uint64_t

from ...random.tickets cimport FOR_ENVELOPE, expand, expand_many
from ...simd.vector cimport (
    LANES, absolute, at_most, count_from, equal, first_lanes, lanes, less, mask, maximum, minimum,
    open_unit, rough_exp, rough_mad, select, splat, swap_bytes, unit_of, uselect, usplat, uvec, vec,
)
from ..density cimport ScaledLaws, kinetic_of, inverse_occupation


cdef struct Envelopes:  # an Envelope in every lane
    vec x_minus
    vec x_plus
    vec tail
    vec height


cdef struct Deviates:
    vec y  # the paper's y: an area under the envelope, in units of S_m
    vec beyond  # the area beyond y, divided by the area of the tail
    vec v  # the deviate for step 11


cdef struct Trial:  # accepted if level * inverse_occupation <= scale * the rest of the density
    vec p
    vec level
    vec scale
    mask in_tail


cdef inline vec total_area(const Envelopes* hat) noexcept nogil:
    """Return y_inf of Eqs. (18), in units of S_m."""
    return (hat.x_plus - 0.5 * hat.x_minus) + hat.tail


cdef inline Deviates deviates_of(vec y_inf, vec tails, uvec first, uvec second) noexcept nogil:
    """Make the deviates of step 9 from two words. `tails` is y_inf divided by the tail's area."""
    cdef vec u = open_unit(first)
    # `beyond` is exp(-lambda (x - x_plus)). Counting from the far end avoids cancellation.
    return Deviates(u * y_inf, (1.0 - u) * tails, open_unit(second))


cdef inline Deviates draw_deviates(
    vec y_inf, vec tails, uint64_t cipher, uvec ticket, uint64_t attempt
) noexcept nogil:
    """Return the deviates of one attempt, for a different draw in each lane."""
    cdef uvec first = ticket
    # A word and its bytes reversed are a point of the Hammersley set in base 256, which fills the
    # square at least as evenly as 2^64 enciphered points would.
    cdef uvec second = swap_bytes(ticket)
    if attempt:
        expand(cipher, ticket, FOR_ENVELOPE, attempt, &first, &second)
    return deviates_of(y_inf, tails, first, second)


cdef inline Deviates deviates_of_attempts(
    vec y_inf, vec tails, uint64_t cipher, uint64_t ticket, uint64_t attempt
) noexcept nogil:
    """Return the deviates of one draw's successive attempts, one per lane, from `attempt` on."""
    cdef uvec first, second, own = usplat(ticket)
    if LANES == 1:
        return draw_deviates(y_inf, tails, cipher, own, attempt)
    expand_many(cipher, ticket, FOR_ENVELOPE, attempt, &first, &second)
    cdef mask opening = equal(unit_of(count_from(attempt)), unit_of(usplat(0)))
    return deviates_of(
        y_inf, tails, uselect(opening, own, first), uselect(opening, swap_bytes(own), second)
    )


cdef inline Trial propose(const Envelopes* hat, const Deviates* deviates) noexcept nogil:
    """Step 10: turn the deviates into a uniform point under the envelope, as Eq. (19) does.

    A trial in the tail still needs its momentum from tail_momentum.
    """
    cdef vec y = deviates.y, v = deviates.v
    # A square folded along its diagonal is the linear piece, and needs no square root. The level
    # is then x_minus times too large, so the other side of the test is too.
    cdef mask rising = less(y + y, hat.x_minus)
    cdef vec across = v * hat.x_minus
    cdef Trial trial
    v = select(rising, minimum(y + y, across), v * minimum(deviates.beyond, splat(1.0)))
    trial.p = select(rising, maximum(y + y, across), y + 0.5 * hat.x_minus)
    trial.level = v * hat.height
    trial.scale = select(rising, hat.x_minus, splat(1.0))
    trial.in_tail = less(deviates.beyond, splat(1.0)) & at_most(hat.x_minus, y + y)
    return trial


cdef inline vec tail_momentum(vec x_plus, vec tail, vec log_beyond) noexcept nogil:
    return x_plus - tail * log_beyond


cdef inline unsigned int rejected_lanes(
    const ScaledLaws* laws, vec p, vec energy, vec level, vec bound
) noexcept nogil:
    """Apply Eq. (20): return the lanes in which level * inverse_occupation > bound.

    A rough exponential settles all but one test in a thousand, with the answer of the exact one.
    Below E = 1e11 its argument is good to 5e-5, and so its value to 1.3e-4.
    """
    cdef vec grown = rough_exp(energy - (laws.a + laws.edge))
    cdef vec excess = rough_mad(level, grown + (laws.c - 1.0), -bound)
    cdef vec doubt = level * rough_mad(grown, splat(2e-4), splat(1e-14))
    if lanes(less(doubt, absolute(excess)) & less(energy, splat(1e11))) == first_lanes(LANES):
        return lanes(less(splat(0.0), excess))
    return lanes(less(bound, level * inverse_occupation(laws, kinetic_of(laws.a, p, energy))))
