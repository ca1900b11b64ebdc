"""A function on (0, 1) from polynomials, on pieces that shrink towards both ends.

The argument's distance t from the nearer end picks the piece by its own bits: the exponent gives
the octave, and the top of the mantissa one of its equal parts.
"""

from libc.math cimport NAN
from libc.stdint cimport uint64_t

from qstat._core.simd.vector cimport bits, from_bits, minimum


cpdef enum:
    OCTAVES = 16  # in one table
    PARTS = 8  # of an octave
    TERMS = 10


def evaluate(
    const double[:, :, ::1] table, int skipped, bint mirrored, double low, double high,
    const double[::1] q, double[::1] out,
):
    """Fill `out`, within [low, high], and with NaN where the table has no answer. Count those.

    table[side, piece] has the coefficients of a polynomial on [-1, 1]. Side 0 is for q near 0,
    unless `mirrored`. The pieces count down from t = 2^-(1 + skipped).
    """
    if (table.shape[0], table.shape[1], table.shape[2]) != (2, OCTAVES * PARTS, TERMS):
        raise ValueError("this is not a table of polynomials")
    cdef uint64_t word, piece, first = <uint64_t>(1022 - skipped) * PARTS - 1
    cdef const double* c
    cdef double x, x2, x4, value
    cdef Py_ssize_t i, missed = 0
    with nogil:
        for i in range(min(q.shape[0], out.shape[0])):
            word = bits(minimum(q[i], 1.0 - q[i]))
            piece = first - (word >> 49)
            if piece >= OCTAVES * PARTS:
                out[i] = NAN
                missed += 1
                continue
            c = &table[0, 0, 0] + (((q[i] > 0.5) ^ mirrored) * OCTAVES * PARTS + piece) * TERMS
            x = from_bits((word << 15 >> 12) | bits(2.0)) - 3.0
            x2 = x * x
            x4 = x2 * x2
            value = c[0] + (
                (x * c[1] + x2 * (c[2] + x * c[3]))
                + x4 * (((c[4] + x * c[5]) + x2 * (c[6] + x * c[7])) + x4 * (c[8] + x * c[9]))
            )
            out[i] = low if value < low else high if value > high else value
            missed += value != value
    return missed
