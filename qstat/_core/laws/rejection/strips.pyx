"""The set-up of method="strips": vertical strips of equal area, laid outwards from the mode.

The density has one mode, so across a strip it lies between its values at the two ends. The upper
bound is the hat, the lower is the squeeze, and their ratio is the stretch. The last strip on the
right is an exponential tail of the same area. For a bin, the strips start from its highest point.

One 64-bit word gives a strip and a height. If the height falls under the squeeze, it serves as the
position in the strip too. Any other word takes the exact test.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ...simd.vector cimport bits, from_bits, maximum, minimum
from ...structs cimport MAX_STRIPS
from ..bins cimport kinetic_at
from ..density cimport ScaledLaws, decay_at, headroom, momentum_of, spread
from ..law cimport density_at
from .roots cimport Solution, solve


cdef const uint64_t LOW_HALF = 0xFFFFFFFF


cdef inline double cut_down(double x) noexcept nogil:
    return from_bits(bits(x) & ~LOW_HALF)


cdef inline double cut_up(double x) noexcept nogil:
    return from_bits((bits(x) + LOW_HALF) & ~LOW_HALF)


cdef inline void append(Strips* strips, double start, double width, double stretch) noexcept nogil:
    strips.cells[2 * strips.count] = start
    strips.cells[2 * strips.count + 1] = from_bits(bits(width) | (bits(cut_up(stretch)) >> 32))
    strips.count += 1


cdef struct Front:  # the outer end of the strips on one side
    double p
    double density
    bint done


cdef inline void advance(
    const ScaledLaw* law, Strips* strips, Front* front, int side
) noexcept nogil:
    """Add a strip. Its width is rounded down and its stretch up, so both bounds only loosen."""
    cdef double margin = headroom(law.edge)
    cdef double width = cut_down(strips.area / (front.density * margin))
    cdef double start = front.p if side > 0 else front.p - width
    front.p += side * width
    if not 0.0 < front.p < strips.span:  # trials beyond the ends are rejected
        front.done = True
        append(strips, start, width, INFINITY)
        return
    front.density = density_at(law, strips.origin + front.p)
    append(strips, start, width, strips.area * margin / (width * front.density))


cdef inline void try_tail(const ScaledLaw* law, Strips* strips, Front* front) noexcept nogil:
    """Close the right side if a tangent exponential fits into one strip's area."""
    cdef ScaledLaws laws = spread(law)
    cdef double tail = cut_up(headroom(law.edge) / decay_at(&laws, strips.origin + front.p))
    if tail > 0.0 and tail * front.density * headroom(law.edge) <= strips.area:
        append(strips, front.p, -tail, INFINITY)
        front.done = True


cdef bint lay(const ScaledLaw* law, Strips* strips, double peak, double height) noexcept nogil:
    """Lay strips of area strips.area outwards from the peak. Return whether they fit the array."""
    cdef Front left = Front(peak, height, peak == 0.0)
    cdef Front right = Front(peak, height, peak == strips.span)
    strips.count = 0
    # Each step waits for the one before, so the two sides take turns.
    while not (left.done and right.done):
        if strips.count > MAX_STRIPS - 3:
            return False
        if not left.done:
            advance(law, strips, &left, -1)
        if not right.done:
            advance(law, strips, &right, +1)
            if right.density < 0.01 * height and not right.done:
                try_tail(law, strips, &right)
    return True


cdef void build_strips(const ScaledLaw* law, Strips* strips) noexcept nogil:
    cdef Solution found = solve(law)
    strips.origin, strips.span = 0.0, INFINITY
    # The paper's envelope bounds the integral. The hats add about ten strips' area to the integral.
    strips.area = (
        found.S_m * (found.x_plus - 0.5 * found.x_minus + 1.0 / found.decay) / (MAX_STRIPS - 200)
    )
    lay(law, strips, found.x_m, found.S_m)


cdef void build_bin_strips(
    const ScaledLaw* law, double mode, double origin, double span, Strips* strips
) noexcept nogil:
    """Lay strips over a bin. A coarse first pass measures the bin's integral."""
    cdef double peak = minimum(maximum(mode - origin, 0.0), span)
    cdef double height = density_at(law, origin + peak)
    cdef double reach = momentum_of(law.a, maximum(kinetic_at(law.a, origin), law.edge) + 10.0)
    strips.origin, strips.span = origin, span
    strips.area = height * minimum(span, reach - origin) / 1000.0
    lay(law, strips, peak, height)
    strips.area *= strips.count / (MAX_STRIPS - 100.0)
    while not lay(law, strips, peak, height):
        strips.area *= 1.25
