# Numbers of about 32 digits, each held as the sum of two doubles (Dekker's arithmetic).

from libc.math cimport fma, sqrt


cdef struct Precise:
    double high  # the number, rounded to a double
    double low  # what that rounding lost


cdef inline Precise exact_sum(double x, double y) noexcept nogil:
    cdef double total = x + y
    cdef double part = total - x
    return Precise(total, (x - (total - part)) + (y - part))


cdef inline Precise exact_product(double x, double y) noexcept nogil:
    cdef double product = x * y
    return Precise(product, fma(x, y, -product))


cdef inline Precise precise(double x) noexcept nogil:
    return Precise(x, 0.0)


cdef inline Precise negated(Precise x) noexcept nogil:
    return Precise(-x.high, -x.low)


cdef inline Precise add(Precise x, Precise y) noexcept nogil:
    """Return x + y. The error is small beside the sum, even if x and y cancel."""
    cdef Precise highs = exact_sum(x.high, y.high), lows = exact_sum(x.low, y.low)
    highs = exact_sum(highs.high, highs.low + lows.high)
    return exact_sum(highs.high, highs.low + lows.low)


cdef inline Precise multiply(Precise x, Precise y) noexcept nogil:
    cdef Precise product = exact_product(x.high, y.high)
    return exact_sum(product.high, product.low + (x.high * y.low + x.low * y.high))


cdef inline Precise divide(Precise x, Precise y) noexcept nogil:
    cdef double first = x.high / y.high
    return exact_sum(first, add(x, multiply(y, precise(-first))).high / y.high)


cdef inline Precise square_root(Precise x) noexcept nogil:
    """Return the root of a positive x."""
    cdef double first = sqrt(x.high)
    return exact_sum(first, (fma(-first, first, x.high) + x.low) / (2.0 * first))
