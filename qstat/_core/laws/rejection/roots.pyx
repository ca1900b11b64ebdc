"""The paper's set-up, steps 1 to 7, in units of T.

Each equation is solved for the kinetic energy, in a bracket that is proven to hold exactly one
root. For fermions and classical gases the density is log-concave, so each equation has only one.

For bosons, let e = E/m, v = p/E, and G = d ln D/d ln p. Eq. (7) is G = 2 - j with j = 2, and
Eq. (9) is the same with j = 1. In the notation of density.pxd it reads exp(-gap) = R, where

    R = exp(k) (1 - a H(e)),    H = e v^2 / (j + w v^2)

R starts at 1, and it rises exactly where Phi(e) = (1 - H')/H exceeds a.

    Eq. (7), w = 0    Phi = 1/e
    Eq. (7), w = 1    Phi = 6 e / (3 e^2 - 1)
    Eq. (9), w = 0    Phi < 0
    Eq. (9), w = 1    Phi = e (2 e^2 - 3) / ((2 e^2 - 1) (e^2 - 1))

In the first two cases Phi falls, so R rises at most once and then falls, and there is one mode. In
the third, R only falls, and there is one root. In the last, Phi has one peak, 0.5279 at e = 1.6127.
So three roots need a < 0.5279, and the two solutions of Phi = a separate them. Each outer root is
found in its own bracket, and the one with the steeper line is taken.
"""

from libc.math cimport INFINITY, fabs, sqrt

from ...simd.vector cimport expm1, log, maximum, minimum
from ..density cimport ScaledLaws, decay_at, headroom, momentum_of, past_mode, spread
from ..law cimport density_at


# An equation in the kinetic energy k, with one parameter.
ctypedef double (*Equation)(const ScaledLaw*, double, double) noexcept nogil

# Below this c the gas differs from one at the condensation point by less than rounding.
cdef const double CONDENSED_C = 1e-100
# E/m and m/T at the peak of Phi (see turning_mass). No heavier boson has three roots of Eq. (9).
cdef const double CUSP_ENERGY = 1.6126798098536549
cdef const double CUSP_MASS = 0.5278859644208612


cdef double find_root(
    Equation f, const ScaledLaw* law, double parameter, double low, double high
) noexcept nogil:
    """Return the root of f between low and high, for 0 < low < high, by Chandrupatla's method."""
    cdef double a = low, b = high, fa = f(law, parameter, a), fb = f(law, parameter, b)
    cdef double c, fc, x, fx, limit, xi, phi, t = 0.5
    cdef int _
    if (fa > 0.0) == (fb > 0.0):  # rounding has moved the root onto an end
        return a if fabs(fa) < fabs(fb) else b
    for _ in range(200):
        if a > 16.0 * b or b > 16.0 * a:
            x = sqrt(a * b)
        else:
            x = a + t * (b - a)
        fx = f(law, parameter, x)
        if (fx > 0.0) == (fa > 0.0):
            c, fc = a, fa
        else:
            c, fc = b, fb
            b, fb = a, fa
        a, fa = x, fx
        limit = 4e-16 * a / fabs(b - a)
        if fa == 0.0 or limit > 0.5:
            break
        xi = (a - b) / (c - b)
        phi = (fa - fb) / (fc - fb)
        if phi * phi < xi and (1.0 - phi) * (1.0 - phi) < 1.0 - xi:
            t = fa / (fb - fa) * fc / (fb - fc)
            t += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            t = minimum(maximum(t, limit), 1.0 - limit)
        else:
            t = 0.5
    return a if fabs(fa) < fabs(fb) else b


cdef double slope_excess(const ScaledLaw* law, double level, double k) noexcept nogil:
    """Return d ln D/d ln p - level. Level 0 gives Eq. (7), for x_m; level 1 Eq. (9), for x_l."""
    cdef double energy = law.a + k
    cdef double pv = k * (energy + law.a) / energy
    cdef double from_weight = pv / energy if law.weight else 0.0
    cdef double grown = expm1(k - law.edge)
    cdef double series = 0.0, term = k
    cdef int n
    if k > 0.05 or law.c >= 1.0:
        return (2.0 - level) + from_weight - pv * (grown + 1.0) / (grown + law.c)
    # Near condensation the terms above cancel. Take their leading order out by hand:
    # series = 1 - (1 - k) exp(k).
    for n in range(2, 12):
        term *= k / n
        series += (n - 1) * term
    return from_weight + (
        (2.0 - level) * (law.c - series) + k * (grown + 1.0) * (-law.a if level else k) / energy
    ) / (grown + law.c)


cdef double log_drop(const ScaledLaw* law, double S_m, double k) noexcept nogil:
    """Return ln(D/S_m) + 1, whose root is x_u: Eq. (13)."""
    return log(density_at(law, momentum_of(law.a, k)) / S_m) + 1.0


cdef double turning_mass(const ScaledLaw* law, double a, double k) noexcept nogil:
    """Return Phi(E/m) - a, whose two zeros separate the three roots of Eq. (9)."""
    cdef double e = 1.0 + k / a
    return e * (2.0 * e * e - 3.0) / ((2.0 * e * e - 1.0) * (e * e - 1.0)) - a


cdef double below_roots(const ScaledLaw* law) noexcept nogil:
    """Return a kinetic energy up to which d ln D/d ln p exceeds 1."""
    if law.edge > 3.0:
        return law.edge - log(2.0 * law.edge + 2.0)
    return 0.25 * law.c


cdef double mode_energy(const ScaledLaw* law) noexcept nogil:
    cdef double rising = (1.0 + sqrt(1.0 + law.a * law.a / 3.0) if law.weight else 1.0) - law.a
    if law.c < CONDENSED_C and (law.a >= 1.0 + 2.0 * law.weight or rising <= 0.0):
        return 1e-60 if law.c else 0.0  # with c > 0, D rises from 0 to a plateau that holds this k
    return find_root(slope_excess, law, 0.0, maximum(rising, below_roots(law)), past_mode(law.edge))


cdef double find_mode(const ScaledLaw* law) noexcept nogil:
    return momentum_of(law.a, mode_energy(law))


cdef double touch(const ScaledLaw* law, double low, double high, double* slope) noexcept nogil:
    """Return the root x_l between two kinetic energies, and store its slope K of Eq. (10)."""
    cdef double x_l = momentum_of(law.a, find_root(slope_excess, law, 1.0, low, high))
    slope[0] = density_at(law, x_l) / x_l
    return x_l


cdef double steepest_touch(const ScaledLaw* law, double mode, double* slope) noexcept nogil:
    """Return the x_l at which D/p is largest: only there does the line bound the density."""
    cdef double a = law.a, dip, crest, x_l, other_x_l, other_slope
    if law.c < CONDENSED_C and (a > 0.0 or not law.weight):
        slope[0] = INFINITY if a > 0.0 else 1.0
        return 0.0
    if law.weight and a == 0.0 and law.c < 1.0:
        return touch(law, 1.0, mode, slope)
    if not (law.weight and a < CUSP_MASS and law.c < 1.0):
        return touch(law, below_roots(law), mode, slope)

    dip = find_root(turning_mass, law, a, 0.2 * a, (CUSP_ENERGY - 1.0) * a)
    if slope_excess(law, 1.0, dip) >= 0.0:
        return touch(law, dip, mode, slope)
    x_l = touch(law, below_roots(law), dip, slope)
    crest = find_root(turning_mass, law, a, (CUSP_ENERGY - 1.0) * a, 2.0)
    if slope_excess(law, 1.0, crest) > 0.0:
        other_x_l = touch(law, crest, mode, &other_slope)
        if other_slope > slope[0]:
            x_l, slope[0] = other_x_l, other_slope
    return x_l


cdef Solution solve(const ScaledLaw* law) noexcept nogil:
    cdef Solution found
    cdef ScaledLaws laws = spread(law)
    cdef double slope, mode = mode_energy(law)
    found.x_m = momentum_of(law.a, mode)
    found.S_m = density_at(law, found.x_m)
    found.x_l = steepest_touch(law, mode, &slope)
    found.x_minus = found.S_m / slope  # Eq. (11)
    found.x_u = momentum_of(
        law.a, find_root(log_drop, law, found.S_m, maximum(mode, 1e-2), law.edge + 10.0)
    )
    found.decay = decay_at(&laws, found.x_u)
    found.x_plus = found.x_u - 1.0 / found.decay  # Eq. (15)
    return found


cdef Envelope fresh_envelope(const ScaledLaw* law) noexcept nogil:
    cdef Solution found = solve(law)
    return Envelope(found.x_minus, found.x_plus, 1.0 / found.decay, found.S_m * headroom(law.edge))
