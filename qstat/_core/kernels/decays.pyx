"""Two-body decays at rest, and the periodic rapidity window of a boost-invariant source."""

from ..hadrons.splits cimport Leaves, Splits, triangle
from ..simd.vector cimport (
    LANES, absolute, expm1, less, load, log, mask, maximum, nearest, open_unit, select, splat, sqrt,
    store, uload, unit_circle, vec, vectors,
)


cdef void split_at_rest(Splits* splits, int n) noexcept nogil:
    """Draw an isotropic two-body decay and an exponential proper lifetime for each parent."""
    cdef vec mass, a, b, inverse, p, level, across, x, y
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        mass = load(splits.mass + i)
        a = load(splits.first + i)
        b = load(splits.second + i)
        inverse = splat(1.0) / mass
        p = 0.5 * inverse * sqrt(triangle(mass, a, b))
        level = open_unit(uload(splits.words[0] + i))
        across = 2.0 * p * sqrt(level * (1.0 - level))
        unit_circle(uload(splits.words[1] + i), &x, &y)
        store(splits.q[0] + i, 0.5 * (mass + (a - b) * (a + b) * inverse))
        store(splits.q[1] + i, across * x)
        store(splits.q[2] + i, across * y)
        store(splits.q[3] + i, p * (2.0 * level - 1.0))
        level = open_unit(uload(splits.words[2] + i))
        store(splits.flight + i, -log(level) * load(splits.flight + i) * inverse)


cdef void wrap_leaves(Leaves* leaves, double y_max, int n) noexcept nogil:
    """Boost each final particle by its primordial ancestor's rapidity, and wrap it into the window.

    Wrapping shifts the rapidity by a multiple of 2 y_max. By boost invariance, particles that leave
    by one edge have the same distribution as particles that enter by the other.
    """
    cdef vec one = splat(1.0)
    cdef vec large, small, plus, minus, boost, shift, grown, t, z
    cdef mask backward
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        large = load(leaves.E + i) + absolute(load(leaves.pz + i))
        small = maximum(load(leaves.transverse + i), splat(1e-200)) / large
        backward = less(load(leaves.pz + i), splat(0.0))
        plus = select(backward, small, large)
        minus = select(backward, large, small)
        boost = load(leaves.boost + i)
        shift = 2.0 * y_max * nearest(log(boost * boost * plus / minus) * (0.25 / y_max))
        grown = 1.0 + expm1(absolute(shift))
        boost = boost * select(less(splat(0.0), shift), one / grown, grown)
        grown = one / boost
        plus, minus = plus * boost, minus * grown
        store(leaves.E + i, 0.5 * (plus + minus))
        store(leaves.pz + i, 0.5 * (plus - minus))
        t = load(leaves.t + i)
        z = load(leaves.z + i)
        plus, minus = (t + z) * boost, (t - z) * grown
        store(leaves.t + i, 0.5 * (plus + minus))
        store(leaves.z + i, 0.5 * (plus - minus))
