"""Sums over the species of the medium (the fluid's whole gas), for the viscous coefficients."""

from ..hadrons.fluid cimport ALL_SUMS, BY_CHARGE, PLAIN_SUMS, Kinds, States
from ..simd.vector cimport LANES, exp, expm1, load, maximum, minimum, splat, store, vec, vectors


cdef inline double fourth_power(double x) noexcept nogil:
    return (x * x) * (x * x)


cdef inline void lay_charges(const Kinds* kinds, double* factors) noexcept nogil:
    """Store each species' m^5 X, then m^4 X Y as an upper triangle, for charges X, Y in B, S, Q."""
    cdef double factor
    cdef int j, x, y, row
    for j in range(kinds.count):
        row = 3
        for x in range(3):
            factor = fourth_power(kinds.mass[j]) * kinds.charges[x][j]
            factors[j * BY_CHARGE + x] = factor * kinds.mass[j]
            for y in range(x, 3):
                factors[j * BY_CHARGE + row] = factor * kinds.charges[y][j]
                row += 1


cdef inline void lay_occupations(
    const double* grown, double inverse_fugacity, double q, int n, double* f
) noexcept nogil:
    """Store occupation numbers, given grown = expm1(kinetic/T) and exp((m - mu)/T).

    A separate pass lets the divisions overlap.
    """
    cdef vec inverse
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        # The tail is cut off before it reaches numbers that are slow to multiply.
        inverse = load(grown + k * LANES) * inverse_fugacity + (inverse_fugacity + q)
        inverse = minimum(inverse, splat(1e100))
        store(f + k * LANES, splat(1.0) / maximum(inverse, splat(1e-15)))


cdef inline void add_species(
    const Kinds* kinds, Py_ssize_t first, Py_ssize_t last, const double* occupations,
    const double* factors, Py_ssize_t n, int sums, double* out,
) noexcept nogil:
    """Add species first to last - 1 to the sums. They share a mass, and each has a row of f."""
    cdef const double* signs = kinds.q
    cdef const double* states = kinds.states
    cdef double mass = kinds.mass[first], weight = fourth_power(mass)
    cdef vec by_charge[BY_CHARGE]
    cdef vec f, own, plain, enhanced
    cdef Py_ssize_t i, j, k, row
    for k in range(vectors(<int>n)):
        i = k * LANES
        plain, enhanced = splat(0.0), splat(0.0)
        for row in range(BY_CHARGE if sums == ALL_SUMS else 0):
            by_charge[row] = load(out + (PLAIN_SUMS + row) * n + i)
        for j in range(first, last):
            f = load(occupations + (j - first) * n + i)
            plain = plain + states[j] * f
            own = states[j] * f * (1.0 - signs[j] * f)
            enhanced = enhanced + own
            for row in range(BY_CHARGE if sums == ALL_SUMS else 0):
                by_charge[row] = by_charge[row] + factors[j * BY_CHARGE + row] * own
        store(out + i, load(out + i) + weight * plain)
        if sums > 1:
            store(out + n + i, load(out + n + i) + (weight * mass) * enhanced)
            store(out + 2 * n + i, load(out + 2 * n + i) + (weight * mass * mass) * enhanced)
        for row in range(BY_CHARGE if sums == ALL_SUMS else 0):
            store(out + (PLAIN_SUMS + row) * n + i, by_charge[row])


cdef void occupy(
    const Kinds* kinds, const States* states, const double* gamma, int n, int sums, double* out
) noexcept nogil:
    """Sum m^4 f, m^5 F and m^6 F, with F = f (1 - q f), at each of n Lorentz factors.

    For each state of the medium, `out` has `sums` rows (1, PLAIN_SUMS or ALL_SUMS) of length n,
    a multiple of eight. The loop is fastest if species of equal mass are adjacent.
    """
    cdef Py_ssize_t i, j, k, point, last, first = 0, stride = kinds.count + LANES
    cdef double* grown = states.room
    cdef double* factors = grown + n
    cdef double* rarities = factors + BY_CHARGE * kinds.count
    cdef double* f = rarities + states.count * stride
    cdef const double* own
    cdef double* rows
    cdef vec alpha
    if sums == ALL_SUMS:
        lay_charges(kinds, factors)
    for point in range(states.count):
        own = states.alphas + 4 * point
        for k in range(vectors(kinds.count)):
            i = k * LANES
            alpha = own[0] * load(kinds.charges[0] + i) + own[1] * load(kinds.charges[1] + i)
            alpha = alpha + own[2] * load(kinds.charges[2] + i)
            store(
                rarities + point * stride + i,
                exp((states.beta * load(kinds.mass + i) - alpha) - own[3]),
            )
    while first < kinds.count:
        last = first + 1
        while last < kinds.count and kinds.mass[last] == kinds.mass[first]:
            last += 1
        for k in range(vectors(n)):
            i = k * LANES
            store(grown + i, expm1((load(gamma + i) - 1.0) * (kinds.mass[first] * states.beta)))
        for point in range(states.count):
            own, rows = rarities + point * stride, out + point * sums * n
            for j in range(first, last):
                lay_occupations(grown, own[j], kinds.q[j], n, f + (j - first) * n)
            if sums == 1:  # with a constant, the compiler leaves the other sums out
                add_species(kinds, first, last, f, factors, n, 1, rows)
            elif sums == PLAIN_SUMS:
                add_species(kinds, first, last, f, factors, n, PLAIN_SUMS, rows)
            else:
                add_species(kinds, first, last, f, factors, n, ALL_SUMS, rows)
        first = last
