/* Philox and xoshiro, run in every lane. docs/internals/streams.md says how they combine. */
#ifndef QSTAT_GENERATOR_H
#define QSTAT_GENERATOR_H

#include "simd/vector.h"

/* Philox4x32, a keyed bijection of 128-bit counters: Salmon, Moraes, Dror and Shaw, "Parallel
 * random numbers: as easy as 1, 2, 3" (SC11). Pairs of its 32-bit words travel as 64-bit words,
 * the first of a pair in the low half. */
QS_INLINE void qs_philox(int rounds, uint64_t key, qs_uvec low, qs_uvec high,
                         qs_uvec *first, qs_uvec *second) {
    /* Only the low halves of c0..c3 count; qs_mul32 ignores what gathers above them. */
    qs_uvec c0 = low, c1 = low >> 32, c2 = high, c3 = high >> 32;
    uint64_t k0 = key, k1 = key >> 32;
#pragma GCC unroll 10
    for (int round = 0; round < rounds; round++) {
        qs_uvec p0 = qs_mul32(c0, qs_usplat(0xD2511F53)), p1 = qs_mul32(c2, qs_usplat(0xCD9E8D57));
        c0 = (p1 >> 32) ^ c1 ^ k0;
        c2 = (p0 >> 32) ^ c3 ^ k1;
        c1 = p1;
        c3 = p0;
        k0 += 0x9E3779B9;
        k1 += 0xBB67AE85;
    }
    *first = qs_join_halves(c1, c0);
    *second = qs_join_halves(c3, c2);
}

QS_INLINE qs_uvec qs_rotate(qs_uvec x, int by) { return (x << by) | (x >> (64 - by)); }

/* One step of xoshiro256++: Blackman and Vigna, "Scrambled linear pseudorandom number
 * generators" (2021). */
QS_INLINE qs_uvec qs_xoshiro(qs_uvec *s) {
    qs_uvec a = s[0], b = s[1], c = s[2], d = s[3];
    s[0] = a ^ b ^ d;
    s[1] = a ^ b ^ c;
    s[2] = a ^ c ^ (b << 17);
    s[3] = qs_rotate(b ^ d, 45);
    return qs_rotate(a + d, 23) + a;
}

#endif
