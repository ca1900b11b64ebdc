"""Numbers as text, exactly as `repr` gives them, in any locale and without the GIL.

The digits are found by Giulietti's method ("The Schubfach way to render doubles"). What depends on
a random number's sign, size or length is computed without branches.
"""

cimport cython
from libc.math cimport signbit
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memmove

from .decimal cimport (
    LEAST_POWER, POWERS, ZEROS, Wide, binary_exponent, fill_powers, leading_zeros, product, rarely,
    store_word, trailing_zeros,
)

cdef enum:
    AT_ONCE = 16

cdef Wide TENS[POWERS]
fill_powers(TENS)


cdef inline uint64_t scaled_to_odd(const Wide* ten, uint64_t value) noexcept nogil:
    """The whole part of value * ten / 2^128, with its last bit set if there is a fraction."""
    cdef uint64_t carried = product(value, ten.low + 1).high  # the power is rounded up
    cdef Wide whole = product(value, ten.high)
    cdef uint64_t fraction = whole.low + carried
    return (whole.high + (fraction < carried)) | (fraction > 1)


cdef inline uint64_t shortest(uint64_t bits, int* power) noexcept nogil:
    """The digits of a positive double, as a multiple of 10^power, with any zeros at their end.

    The power is such that the reals that round to this double contain at least one multiple of it,
    and at most one multiple of the next. That one is the shortest; failing it, the nearest is.
    """
    cdef uint64_t mantissa = bits & ((1ULL << 52) - 1)
    cdef int exponent = <int>(bits >> 52) - 1075
    cdef int lopsided = mantissa == 0 and exponent > -1074  # the double below is twice as near
    if rarely(exponent == -1075):
        exponent += 1
    else:
        mantissa |= 1ULL << 52
    power[0] = (exponent * 1262611 - lopsided * 524031) >> 22  # log10 of the interval's width
    cdef const Wide* ten = &TENS[-power[0] - LEAST_POWER]
    cdef int shift = exponent + binary_exponent(-power[0]) + 1
    # In quarters of the power. The interval of an odd mantissa lacks its ends.
    cdef uint64_t odd = mantissa & 1
    cdef uint64_t value = scaled_to_odd(ten, (4 * mantissa) << shift)
    cdef uint64_t least = scaled_to_odd(ten, (4 * mantissa - 2 + lopsided) << shift) + odd
    cdef uint64_t most = scaled_to_odd(ten, (4 * mantissa + 2) << shift) - odd
    cdef uint64_t coarse = most // 40 * 10
    cdef uint64_t nearest = (value + 1 + (value >> 2 & 1)) >> 2
    nearest += 4 * nearest < least
    return nearest ^ ((nearest ^ coarse) & -<uint64_t>(4 * coarse >= least))


cdef inline uint64_t eight_digits(uint64_t number) noexcept nogil:
    """A digit in each byte: split the number into fours, those into pairs, and those again."""
    cdef uint64_t leading = number * 109951163 >> 40
    number = (number << 32) - leading * ((10000ULL << 32) - 1)
    leading = (number * 5243 >> 19) & 0x0000007F0000007FULL
    number = (number << 16) - leading * ((100 << 16) - 1)
    leading = (number * 103 >> 10) & 0x000F000F000F000FULL
    return (number << 8) - leading * ((10 << 8) - 1)


cdef struct Decimal:
    uint64_t digits  # seventeen, or 0 for a value that is zero or not finite
    uint64_t head, tail, ending  # the first eight, the next eight and the last eight, one a byte
    int point  # how many come before the decimal point


cdef inline void find_digits(double value, Decimal* number) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    bits &= ~(1ULL << 63)
    if rarely(bits - 1 >= (0x7FFULL << 52) - 1):
        number.digits = 0
        return
    cdef int power
    cdef uint64_t digits = shortest(bits, &power)
    cdef uint64_t is_short = digits < 10_000_000_000_000_000ULL
    digits += 9 * digits & -is_short
    power -= <int>is_short
    while rarely(digits < 10_000_000_000_000_000ULL):  # subnormal
        digits *= 10
        power -= 1
    number.digits, number.point = digits, power + 17


cdef inline void split_digits(Decimal* number) noexcept nogil:
    cdef uint64_t leading = number.digits // 1_000_000_000, tens = number.digits // 10
    number.head = eight_digits(leading)
    number.tail = eight_digits(tens - leading * 100_000_000)
    number.ending = number.tail >> 8 | (number.digits - 10 * tens) << 56


cdef char* print_doubles(
    char* out, const double* values, Py_ssize_t count, char separator, int shift
) noexcept nogil:
    """The shortest digits that read back as each value, with the point moved `shift` to the right.

    The separator follows each. One number's steps all wait for each other, so each step is taken
    for several numbers, which the processor then overlaps.
    """
    cdef Decimal numbers[AT_ONCE]
    cdef Py_ssize_t i, size
    while count > 0:
        size = min(count, <Py_ssize_t>AT_ONCE)
        for i in range(size):
            find_digits(values[i], &numbers[i])
        for i in range(size):
            split_digits(&numbers[i])
        for i in range(size):
            out = lay_out(out, values[i], &numbers[i], shift) + 1
            out[-1] = separator
        values += size
        count -= size
    return out


cdef char* print_columns(char* out, const double* values, int count) noexcept nogil:
    """Up to 16 finite values with the same digits, as Fortran's (d24.16,2x) reads them."""
    cdef Decimal numbers[AT_ONCE]
    cdef unsigned int size
    cdef int i, power
    cdef char* start
    for i in range(count):
        numbers[i].point = 1  # of a zero
        find_digits(values[i], &numbers[i])
    for i in range(count):
        split_digits(&numbers[i])
    for i in range(count):
        power = numbers[i].point - 1
        size = abs(power)
        start = out + (size < 100)
        out[0], start[0] = c" ", c"-" if signbit(values[i]) else c" "
        store_digits(start + 2, numbers[i].head, numbers[i].tail, numbers[i].ending)
        start[1], start[2] = start[2], c"."
        start[19], start[20] = c"e", c"-" if power < 0 else c"+"
        start[21] = <char>(c"0" + size // 100)
        out[22], out[23] = <char>(c"0" + size // 10 % 10), <char>(c"0" + size % 10)
        out[24] = out[25] = c" "
        out += 26
    return out


cdef inline char* lay_out(char* out, double value, const Decimal* number, int shift) noexcept nogil:
    cdef bint negative = signbit(value) != 0
    out[0] = c"-"
    if rarely(number.digits == 0):
        out += negative and value == value
        memcpy(out, <const char*>"0.0infnan" + 3 * ((value != 0) + (value != value)), 3)
        return out + 3
    out += negative
    cdef uint64_t head = number.head, tail = number.tail, ending = number.ending
    cdef int point = number.point + shift
    cdef int count = 17 - (leading_zeros(ending | 1) >> 3)
    if rarely(ending == 0):
        count = 9 if tail else 8 - (leading_zeros(head) >> 3)
    if rarely(not -4 < point < 8):
        store_digits(out + 1, head, tail, ending)
        return place_point(out, count, point)

    # A number below 1 starts with zeros, one of them before the point. Masks stand in for max().
    cdef int zeros = (1 - point) & ((point - 1) >> 31), before = point + zeros
    store_digits(out + 1 + zeros, head, tail, ending)
    head = head << 8 * zeros | ZEROS
    cdef uint64_t after = head & (~0ULL << 8 * before)
    store_word(out, (head ^ after) | <uint64_t>c"." << 8 * before | after << 8)
    return out + 1 + zeros + max(count, point + 1)


cdef inline void store_digits(
    char* out, uint64_t head, uint64_t tail, uint64_t ending
) noexcept nogil:
    store_word(out, head | ZEROS)
    store_word(out + 8, tail | ZEROS)
    store_word(out + 9, ending | ZEROS)


cdef char* place_point(char* out, int count, int point) noexcept nogil:
    """Finish a large or a small number, whose digits start at out[1]."""
    if 0 < point <= 16:
        memmove(out, out + 1, point)
        out[point] = c"."
        return out + 1 + max(count, point + 1)
    out[0], out[1] = out[1], c"."
    out += count + (count > 1)
    cdef unsigned int size = abs(point - 1)
    out[0], out[1], out[2] = c"e", c"+" if point > 0 else c"-", <char>(c"0" + size // 100)
    out += size >= 100
    out[2], out[3] = <char>(c"0" + size // 10 % 10), <char>(c"0" + size % 10)
    return out + 4


cdef char* print_integer(char* out, int64_t value) noexcept nogil:
    cdef uint64_t negative = value < 0, size = (<uint64_t>value ^ -negative) + negative
    out[0] = c"-"
    out += negative
    if rarely(size >= 100_000_000):
        out = print_integer(out, size // 100_000_000)
        store_word(out, eight_digits(size % 100_000_000) | ZEROS)
        return out + 8
    cdef uint64_t digits = eight_digits(size)
    cdef int zeros = trailing_zeros(digits | 1ULL << 56) >> 3
    store_word(out, (digits | ZEROS) >> 8 * zeros)
    return out + 8 - zeros


def room_for_rows(Py_ssize_t values):
    """The bytes that `print_rows` needs."""
    return values * (LONGEST_DOUBLE + 1) + SPOILED


@cython.boundscheck(False)  # the arrays may be empty
def print_rows(const double[:, ::1] rows not None, unsigned char[::1] out not None):
    """Write a line for each row, with commas between its numbers. Count the bytes."""
    if out.shape[0] < room_for_rows(rows.shape[0] * rows.shape[1]) or not rows.shape[1]:
        raise ValueError("the rows need a column, and out needs room for their longest text")
    cdef char* at = <char*>&out[0]
    cdef Py_ssize_t row
    with nogil:
        if rows.shape[1] == 1:
            at = print_doubles(at, &rows[0, 0], rows.shape[0], c"\n", 0)
        else:
            for row in range(rows.shape[0]):
                at = print_doubles(at, &rows[row, 0], rows.shape[1], c",", 0)
                at[-1] = c"\n"
    return at - <char*>&out[0]
