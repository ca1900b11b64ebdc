# A bin is a range of |p|. A momentum in a bin is the bin's origin plus a position from 0 to `span`.

from ..simd.vector cimport (
    LANES, at_most, equal, first_lanes, lanes, less, log, mask, maximum, minimum, select, splat,
    vec,
)
from ..status cimport BAD_BOUNDS, EMPTY_BOUNDS, OK
from ..structs cimport BinLaw
from .cold cimport Scaled
from .density cimport (
    ScaledLaws, decay_at, density, energy_of, headroom, kinetic_of, momentum_of, past_mode,
    phase_space,
    inverse_occupation,
)
from .domain cimport require
from .rejection.trial cimport Envelopes


cdef struct Bin:
    vec origin
    vec span
    vec top  # in the caller's unit: high, or the largest momentum that there is


cdef inline vec kinetic_at(vec a, vec p) noexcept nogil:
    p = maximum(p, splat(1e-100))  # for massless particles the formula is 0/0 at p = 0
    return kinetic_of(a, p, energy_of(a, p))


cdef inline vec rise_at(const BinLaw* law, vec t, vec energy) noexcept nogil:
    """Return the increase in E/T from the start of the bin to the position t."""
    return law.rate * t * (2.0 * law.origin + law.span * t) / (energy + law.lowest)


cdef inline vec edge_of(const Scaled* gas, vec q) noexcept nogil:
    return select(less(splat(0.0), q), maximum(-gas.gap, splat(0.0)), splat(0.0))


cdef inline Bin scale_bin(const Scaled* gas, vec T, vec q, vec low, vec high) noexcept nogil:
    cdef vec zero = splat(0.0)
    cdef vec top = high
    if lanes(equal(T, zero)):
        top = minimum(high, momentum_of(gas.a, edge_of(gas, q)) * gas.unit)
        top = select(equal(T, zero), top, high)
    return Bin(low / gas.unit, select(less(zero, gas.moving), top - low, gas.unit) / gas.unit, top)


cdef inline vec bin_status(const Scaled* gas, vec T, vec q, vec low, vec high) noexcept nogil:
    cdef vec zero = splat(0.0)
    cdef Bin found = scale_bin(gas, T, q, low, high)
    cdef mask in_reach = (
        less(low, found.top) & at_most(splat(1e-60), found.origin + found.span)
        & at_most(kinetic_at(gas.a, found.origin), edge_of(gas, q) + 1e9)
        & less(found.origin, splat(1e100))
    )
    cdef vec status = require(
        in_reach | (equal(gas.moving, zero) & equal(low, zero)), EMPTY_BOUNDS, splat(OK)
    )
    return require(at_most(zero, low) & less(low, high), BAD_BOUNDS, status)


cdef inline mask plainly_in_reach(vec T, vec excess, vec low, vec high) noexcept nogil:
    """Test a quick sufficient condition for bin_status to be OK, assuming that the gas is valid."""
    return (
        less(splat(0.0), T) & at_most(splat(0.0), low) & less(low, high) & less(low, T * 9e8)
        & less(maximum(T, excess) * 1e-25, high)
    )


cdef inline mask lift(ScaledLaws* laws, vec origin) noexcept nogil:
    """Rescale D against underflow where a bin starts far out in the tail. Return those lanes.

    More than 40 T above the edge, every occupation number is Boltzmann's, to rounding.
    """
    cdef vec lowest = kinetic_at(laws.a, origin)
    cdef mask far = less(laws.edge + 40.0, lowest)
    laws.c = select(far, splat(1.0), laws.c)
    laws.edge = select(far, lowest, laws.edge)
    return far


cdef inline Envelopes bin_envelope(
    const ScaledLaws* laws, vec origin, vec span, vec peak
) noexcept nogil:
    """Return a three-piece envelope over the positions in a bin. `peak` is an upper bound on D.

    The envelope is flat, and then follows the tangent exponential from a knee above the mode,
    unless the flat piece alone has less area. Its height is the smaller of `peak` and a bound on
    the bin up to the knee:

    - With a Fermi edge, that bound is p^2 E^w at the top, times the occupation number at the
      bottom.
    - Without one, it is p^2 E^w/(k + c) at the top, times (k + c)/(expm1(k) + c) at the bottom.
      The first factor never falls, and the second never rises.

    A bin that starts at 0 also gets a linear piece, since p^2 E^w is convex.
    """
    cdef vec zero = splat(0.0)
    cdef vec lowest = kinetic_at(laws.a, origin)
    cdef vec knee = momentum_of(
        laws.a, maximum(lowest + 1.0, past_mode(laws.edge)) * (1.0 + 2e-15)
    )
    cdef vec end = minimum(origin + span, knee)
    cdef vec energy = energy_of(laws.a, end)
    cdef mask level = less(zero, laws.edge)
    cdef vec states = phase_space(laws, end, energy)
    cdef vec least_inverse = inverse_occupation(laws, lowest)
    cdef vec height = minimum(
        peak,
        states * (select(level, splat(1.0), lowest + laws.c) / least_inverse)
        / select(level, splat(1.0), kinetic_of(laws.a, end, energy) + laws.c),
    )
    cdef Envelopes hat = Envelopes(zero, span, zero, height * headroom(laws.edge))
    cdef vec tail, x_plus
    cdef mask flat = at_most(origin + span, knee)
    if lanes(flat) != first_lanes(LANES):
        tail = splat(1.0) / decay_at(laws, knee)
        x_plus = maximum((knee - origin) - tail * log(height / density(laws, knee)), zero)
        flat = flat | at_most(span, x_plus + tail)
        hat.x_plus, hat.tail = select(flat, span, x_plus), select(flat, zero, tail)
    if lanes(equal(origin, zero)):
        hat.x_minus = minimum(end * (height / states) * least_inverse, hat.x_plus)
        hat.x_minus = select(equal(origin, zero), hat.x_minus, zero)
    return hat
