# E - mu from the unscaled inputs. At a sharp Fermi edge, one rounding of E would be many T.

from libc.math cimport fma, ldexp

from .wide cimport wide


cdef struct Gas:
    double mass
    double T
    double mu  # as the caller gave it: mu - m if `kinetic`
    double excess  # mu - m
    bint kinetic
    double q


cdef inline Gas given_gas(double mass, double T, double mu, bint kinetic, double q) noexcept nogil:
    """Gather a caller's unchecked parameters. Adding 0 turns -0 into 0."""
    return Gas(mass + 0.0, T + 0.0, mu, mu if kinetic else mu - mass, kinetic, q)


cdef inline double sum_of_products(const double* x, const double* y) noexcept nogil:
    """Sum three products x[i] y[i] as if in threefold precision (Ogita, Rump and Oishi)."""
    cdef double terms[6]
    cdef double total, part
    cdef int i, _
    for i in range(3):
        terms[i] = x[i] * y[i]
        terms[3 + i] = fma(x[i], y[i], -terms[i])
    for _ in range(2):
        for i in range(1, 6):
            total = terms[i] + terms[i - 1]
            part = total - terms[i]
            terms[i - 1] = (terms[i] - (total - part)) + (terms[i - 1] - part)
            terms[i] = total
    return ((((terms[0] + terms[1]) + terms[2]) + terms[3]) + terms[4]) + terms[5]


cdef inline double above_mu(const Gas* gas, double p, double energy) noexcept nogil:
    """Return E - mu to full precision, even where p is within rounding of the Fermi momentum."""
    cdef double kinetic = p * (p / (energy + gas.mass)) if p else 0.0
    if not (gas.T < gas.excess and 0.5 * gas.excess < kinetic < 2.0 * gas.excess):
        return kinetic - gas.excess
    # (E^2 - mu^2)/(E + mu), in a unit that is a power of two and so rounds nothing.
    cdef int twos = wide(p).exponent
    cdef double mass = ldexp(gas.mass, -twos), mu = ldexp(gas.mu, -twos)
    cdef double x[3]
    cdef double y[3]
    x[0], x[1], x[2] = ldexp(p, -twos), mu, mass
    y[0], y[1], y[2] = x[0], -mu, -2.0 * mu if gas.kinetic else mass
    if gas.kinetic:
        mu += mass
    return ldexp(sum_of_products(x, y) / (ldexp(energy, -twos) + mu), twos)
