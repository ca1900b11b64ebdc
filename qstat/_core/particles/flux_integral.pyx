"""The mean number of particles that cross a surface element outwards.

    N = integral of max(p.dsigma, 0) f d^3p / ((2 pi)^3 E) = integral of W(p) dn

Here n is the number density, and flux.pxd defines W, s0 and s. Because max(x, 0) = x + max(-x, 0),

    N = max(s0, 0) n + (N of the same element with -|s0| in place of s0)

Neither term is negative, so nothing cancels. The second term counts the particles that overtake a
receding element, and is 0 unless the element is space-like.

s0 cancels in a fast flow, and s^2 - s0^2 for a nearly light-like element. The threshold energy then
enters an exponent, or cancels against a Fermi energy. So these three are computed with 32 digits.
"""

from libc.math cimport INFINITY, fabs, isfinite, ldexp

from ..laws.above_mu cimport given_gas
from ..laws.bin_density cimport overtaking
from ..laws.double_double cimport (
    Precise, add, divide, exact_product, exact_sum, multiply, negated, precise, square_root,
)
from ..laws.number_density cimport cell_status, whole_density
from ..laws.wide cimport Wide, narrow, times, wide
from ..simd.vector cimport maximum, minimum
from ..status cimport BAD_FLOW, BAD_SURFACE, OK
from .frame_faults cimport flow_status
from .frames cimport Frame, set_flow


cdef struct Element:  # a surface element in the rest frame of the matter
    Precise s0
    Precise interval  # s^2 - s0^2
    int twos  # s0 and s are in units of 2^twos


cdef inline Precise dot(const double* x, const double* y) noexcept nogil:
    cdef Precise total = add(exact_product(x[0], y[0]), exact_product(x[1], y[1]))
    return add(total, exact_product(x[2], y[2]))


cdef inline Precise interval_of(const double* sigma) noexcept nogil:
    """Return s^2 - s0^2. Large terms come first, so that a tiny one survives if they cancel."""
    cdef double x = fabs(sigma[1]), y = fabs(sigma[2]), z = fabs(sigma[3])
    cdef double larger = maximum(x, y), smaller = minimum(x, y)
    x, y, z = maximum(larger, z), maximum(smaller, minimum(larger, z)), minimum(smaller, z)
    cdef Precise total = add(exact_product(x, x), exact_product(-sigma[0], sigma[0]))
    return add(add(total, exact_product(y, y)), exact_product(z, z))


cdef int to_rest_frame(
    const double* flow, bint from_velocity, const double* dsigma, Element* element
) noexcept nogil:
    """Set `element`, and return the status of the flow and of dsigma."""
    cdef Frame frame
    cdef double sigma[4]
    cdef double largest = 0.0
    cdef int axis
    for axis in range(3):
        frame.u[axis] = flow[axis]
    if flow_status(set_flow(&frame, from_velocity)) != OK:
        return BAD_FLOW
    for axis in range(4):
        if not isfinite(dsigma[axis]):
            return BAD_SURFACE
        largest = maximum(largest, fabs(dsigma[axis]))
    element.twos = wide(largest).exponent
    for axis in range(4):
        sigma[axis] = narrow(Wide(dsigma[axis], -element.twos))
    element.interval = interval_of(sigma)

    cdef Precise root, along = dot(flow, sigma + 1), square = dot(flow, flow)
    root = square_root(add(precise(1.0), negated(square) if from_velocity else square))
    if not root.high > 0.0:  # only rounding had kept the speed below 1
        return BAD_FLOW
    if from_velocity:
        element.s0 = divide(add(precise(sigma[0]), along), root)
    else:
        element.s0 = add(multiply(root, precise(sigma[0])), along)
    return OK


cdef double overtaking_flux(
    const Gas* gas, double degeneracy, const Element* element
) noexcept nogil:
    """Return N for a space-like element, with -|s0| in place of s0."""
    cdef Precise square = multiply(element.s0, element.s0), root = square_root(element.interval)
    cdef Precise s = square_root(add(square, element.interval))
    # The slowest particle that crosses has the speed |s0|/s, and so the energy m s/root.
    cdef Precise kinetic = multiply(precise(gas.mass), divide(square, multiply(root, add(s, root))))
    cdef Precise excess = precise(gas.mu) if gas.kinetic else exact_sum(gas.mu, -gas.mass)
    cdef double height = add(kinetic, negated(excess)).high
    if not height < INFINITY:
        return 0.0
    cdef double s0 = fabs(element.s0.high)
    cdef Wide found = overtaking(gas, degeneracy, s0 / s.high, gas.mass * (s0 / root.high), height)
    cdef Wide opening = wide(element.interval.high / (s.high * s.high))  # 1 - speed^2
    found = times(times(found, wide(s.high)), times(opening, opening))
    return ldexp(found.mantissa, found.exponent + element.twos)


cdef int mean_flux(
    const Gas* gas, double degeneracy, const double* flow, bint from_velocity, const double* dsigma,
    double* number,
) noexcept nogil:
    """Check the arguments, write N to `number` if they are valid, and return the status."""
    cdef Element element
    cdef Wide swept
    cdef int status = cell_status(gas, degeneracy)
    if status == OK:
        status = to_rest_frame(flow, from_velocity, dsigma, &element)
    if status != OK:
        return status
    cdef double total = 0.0
    if element.s0.high > 0.0:
        swept = times(whole_density(gas, degeneracy), wide(element.s0.high))
        total = ldexp(swept.mantissa, swept.exponent + element.twos)
    if element.interval.high > 1e-280:  # below this, the square of the interval is negligible
        total += overtaking_flux(gas, degeneracy, &element)
    number[0] = total
    return OK


def fluxes(
    bint from_velocity, const double[:] mass, const double[:] T, const double[:] mu,
    const double[:] q, const double[:] degeneracy, const double[:] flow_x, const double[:] flow_y,
    const double[:] flow_z, const double[:] dsigma_t, const double[:] dsigma_x,
    const double[:] dsigma_y, const double[:] dsigma_z, bint kinetic, double[::1] out,
):
    """Fill `out` with mean numbers. Return the first fault's status (or OK) and index."""
    cdef Py_ssize_t i = 0
    cdef int status = OK
    cdef double flow[3]
    cdef double dsigma[4]
    cdef Gas gas
    with nogil:
        for i in range(out.shape[0]):
            gas = given_gas(mass[i], T[i], mu[i], kinetic, q[i])
            flow[:] = [flow_x[i], flow_y[i], flow_z[i]]
            dsigma[:] = [dsigma_t[i], dsigma_x[i], dsigma_y[i], dsigma_z[i]]
            status = mean_flux(&gas, degeneracy[i], flow, from_velocity, dsigma, &out[i])
            if status != OK:
                break
    return status, i
