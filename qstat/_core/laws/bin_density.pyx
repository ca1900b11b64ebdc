"""The number or energy density of an ideal gas in a bin: the momenta from `low` to `high`.

    2 pi^2 n = integral of p^2 E^w dp / (exp(z) + q),    z = (E - mu)/T

A difference of two integrals would cancel in a narrow bin. So Gauss-Legendre panels cover the bin
itself, over positions t from 0 at `low` to 1 at the bin's top. z is computed as z(low) plus a rise
that does not cancel. Every scale is taken out of the integrand, so only the result can leave the
range of a double.

The panels end at fixed distances from the Fermi edge, or from the bin's start, and stop 40 T above
it. Further panels shrink towards p = 0 where the mass or a boson's pole is near.

The same panels integrate the flux through a receding surface element, over the bin of the momenta
that are fast enough to overtake the element.
"""

from libc.math cimport INFINITY, M_PI, ldexp, sqrt

from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport maximum, minimum
from ..status cimport BAD_BOUNDS, OK
from ..structs cimport WIDEST, BinLaw
from .above_mu cimport above_mu, given_gas
from .bins cimport rise_at
from .density cimport energy_of
from .law cimport dropped_exponent, make_law
from .number_density cimport cell_status
from .quadrature cimport ORDER, panel_sum, place_nodes
from .wide cimport narrow, over, times, wide, wide_exp


cdef enum:
    MARKS = 8
    MAX_PANELS = 21  # bosons have 4 marks and two ladders of under 8 rungs; their nodes fit a BATCH

# Marks: panels end at these distances in z from the Fermi edge, or from `low` if that is higher.
# Panels are shortest near the poles of the occupation number, and where most particles are.
cdef double MARK[MARKS]
cdef const double REACH = 40.0  # under 1e-13 of any integral lies beyond this distance in z
cdef const double SHARP = 1e18  # a Fermi edge so many T above `low` is a step, to rounding


cdef void set_up() noexcept nogil:
    """Fill this module's tables. Python calls this on import, and libqstat on first use."""
    MARK[:8] = [16.0, 5.0, 1.0, -1.0, -4.5, -12.0, -30.0, -INFINITY]


set_up()


cdef struct Integral:  # what to integrate
    double low
    double high
    double height  # E - mu at `low`
    int weight
    bint crossing  # whether the integrand has the factor W of particles/flux.pxd
    double recession  # if so, the speed -s0/s of the surface element


cdef struct Ladder:  # panels that shrink towards a singularity near p = 0; their ends are rungs
    double foot  # a momentum from which one panel reaches p = 0
    double step  # the least ratio of a panel's lower end to its upper one


cdef inline double length(double x, double y) noexcept nogil:
    """Return hypot(x, y) for x, y >= 0, with the same bits on every system."""
    cdef double larger = maximum(x, y)
    if 1e-150 < larger < 1e150:
        return energy_of(x, y)
    return larger * <double>energy_of(1.0, minimum(x, y) / larger) if larger else 0.0


cdef inline double span_for(double p, double energy, double rise) noexcept nogil:
    """Return the increase in p when the energy increases by `rise`. The halves avoid overflow."""
    cdef double root = sqrt(2.0 * rise) * sqrt(energy + 0.5 * rise)  # root^2 is the increase in p^2
    return root * (0.5 * root / (0.5 * length(p, root) + 0.5 * p))


cdef inline double position_for(const BinLaw* law, double rise) noexcept nogil:
    """Invert rise_at: return the position at which E/T has risen by `rise`, or 0 below the bin."""
    if not rise > 0.0:
        return 0.0
    rise /= law.rate
    cdef double area = rise * (2.0 * law.lowest + law.speed * law.speed * law.span * rise)
    return area / (law.origin + sqrt(law.origin * law.origin + law.span * area))


cdef inline Ladder ladder_to(double distance, double mass, int q) noexcept nogil:
    """Return the ladder for a singularity at `distance` from p = 0, in units of the bin's top.

    The smaller the share of the integral near the singularity, the steeper the ladder. The
    integrand there goes as p^2, or as E for bosons. The factors keep the error near 1e-11 at worst.
    """
    cdef double level = 150.0 * maximum(distance, mass) if q < 0 else 100.0 * distance * distance
    cdef double share = distance * minimum(level, 1.0)
    if not (1e-13 < share and distance < 1.0):
        return Ladder(INFINITY, 0.0)
    return Ladder(1.5 * distance, minimum(0.55 * sqrt(sqrt(sqrt(share))), 0.3))


cdef void set_ladders(const Gas* gas, double threshold, double top, Ladder* ladders) noexcept nogil:
    """Set ladders for E's branch point p = im and the boson pole E = mu, the higher foot first.

    In a flux, the factor W makes both felt as far out as the `threshold` momentum.
    """
    cdef double pole = 0.0, mass = maximum(gas.mass, threshold) / top
    if gas.q < 0:
        pole = sqrt(-gas.excess) * sqrt(maximum(-gas.excess, gas.mass))
        pole = maximum(pole, threshold) / top
    ladders[0] = ladder_to(maximum(mass, pole), mass, <int>gas.q)
    ladders[1] = ladder_to(minimum(mass, pole), mass, <int>gas.q)


cdef int lay_panels(const BinLaw* law, const Ladder* ladders, double* edges) noexcept nogil:
    """Set panel edges at the marks and rungs, from t = 1 down to 0. Return the number of panels."""
    cdef double t = 1.0, p, rung, mark
    cdef double highest = rise_at(law, 1.0, energy_of(law.law.a, law.speed))
    cdef const Ladder* ladder
    cdef int panels = 0, i = 0
    while i < MARKS - 1 and law.law.edge + MARK[i] >= highest:
        i += 1
    mark = position_for(law, law.law.edge + MARK[i])
    edges[0] = t
    while t > 0.0:
        p = law.origin + law.span * t
        ladder = ladders if p > ladders.foot else ladders + 1
        rung = p * ladder.step - law.origin if p > ladder.foot else 0.0
        if rung > law.span * mark:
            t = rung / law.span
        else:
            t = minimum(mark, t)
            i = min(i + 1, MARKS - 1)
            mark = position_for(law, law.law.edge + MARK[i])
        panels += 1
        edges[panels] = t
    return panels


cdef double integrate(const BinLaw* law, const Ladder* ladders) noexcept nogil:
    cdef double edges[MAX_PANELS + 1]
    cdef double values[MAX_PANELS * ORDER + WIDEST]
    cdef double total = 0.0
    cdef int i, panels = lay_panels(law, ladders, edges)
    for i in range(panels):
        place_nodes(0.0, edges[i + 1], edges[i], values + i * ORDER)
    for i in range(WIDEST):
        values[panels * ORDER + i] = 1.0
    kernels_for(ORDER).densities_in_bin(law, values, panels * ORDER)
    for i in range(panels):
        total += panel_sum(edges[i + 1], edges[i], values + i * ORDER)
    return total


cdef int cool_bosons(const Gas* gas, BinLaw* law, Wide rate, double* z) noexcept nogil:
    """Set the rate and z for the temperature T/2^n, with n chosen against underflow. Return n.

    Where z is tiny the occupation number is 1/z, so changing T only scales the integral.
    """
    cdef Wide gap = over(wide(-gas.excess), wide(gas.T))
    cdef int twos = -200 - (max(rate.exponent, gap.exponent) if gas.excess else rate.exponent)
    law.rate = ldexp(rate.mantissa, rate.exponent + twos)
    z[0] = ldexp(gap.mantissa, gap.exponent + twos)
    if law.lowest:
        z[0] += law.rate / law.span * law.origin * law.origin / (law.lowest + law.law.a)
    return twos


cdef Wide evaluate(const Gas* gas, const Integral* wanted, double degeneracy) noexcept nogil:
    cdef double low = wanted.low, high = wanted.high, height = wanted.height
    cdef double energy = length(low, gas.mass)
    cdef double depth = maximum(-height, 0.0) if gas.q > 0 else 0.0  # below the Fermi edge
    if low == high or height == INFINITY:
        return Wide(0.0, 0)
    if gas.T == 0.0 and not depth:
        # Only a classical gas with mu > m is infinite.
        return Wide(INFINITY if height < 0.0 else 0.0, 0)

    cdef bint filled = depth > SHARP * gas.T
    cdef double z = -INFINITY if filled else height / gas.T
    cdef double span = high - low, reach = depth + REACH * gas.T
    if span > reach:  # E never grows faster than p
        span = minimum(span, span_for(low, energy, reach))
    # The units of momentum and of energy.
    cdef double top = low + span, scale = maximum(top, gas.mass)
    cdef Wide wide_top = wide(top), wide_scale = wide(scale)
    cdef Wide area = times(wide(span), wide_top), rate, found
    cdef BinLaw law
    law.law.a, law.speed = gas.mass / scale, top / scale
    law.origin, law.span, law.lowest, law.rate = low / top, span / top, energy / scale, 0.0
    found = times(times(area, wide_top), wide(degeneracy))
    if not filled:
        rate = over(area, times(wide_scale, wide(gas.T)))
        law.rate = narrow(rate)
        if gas.q < 0 and z < 1e-20 and law.rate < 1e-20:
            found.exponent += cool_bosons(gas, &law, rate, &z)
    law.law = make_law(law.law.a, z, <int>gas.q, wanted.weight)
    law.crossing, law.recession = wanted.crossing, 0.0
    if wanted.crossing:
        law.recession = wanted.recession / law.speed
        # The kernel leaves the factor span^2/(top scale) out of W.
        found = times(found, over(times(wide(span), wide(span)), times(wide_top, wide_scale)))

    cdef Ladder ladders[2]
    set_ladders(gas, low if wanted.crossing else 0.0, top, ladders)
    found = times(found, wide_exp(-dropped_exponent(z, <int>gas.q)))
    found.mantissa *= integrate(&law, ladders) / (2.0 * M_PI * M_PI)
    return times(found, wide_scale) if wanted.weight else found


cdef int density_in_bin(
    const Gas* gas, int weight, double degeneracy, double low, double high, double* density
) noexcept nogil:
    """Check the arguments, write the density if they are valid, and return the status."""
    cdef int status = cell_status(gas, degeneracy)
    if status != OK:
        return status
    if not 0.0 <= low <= high:
        return BAD_BOUNDS
    low += 0.0
    cdef double height = above_mu(gas, low, length(low, gas.mass))
    cdef Integral wanted = Integral(low, high, height, weight, False, 0.0)
    density[0] = narrow(evaluate(gas, &wanted, degeneracy))
    return OK


cdef Wide overtaking(
    const Gas* gas, double degeneracy, double speed, double threshold, double height
) noexcept nogil:
    """Return the flux through a unit element that recedes at `speed`, divided by (1 - speed^2)^2.

    A particle with that speed has the momentum `threshold`, and `height` is its E - mu.
    """
    cdef Integral wanted = Integral(threshold, INFINITY, height, 0, True, speed)
    return evaluate(gas, &wanted, degeneracy)


def bin_densities(
    int weight, const double[:] mass, const double[:] T, const double[:] mu, const double[:] q,
    const double[:] degeneracy, const double[:] low, const double[:] high, bint kinetic,
    double[::1] out,
):
    """Fill `out` with number densities, or energy densities if `weight` is set.

    Return the status and index of the first fault. The status is OK if there is no fault.
    """
    cdef Py_ssize_t i = 0
    cdef int status = OK
    cdef Gas gas
    with nogil:
        for i in range(out.shape[0]):
            gas = given_gas(mass[i], T[i], mu[i], kinetic, q[i])
            status = density_in_bin(&gas, weight, degeneracy[i], low[i], high[i], &out[i])
            if status != OK:
                break
    return status, i
