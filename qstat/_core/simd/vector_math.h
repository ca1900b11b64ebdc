/* Elementary functions on vectors, good to 3 ulp.
 *
 * libm's last bit varies between systems and between its scalar and vector forms, and one bit
 * can turn a rejection into an acceptance. The functions here are Taylor series after range
 * reduction, summed in pairs (Estrin's scheme) to keep dependency chains short.
 */
#ifndef QSTAT_VECTOR_MATH_H
#define QSTAT_VECTOR_MATH_H

#include "vector.h"

#define QS_ONE UINT64_C(0x3ff0000000000000)
#define QS_MANTISSA UINT64_C(0x000fffffffffffff)
#define QS_ROUNDER 0x1.8p52 /* adding it leaves the nearest integer in the low bits */
#define QS_LN2_HIGH 0x1.62e42fee00000p-1 /* short enough for exact products with an exponent */
#define QS_LN2_LOW 0x1.a39ef35793c76p-33

QS_INLINE qs_vec qs_round(qs_vec x) { return (x + QS_ROUNDER) - QS_ROUNDER; }

/* Convert a whole number from 0 to 2^32 - 1 to an integer. */
QS_INLINE qs_uvec qs_to_index(qs_vec x) { return qs_bits(x + QS_ROUNDER) & UINT64_C(0xffffffff); }

/* Map an integer below 2^52 to a uniform deviate u. u is never 0 or 1, and 1 - u is exact. */
QS_INLINE qs_vec qs_unit_of(qs_uvec number) {
    return qs_from_bits(number | QS_ONE) - (1.0 - 0x1p-53);
}

/* Map the top 52 bits of a word to a uniform deviate in (0, 1). */
QS_INLINE qs_vec qs_open_unit(qs_uvec word) { return qs_unit_of(word >> 12); }

/* Return exp(x) - 1. The result saturates at x = 709 instead of overflowing. */
QS_INLINE qs_vec qs_expm1(qs_vec x) {
    x = qs_max(qs_min(x, qs_splat(709.0)), qs_splat(-40.0));
    qs_vec shifted = x * 1.4426950408889634 + QS_ROUNDER, k = shifted - QS_ROUNDER;
    qs_vec r = (x - k * QS_LN2_HIGH) - k * QS_LN2_LOW, r2 = r * r, r4 = r2 * r2;
    qs_vec low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    qs_vec mid = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    qs_vec top = (1.0 / 3628800 + r * (1.0 / 39916800))
               + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800.0));
    qs_vec power = qs_from_bits((qs_bits(shifted) << 52) + QS_ONE);
    return power * (r + r2 * (low + r4 * (mid + r4 * top))) + (power - 1.0);
}

/* Return exp(x) to a relative 7.5e-5, by a minimax cubic, with x clamped as in qs_expm1. The last
 * bits differ between instruction sets. */
QS_INLINE qs_vec qs_rough_exp(qs_vec x) {
    const qs_vec log2_e = qs_splat(1.4426950408889634);
    x = qs_max(qs_min(x, qs_splat(709.0)), qs_splat(-40.0));
    qs_vec shifted = qs_rough_mad(x, log2_e, qs_splat(QS_ROUNDER));
    qs_vec f = qs_rough_mad(x, log2_e, QS_ROUNDER - shifted);
    qs_vec cubic = qs_rough_mad(f, qs_splat(0.0551718559), qs_splat(0.242611176));
    cubic = qs_rough_mad(f, cubic, qs_splat(0.693260962));
    cubic = qs_rough_mad(f, cubic, qs_splat(0.999928095));
    return qs_from_bits(qs_bits(cubic) + (qs_bits(shifted) << 52));
}

/* Return ln x for a positive, normal x. */
QS_INLINE qs_vec qs_log(qs_vec x) {
    const uint64_t root_half = UINT64_C(0x3fe6a09e667f3bcd);
    qs_uvec moved = qs_bits(x) + (QS_ONE - root_half);
    qs_vec k = qs_from_bits((moved >> 52) | UINT64_C(0x4330000000000000)) - (0x1p52 + 1023);
    qs_vec m = qs_from_bits((moved & QS_MANTISSA) + root_half);
    qs_vec s = (m - 1.0) / (m + 1.0), t = s * s, t2 = t * t, t4 = t2 * t2;
    qs_vec low = (2.0 / 3 + t * (2.0 / 5)) + t2 * (2.0 / 7 + t * (2.0 / 9));
    qs_vec mid = (2.0 / 11 + t * (2.0 / 13)) + t2 * (2.0 / 15 + t * (2.0 / 17));
    return k * 0.6931471805599453 + ((s + s) + (s * t) * (low + t4 * (mid + t4 * (2.0 / 19))));
}

/* Draw a uniform point on the unit circle. The top 52 bits of the word give an angle within 45
 * degrees of the x axis; bit 0 mirrors the point in the y axis, and bit 1 in the diagonal. */
QS_INLINE void qs_unit_circle(qs_uvec word, qs_vec *x, qs_vec *y) {
    qs_vec r = (qs_open_unit(word) - 0.5) * 1.5707963267948966, t = r * r, t2 = t * t, t4 = t2 * t2;
    qs_vec sine = r + (r * t) * (
        ((-1.0 / 6 + t * (1.0 / 120)) + t2 * (-1.0 / 5040 + t * (1.0 / 362880)))
        + t4 * ((-1.0 / 39916800 + t * (1.0 / 6227020800.0)) + t2 * (-1.0 / 1307674368000.0)));
    qs_vec cosine = 1.0 + t * (
        ((-1.0 / 2 + t * (1.0 / 24)) + t2 * (-1.0 / 720 + t * (1.0 / 40320)))
        + t4 * ((-1.0 / 3628800 + t * (1.0 / 479001600))
                + t2 * (-1.0 / 87178291200.0 + t * (1.0 / 20922789888000.0))));
    qs_uvec a = qs_bits(cosine) ^ (word << 63), b = qs_bits(sine);
    qs_uvec swap = (a ^ b) & -((word >> 1) & 1);
    *x = qs_from_bits(a ^ swap);
    *y = qs_from_bits(b ^ swap);
}

#endif
