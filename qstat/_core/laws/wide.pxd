# Numbers with an exponent of their own, for products that leave the range of a double on the way.

from libc.math cimport M_LN2, frexp, ldexp
from libc.stdint cimport uint64_t

from ..simd.vector cimport bits, expm1, from_bits, maximum, minimum, nearest


cdef struct Wide:  # the number mantissa * 2^exponent
    double mantissa
    int exponent


cdef inline Wide wide(double x) noexcept nogil:
    """Split x as frexp does, but inline: a call would cost more than the arithmetic after it."""
    cdef Wide found
    cdef int biased = <int>(bits(x) >> 52)
    if 0 < biased < 2047:  # positive and normal
        return Wide(from_bits(bits(x) - (<uint64_t>(biased - 1022) << 52)), biased - 1022)
    found.mantissa = frexp(x, &found.exponent)
    return found


cdef inline double narrow(Wide x) noexcept nogil:
    if -1023 < x.exponent < 1024:
        return x.mantissa * <double>from_bits(<uint64_t>(x.exponent + 1023) << 52)
    return ldexp(x.mantissa, x.exponent)


cdef inline Wide times(Wide x, Wide y) noexcept nogil:
    return Wide(x.mantissa * y.mantissa, x.exponent + y.exponent)


cdef inline Wide over(Wide x, Wide y) noexcept nogil:
    return Wide(x.mantissa / y.mantissa, x.exponent - y.exponent)


cdef inline Wide wide_exp(double x) noexcept nogil:
    """Return exp(x), using the kernels' own expm1 so that every system gives the same bits.

    |x| is capped at 5000: beyond that, no other factor can bring a density back into range.
    """
    x = minimum(maximum(x, -5000.0), 5000.0)
    cdef double twos = nearest(x / M_LN2)
    return Wide(1.0 + expm1(x - twos * M_LN2), <int>twos)
