"""The number density of an ideal gas, and the chemical potential that gives it.

In units of T, with eta = (mu - m)/T and x = expm1(k),

    2 pi^2 n = exp(eta) S(c),    S(c) = integral of p E dk / (x + c),    c = 1 + q exp(eta)

As a function of u = ln x, the integrand has all its singularities at Im u = pi, whatever the law.
So the trapezoid rule in u converges like exp(-2 pi^2/step), and on nodes that never change: a new
eta costs one division a node. Fermions above eta = 40 take Sommerfeld's series instead, which is
then exact to rounding and holds down to T = 0.
"""

from libc.math cimport INFINITY, M_LN2, M_PI, fabs, frexp, ldexp, sqrt

from ..simd.vector cimport expm1, log, maximum, minimum
from ..status cimport ABOVE_CRITICAL, BAD_DENSITY, OK
from .above_mu cimport given_gas
from .cold cimport cold_status
from .wide cimport Wide, narrow, over, times, wide, wide_exp


cdef enum:
    BELOW = 120  # nodes below u = 0
    NODES = 272
    GROUP = 4  # nodes that are summed side by side
    ORDERS = 9  # even terms of Sommerfeld's series
    MAX_STEPS = 100

cdef const double STEP = 0.5625
cdef const double DEGENERATE = 40.0
cdef double X[NODES]
cdef double K[NODES]
cdef double DK[NODES]
# The moments 2, 4, ... of -df/dk about the Fermi edge: (2^n - 2) pi^n |B_n|, with Bernoulli's B.
cdef double MOMENTS[ORDERS]


cdef void set_up() noexcept nogil:
    """Fill this module's tables. Python calls this on import, and libqstat on first use."""
    cdef double bernoulli[ORDERS]
    cdef double one_more, power = 1.0
    cdef int i
    for i in range(NODES):
        X[i] = narrow(wide_exp(STEP * (i - BELOW)))
        one_more = 1.0 + X[i]
        K[i] = X[i] if one_more == 1.0 else log(one_more) * X[i] / (one_more - 1.0)
        DK[i] = STEP * X[i] / one_more
    bernoulli[:9] = [
        1.0 / 6, 1.0 / 30, 1.0 / 42, 1.0 / 30, 5.0 / 66, 691.0 / 2730, 7.0 / 6, 3617.0 / 510,
        43867.0 / 798,
    ]
    for i in range(ORDERS):
        power *= M_PI * M_PI
        MOMENTS[i] = ((4 << 2 * i) - 2) * power * bernoulli[i]


set_up()


cdef struct Rule:
    int first
    int end
    double weights[NODES]


cdef inline int first_node(double c) noexcept nogil:
    """Return the first node to sum: lower nodes hold under 1e-15 of the integral."""
    cdef double u = (log(minimum(maximum(c, 1e-300), 1.0)) - 35.0) / 1.5
    return <int>maximum(BELOW + u / STEP, 0.0) // GROUP * GROUP


cdef void set_rule(Rule* rule, double a, double least_c, double edge) noexcept nogil:
    cdef int i
    rule.first = first_node(least_c)
    rule.end = <int>(BELOW + (edge + 41.0) / STEP + GROUP) // GROUP * GROUP
    for i in range(rule.first, rule.end):
        rule.weights[i] = DK[i] * sqrt(K[i] * (K[i] + 2.0 * a)) * (K[i] + a)


cdef double integral(const Rule* rule, double c, double* decline) noexcept nogil:
    """Return S(c), and store -d ln S/dc in `decline`."""
    cdef double sums[GROUP]
    cdef double slopes[GROUP]
    cdef double share, total
    cdef Py_ssize_t group, j
    for j in range(GROUP):
        sums[j] = slopes[j] = 0.0
    for group in range(max(first_node(c), rule.first) // GROUP, rule.end // GROUP):
        for j in range(GROUP):
            share = 1.0 / (X[GROUP * group + j] + c)
            sums[j] += rule.weights[GROUP * group + j] * share
            slopes[j] += rule.weights[GROUP * group + j] * share * share
    total = (sums[0] + sums[1]) + (sums[2] + sums[3])
    decline[0] = ((slopes[0] + slopes[1]) + (slopes[2] + slopes[3])) / total
    return total


cdef inline double c_of(double eta, double q) noexcept nogil:
    return (1.0 + q) + q * expm1(eta) if q else 1.0


cdef double smearing(double mass, double T, double excess) noexcept nogil:
    """Return n(T)/n(T = 0) for degenerate fermions at fixed mu, by Sommerfeld's series.

    The Taylor series of p^3 is averaged about the Fermi edge, where p^2 goes as 1 + b t + d t^2.
    """
    cdef double ratio = mass / excess, cold = T / excess
    cdef double b = 2.0 * cold * (1.0 + ratio) / (1.0 + 2.0 * ratio)
    cdef double d = cold * cold / (1.0 + 2.0 * ratio)
    cdef double before = 1.0, term = 1.5 * b, total = 0.0
    cdef int n
    for n in range(1, 2 * ORDERS):
        before, term = term, (1.5 - n) / (n + 1) * b * term + (4.0 - n) / (n + 1) * d * before
        if n % 2:
            total += MOMENTS[n // 2] * term
            if fabs(MOMENTS[n // 2]) * (fabs(term) + b * fabs(before)) < 1e-18:
                break
    return 1.0 + total


cdef inline Wide product(double factor, double other, double cubed) noexcept nogil:
    cdef Wide side = wide(cubed)
    return times(times(wide(factor), wide(other)), times(times(side, side), side))


cdef inline double log_ratio(Wide above, Wide below) noexcept nogil:
    return log(above.mantissa / below.mantissa) + (above.exponent - below.exponent) * M_LN2


cdef Wide whole_density(const Gas* gas, double degeneracy) noexcept nogil:
    """Return the number density of a gas that has passed cell_status."""
    cdef double mass = gas.mass, T = gas.T, excess = gas.excess, q = gas.q
    cdef Rule rule
    cdef Wide found, fugacity
    cdef double eta, c, decline
    if q > 0.0 and excess > DEGENERATE * T:
        return product(
            smearing(mass, T, excess) / (6.0 * M_PI * M_PI), degeneracy,
            excess * sqrt(1.0 + 2.0 * mass / excess),
        )
    if T == 0.0:
        return Wide(INFINITY if excess > 0.0 else 0.0, 0)
    eta = minimum(maximum(excess / T, -5000.0), 5000.0)
    c = c_of(eta, q)
    set_rule(&rule, mass / T, c, maximum(eta, 0.0) if q > 0.0 else 0.0)
    fugacity = wide_exp(eta)
    found = product(
        fugacity.mantissa * integral(&rule, c, &decline) / (2.0 * M_PI * M_PI), degeneracy, T
    )
    return Wide(found.mantissa, found.exponent + fugacity.exponent)


cdef double sphere_radius(double density, double degeneracy) noexcept nogil:
    cdef Wide cube = product(density, 6.0 * M_PI * M_PI, 1.0)
    cdef int exponent, thirds
    cdef double root, rest = cube.mantissa / frexp(degeneracy, &exponent)
    thirds = (cube.exponent - exponent) // 3
    rest = ldexp(rest, cube.exponent - exponent - 3 * thirds)
    root = 1.0 + expm1(log(rest) / 3.0)
    return ldexp(root + (rest / (root * root) - root) / 3.0, thirds)


cdef inline double sphere_energy(double mass, double radius) noexcept nogil:
    cdef double ratio = mass / radius
    return radius / (sqrt(1.0 + ratio * ratio) + ratio)


cdef double degenerate_excess(double mass, double T, double radius) noexcept nogil:
    """Solve for mu - m of degenerate fermions by iteration. Each step gains over two digits."""
    cdef double before, excess = sphere_energy(mass, radius)
    cdef int _
    for _ in range(MAX_STEPS):
        before = excess
        excess = sphere_energy(
            mass, radius + radius * expm1(-log(smearing(mass, T, excess)) / 3.0)
        )
        if fabs(excess - before) <= 1e-14 * excess:
            break
    return excess


cdef inline double surplus(const Rule* rule, Wide wanted, double c, double* decline) noexcept nogil:
    """Return ln(S/wanted), where `wanted` is 2 pi^2 n for one degree of freedom."""
    return log_ratio(wide(integral(rule, c, decline)), wanted)


cdef double fermi_eta(const Rule* rule, Wide wanted, double edge) noexcept nogil:
    """Solve for fermions' eta. ln n is concave in eta, so Newton's method always converges."""
    cdef double c, step, decline
    cdef double eta = edge - 1.5 / edge if edge > 2.0 else -surplus(rule, wanted, 1.0, &decline)
    cdef int _
    for _ in range(MAX_STEPS):
        c = c_of(eta, 1.0)
        step = eta + surplus(rule, wanted, c, &decline)
        step /= 1.0 - (c - 1.0) * decline
        eta -= step
        if fabs(step) < 1e-7:
            break
    return eta


cdef double bose_eta(const Rule* rule, Wide wanted, double room) noexcept nogil:
    """Solve for bosons' eta by Newton's method on s = sqrt(-eta).

    ln n is smooth in s at the condensation point. `room` = ln(critical density/n) bounds -eta.
    """
    cdef double c, residual, step, decline, s = sqrt(room)
    cdef int _
    for _ in range(MAX_STEPS):
        c = c_of(-s * s, -1.0)
        residual = surplus(rule, wanted, c, &decline) - s * s
        step = maximum(residual / (2.0 * s * (1.0 + (1.0 - c) * decline)), -0.999999 * s)
        s += step
        if fabs(step) < 1e-7 * minimum(s, 1.0) or fabs(residual) < 2e-15:
            break
    return -s * s


cdef int find_excess(
    double mass, double T, double density, double q, double degeneracy, double* excess
) noexcept nogil:
    cdef Rule rule
    cdef double room, decline, radius = 0.0, sphere = 0.0
    if not 0.0 <= density < INFINITY:
        return BAD_DENSITY
    if q > 0.0 and density > 0.0:
        radius = sphere_radius(density, degeneracy)
        sphere = maximum(sphere_energy(mass, radius), 5e-324)
    excess[0] = sphere
    cdef int status = <int>cold_status(mass, T, 0.0, sphere, q)
    if status != OK:
        return status
    if density == 0.0:
        excess[0] = -INFINITY if T else 0.0
        return OK
    if T == 0.0:
        return ABOVE_CRITICAL if q < 0.0 else OK
    if sphere > (DEGENERATE + 0.1) * T:
        excess[0] = degenerate_excess(mass, T, radius)
        return OK

    cdef Wide wanted = over(product(density, 2.0 * M_PI * M_PI, 1.0), product(degeneracy, 1.0, T))
    set_rule(&rule, mass / T, 0.0 if q < 0.0 else 1.0, sphere / T)
    if q > 0.0:
        excess[0] = T * fermi_eta(&rule, wanted, sphere / T)
    elif q == 0.0:
        excess[0] = -T * surplus(&rule, wanted, 1.0, &decline)
    else:
        room = surplus(&rule, wanted, 0.0, &decline)
        if room < -1e-12:  # the critical density itself is allowed, however it was rounded
            return ABOVE_CRITICAL
        excess[0] = T * bose_eta(&rule, wanted, room) if room > 2e-15 else 0.0
    return OK


def potentials(
    const double[:] mass, const double[:] T, const double[:] density, const double[:] q,
    const double[:] degeneracy, bint kinetic, double[::1] out,
):
    """Fill `out` with mu (mu - m if `kinetic`).

    Return the status and index of the first fault. The status is OK if there is no fault.
    """
    cdef Py_ssize_t i = 0
    cdef int status = OK
    with nogil:
        for i in range(out.shape[0]):
            status = BAD_DEGENERACY
            if 0.0 < degeneracy[i] < INFINITY:
                status = find_excess(mass[i], T[i], density[i], q[i], degeneracy[i], &out[i])
            if status != OK:
                break
            if not kinetic:
                out[i] += mass[i]
    return status, i


def densities(
    const double[:] mass, const double[:] T, const double[:] mu, const double[:] q,
    const double[:] degeneracy, bint kinetic, double[::1] out,
):
    """Fill `out` with number densities. Return the first fault's status (or OK) and index."""
    cdef Py_ssize_t i = 0
    cdef int status = OK
    cdef Gas gas
    with nogil:
        for i in range(out.shape[0]):
            gas = given_gas(mass[i], T[i], mu[i], kinetic, q[i])
            status = cell_status(&gas, degeneracy[i])
            if status != OK:
                break
            out[i] = narrow(whole_density(&gas, degeneracy[i]))
    return status, i
