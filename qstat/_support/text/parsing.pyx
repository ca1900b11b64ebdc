"""Rows of numbers from text, correctly rounded, in any locale and without the GIL.

Digits are taken eight at a time, and scaled by a power of ten: as doubles where both are exact
(Clinger), or else in 128 bits (Eisel and Lemire). The few numbers that this leaves in doubt go to
the C library.

No loop here checks a length. Each stops at a line's ending, and looks at most SLACK bytes further,
so the last lines of a text are read from a padded copy.
"""

cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod
from libc.string cimport memcpy

from .decimal cimport (
    LEAST_POWER, POWERS, SPACES, TOP_BITS, ZEROS, Wide, binary_exponent, fill_powers, leading_zeros,
    load_word, product, rarely, trailing_zeros,
)

ctypedef const unsigned char* Text

cdef enum:
    SLACK = 32
    EXACT_POWER = 22  # the greatest power of ten that is a double
    SURE_DIGITS = 19  # always fit into 64 bits
    DECISIVE_DIGITS = 770  # no midpoint between two doubles has more

cdef enum:  # the classes of characters
    BLANK = 1
    ENDING = 2
    DELIMITER = 4  # may follow a number
    EXPONENT = 8
    SIGN = 16

cdef Wide TENS[POWERS]
cdef uint64_t SMALL_TENS[9]
cdef double FACTORS[2 * EXACT_POWER + 1]  # a power of ten is one of these, over its mirror image
cdef unsigned char CLASSES[256]

fill_powers(TENS)
SMALL_TENS[:] = [int("1" + "0" * zeros) for zeros in range(9)]
FACTORS[:] = [float(f"1e{max(power, 0)}") for power in range(-EXACT_POWER, EXACT_POWER + 1)]
for characters, flags in (
    (b" \t\v\f", BLANK | DELIMITER),
    (b"\r\n", ENDING | DELIMITER),
    (b",#", DELIMITER),
    (b"eEdDqQ", EXPONENT),
    (b"+-", SIGN),
):
    for character in characters:
        CLASSES[character] = flags


cdef inline bint is_digit(unsigned char character) noexcept nogil:
    return <unsigned char>(character - c"0") < 10


cdef inline uint64_t eight_digits(uint64_t values) noexcept nogil:
    """Join neighbours: digits into pairs, pairs into fours, and those into one number."""
    values = (values * (1 + (10 << 8)) >> 8) & 0x00FF00FF00FF00FFULL
    values = (values * (1 + (100 << 16)) >> 16) & 0x0000FFFF0000FFFFULL
    return values * (1 + (10000ULL << 32)) >> 32


cdef inline uint64_t too_large(uint64_t values) noexcept nogil:
    """The top bit is set in the first byte above 9, if there is one, and in none before it."""
    return values | (values + 0x7676767676767676ULL)


cdef inline Text take_digits(Text at, uint64_t* number) noexcept nogil:
    """Append a run of digits to a number, which may wrap around."""
    cdef uint64_t values, others
    cdef int count
    while True:
        values = load_word(at) ^ ZEROS
        others = too_large(values) & TOP_BITS
        if others:
            break
        number[0] = number[0] * 100_000_000 + eight_digits(values)
        at += 8
    count = trailing_zeros(others) >> 3
    number[0] = number[0] * SMALL_TENS[count] + eight_digits(values << 8 << (56 - 8 * count))
    return at + count


cdef inline uint64_t scaled(uint64_t digits, int64_t power) noexcept nogil:
    """The bits of the double nearest to digits * 10^power > 0, or 0 if that is in doubt."""
    if rarely(<uint64_t>(power - LEAST_POWER) >= POWERS):
        return 0
    cdef const Wide* ten = &TENS[power - LEAST_POWER]
    cdef int shift = leading_zeros(digits)
    cdef Wide value = product(digits << shift, ten.high)
    cdef uint64_t carried, half
    # The true value is less than one unit of `high` above this, so only one beside a midpoint
    # needs the rest of the power.
    if rarely(((value.high + 1) & 0x1FE) == 0):
        carried = product(digits << shift, ten.low).high
        value.low += carried
        value.high += value.low < carried
        half = 0x200ULL << (value.high >> 63)
        if value.low + 1 <= 1 and (value.high + (value.low & 1)) & (2 * half - 1) == half:
            return 0
    cdef int top = <int>(value.high >> 63)
    cdef int exponent = binary_exponent(<int>power) + top - shift + 1085
    if rarely(<unsigned int>exponent >= 2046):
        return 0
    # The leading bit adds one to the exponent, and so does a carry from rounding.
    return (<uint64_t>exponent << 52) + (((value.high >> (9 + top)) + 1) >> 1)


cdef uint64_t scaled_with_care(Text first, Text last, int64_t power) noexcept nogil:
    """The same for any digits, among which a point is ignored, and for any power."""
    cdef char plain[DECISIVE_DIGITS + 32]
    cdef uint64_t leading = 0, bits
    cdef int count = 0, dropped
    cdef bint beyond = False
    while first < last:
        if first[0] != c"." and (count or first[0] != c"0"):
            if count < SURE_DIGITS:
                leading = 10 * leading + (first[0] - c"0")
            if count < DECISIVE_DIGITS:
                plain[count] = first[0]
                count += 1
            else:
                beyond |= first[0] != c"0"
                power += 1
        first += 1
    if not count:
        return 0
    dropped = max(count - SURE_DIGITS, 0)
    bits = scaled(leading, power + dropped)
    if bits and bits == scaled(leading + (dropped > 0), power + dropped):
        return bits
    # Without a decimal point, the text means the same in every locale.
    snprintf(plain + count, 32, "%de%d", beyond, <int>max(min(power - 1, 9999), -9999))
    return bits_of(strtod(plain, NULL))


cdef inline uint64_t bits_of(double value) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    return bits


cdef Text after_word(Text at, const char* word) noexcept nogil:
    while word[0]:
        if at[0] | 0x20 != word[0]:
            return NULL
        at += 1
        word += 1
    return at if CLASSES[at[0]] & DELIMITER else NULL


cdef Text take_name(Text at, uint64_t sign, void* out) noexcept nogil:
    cdef Text end = after_word(at, "nan")
    cdef uint64_t bits = sign | bits_of(NAN if end else INFINITY)
    memcpy(out, &bits, 8)
    if not end:
        end = after_word(at, "inf")
    return end if end else after_word(at, "infinity")


cdef inline bint is_short_exponent(Text at) noexcept nogil:
    """Whether it is like e+01. The signs are 0x2B and 0x2D, and the letters d or e in any case."""
    cdef uint64_t word = ((load_word(at) | 0x21) ^ 0x30302865) - 0x0300
    return ((word & 0xF0F0FDFFULL) | ((word + 0x06060000) & 0x10100000)) == 0


cdef inline int short_exponent(Text at) noexcept nogil:
    return (10 * at[2] + at[3] - 11 * c"0") * (c"," - at[1])  # the comma lies between the signs


cdef inline Text take_exponent(Text at, int64_t* power) noexcept nogil:
    cdef int64_t size = 0, negative
    if is_short_exponent(at) and CLASSES[at[4]] & DELIMITER:
        power[0] += short_exponent(at)
        return at + 4
    if CLASSES[at[0]] & EXPONENT:
        at += 1
    elif not (  # Fortran leaves out the letter of an exponent with three digits
        CLASSES[at[0]] & SIGN and is_digit(at[1]) and is_digit(at[2]) and is_digit(at[3])
        and not is_digit(at[4])
    ):
        return NULL
    negative = at[0] == c"-"
    at += (CLASSES[at[0]] & SIGN) != 0
    if not is_digit(at[0]):
        return NULL
    while not CLASSES[at[0]] & DELIMITER:
        if not is_digit(at[0]):
            return NULL
        size = min(10 * size + (at[0] - c"0"), 1LL << 56)
        at += 1
    power[0] += -size if negative else size
    return at


cdef inline Text take_number(Text at, int64_t power, void* out) noexcept nogil:
    """Store the number here, times 10^power. Return the delimiter after it, or NULL for none."""
    cdef uint64_t negative = at[0] == c"-", digits = 0, bits = 0
    at += negative
    if rarely(at[0] == c"+") and not negative:
        at += 1
    cdef Text first = at, last
    cdef int64_t count
    if at[1] == c"." and is_digit(at[0]):  # as in every scientific notation
        digits = at[0] - c"0"
        at += 1
    else:
        while is_digit(at[0]):
            digits = 10 * digits + (at[0] - c"0")
            at += 1
    count = at - first
    last = at
    if at[0] == c".":
        last = take_digits(at + 1, &digits)
        power -= last - at - 1
        count += last - at - 1
        at = last
    if rarely(count == 0):
        return take_name(first, negative << 63, out)
    if not CLASSES[at[0]] & DELIMITER:
        at = take_exponent(at, &power)
        if rarely(at == NULL):
            return NULL
    if rarely(count > SURE_DIGITS):
        bits = scaled_with_care(first, last, power)
    elif digits:
        bits = scaled(digits, power)
        if rarely(bits == 0):
            bits = scaled_with_care(first, last, power)
    bits |= negative << 63
    memcpy(out, &bits, 8)
    return at


cdef inline Text after_blanks(Text at) noexcept nogil:
    while load_word(at) == SPACES:
        at += 8
    at += trailing_zeros(load_word(at) ^ SPACES) >> 3
    while CLASSES[at[0]] & BLANK:
        at += 1
    return at


cdef inline Py_ssize_t take_alike(
    Text* place, int shift, char* out, Py_ssize_t stride, Py_ssize_t room
) noexcept nogil:
    """Store and count the numbers that have the form of the first, if that is printf's %e.

    Most codes write so, and knowing the length saves the search for each part of a number.
    """
    cdef Text at = place[0] + (place[0][0] == c"-"), start = place[0]
    cdef uint64_t head = 0, tail, lead, digits, bits, negative
    if not (is_digit(at[0]) and at[1] == c"."):
        return 0
    cdef Py_ssize_t length = take_digits(at + 2, &head) - at - 2, left = room
    if not 0 < length <= 16:
        return 0
    # Products move the digits to the end of their word, and push out what follows them.
    cdef uint64_t head_move = 1ULL << 8 * max(8 - length, 0)
    cdef uint64_t tail_move = 1ULL << 8 * (16 - length) if length > 8 else 0
    cdef uint64_t head_scale = SMALL_TENS[min(length, 8)]
    cdef uint64_t tail_scale = SMALL_TENS[max(length - 8, 0)]
    cdef uint64_t exact = 2 * EXACT_POWER + 1 if length < 15 else 0  # the digits fit a double
    cdef int64_t power
    cdef Text end
    while left:
        negative = start[0] == c"-"
        at = start + (negative | (start[0] == c" "))
        end = at + length
        lead = (load_word(at) & 0xFFFF) ^ (c"0" | c"." << 8)
        if lead > 9 or not (is_short_exponent(end + 2) and CLASSES[end[6]] & (BLANK | ENDING)):
            break
        head = (load_word(at + 2) ^ ZEROS) * head_move
        tail = (load_word(at + 10) ^ ZEROS) * tail_move
        bits = 0
        if lead | head | tail:
            if rarely((too_large(head) | too_large(tail)) & TOP_BITS):
                break
            digits = (lead * head_scale + eight_digits(head)) * tail_scale + eight_digits(tail)
            power = short_exponent(end + 2) + shift - length
            if <uint64_t>(power + EXACT_POWER) < exact:  # one operation rounds (Clinger)
                bits = bits_of(
                    <int64_t>digits * FACTORS[EXACT_POWER + power] / FACTORS[EXACT_POWER - power]
                )
            else:
                bits = scaled(digits, power)
                if rarely(bits == 0):
                    break
        bits |= negative << 63
        memcpy(out, &bits, 8)
        out += stride
        left -= 1
        start = end + 7
        if rarely(CLASSES[end[6]] & ENDING):
            start = end + 6
            break
        while start[0] == c" " and start[1] < c"0":  # up to the place of the sign
            start += 1
    place[0] = start
    return room - left


cdef inline Text take_line(
    Text at, int shift, char* out, Py_ssize_t stride, Py_ssize_t room, Py_ssize_t* count
) noexcept nogil:
    """Store up to `room` numbers. Return the line's ending, or the first thing that is not one.

    Commas part all of the numbers or none, so that decimal commas cannot pass for separators.
    """
    cdef Py_ssize_t left = room
    cdef bint commas = False
    at = after_blanks(at)
    cdef Text end = at
    cdef Py_ssize_t alike = take_alike(&end, shift, out, stride, room)
    if alike > 1:  # a single one may yet be followed by a comma
        at, out, left = after_blanks(end), out + alike * stride, room - alike
    while left:
        end = take_number(at, shift, out)
        if rarely(end == NULL):
            break
        out += stride
        left -= 1
        if end[0] == c" " and end[1] > c"," and not commas:
            at = end + 1
            continue
        at = after_blanks(end)
        if at[0] == c"," and (commas or left == room - 1):
            commas = True
            at = after_blanks(at + 1)
        elif commas:
            break
    count[0] = room - left
    return at


cdef struct Reading:
    char* out
    Py_ssize_t row_stride, column_stride, capacity, width, rows
    int64_t* lines
    int64_t line
    int shift
    bint skip_comments, stuck
    Py_ssize_t count  # of the numbers in the last line
    Text stop  # what ended them


cdef Py_ssize_t take_rows(Reading* reading, Text text, Py_ssize_t size) noexcept nogil:
    """Read whole lines, after which SLACK more bytes can be looked at. Count the bytes used."""
    cdef Text start = text, at
    while start < text + size and reading.rows < reading.capacity:
        at = reading.stop = take_line(
            start, reading.shift, reading.out + reading.rows * reading.row_stride,
            reading.column_stride, reading.width, &reading.count,
        )
        if at[0] == c"#" and reading.skip_comments and CLASSES[at[1]] & DELIMITER:
            while not CLASSES[at[0]] & ENDING:
                at += 1
        if not CLASSES[at[0]] & ENDING or 0 < reading.count < reading.width:
            reading.stuck = True
            break
        if reading.count:
            reading.lines[reading.rows] = reading.line
            reading.rows += 1
        reading.line += 1
        start = at + 1 + (at[0] == c"\r" and at[1] == c"\n")
    return start - text


cdef Py_ssize_t whole_lines(Text text, Py_ssize_t size) noexcept nogil:
    """The length of the lines that surely end within `size` bytes: a last CR may await its LF."""
    if size > 0 and text[size - 1] == c"\r":
        size -= 1
    while size > 0 and not CLASSES[text[size - 1]] & ENDING:
        size -= 1
    return max(size, 0)


cdef bytes padded(Text text, Py_ssize_t size):
    return text[:size] + b"\n" + bytes(SLACK)


@cython.boundscheck(False)  # the arrays may be empty
def parse_rows(
    const unsigned char[::1] text not None, double[:, :] out not None,
    int64_t[::1] lines not None, int64_t line=1, *, bint final=True, bint skip_comments=False,
    int shift=0,
):
    """Fill rows of `out`, and `lines` with their line numbers, which start at `line`.

    Return the rows filled, the bytes used, the number of the next line, and whether that line is
    the reason to stop: it is neither blank nor a row of the right width. Unless the text is
    `final`, a last line that may be incomplete is left. A comment is such a reason too, but
    `skip_comments` passes over those whose ``#`` is not the start of a word. Each number's point
    is moved `shift` places to the right before it is rounded.
    """
    if lines.shape[0] < out.shape[0] or not out.shape[1]:
        raise ValueError("out needs a column, and lines needs an element for each of its rows")
    cdef Reading reading = Reading(
        <char*>&out[0, 0], out.strides[0], out.strides[1], out.shape[0], out.shape[1], 0,
        &lines[0], line, shift, skip_comments, False, 0, NULL,
    )
    cdef Py_ssize_t size = text.shape[0], direct, used
    with nogil:
        direct = whole_lines(&text[0], size - SLACK)
        used = take_rows(&reading, &text[0], direct)
    if not final:
        size = whole_lines(&text[0], size)
    if used == direct < size:
        rest = padded(&text[used], size - used)
        used = min(used + take_rows(&reading, rest, size - used), size)
    return reading.rows, used, reading.line, reading.stuck


@cython.boundscheck(False)
def parse_line(const unsigned char[::1] text not None):
    """The numbers at the start of the first line, and the offset of whatever ends them."""
    cdef Py_ssize_t size = 0, i
    while size < text.shape[0] and not CLASSES[text[size]] & ENDING:
        size += 1
    cdef Py_ssize_t width = size // 2 + 2  # more than there can be
    line, room = padded(&text[0], size), bytearray(8 * width)
    cdef Reading reading = Reading(room, 0, 8, 1, width, 0, NULL, 1, 0, False, False, 0, NULL)
    take_rows(&reading, line, size + 1)
    return [(<double*>reading.out)[i] for i in range(reading.count)], reading.stop - <Text>line


def parse_number(str word not None):
    """As `float`, but with Fortran's exponents, and only in ASCII without underscores."""
    text = word.strip().encode("ascii", "replace")
    values, stop = parse_line(text)
    if len(values) != 1 or stop != len(text) or b"," in text:
        raise ValueError(f"{word[:40]!r} is not a number")
    return values[0]
