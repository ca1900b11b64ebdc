/* Vector primitives on QSTAT_LANES doubles: 8 (AVX-512), 4 (AVX2), 2 (SSE2 or NEON) or 1
 * (portable).
 *
 * Arithmetic uses the compiler's own operators. Every primitive is exact or correctly
 * rounded, and nothing is fused, so all widths give the same bits. The exception is
 * qs_rough_mad, which is for estimates that decide only where rounding cannot matter.
 */
#ifndef QSTAT_VECTOR_H
#define QSTAT_VECTOR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#ifndef QSTAT_LANES
#define QSTAT_LANES 1
#endif
#define QS_INLINE static inline __attribute__((always_inline, unused))
#define QS_AT(address) ((const double *)(uintptr_t)(address))

#if QSTAT_LANES == 8
#include "vector_avx512.h"
#elif QSTAT_LANES == 4
#include "vector_avx2.h"
#elif QSTAT_LANES == 2 && defined(__aarch64__)
#include "vector_neon.h"
#elif QSTAT_LANES == 2
#include "vector_sse2.h"
#else
#include "vector_portable.h"
#endif

/* A member that puts its struct on a cache line, so that no vector straddles two. */
typedef struct { char unused; } __attribute__((aligned(64))) qs_line;

/* Words and doubles share buffers, at any address. memcpy would allow that too, but GCC takes its
 * 16 bytes for an integer and moves them through the general registers. */
typedef qs_vec qs_stored_vec __attribute__((aligned(1), may_alias));
typedef qs_uvec qs_stored_uvec __attribute__((aligned(1), may_alias));
QS_INLINE qs_vec qs_load(const void *from) { return *(const qs_stored_vec *)from; }
QS_INLINE qs_uvec qs_uload(const void *from) { return *(const qs_stored_uvec *)from; }
QS_INLINE void qs_store(void *to, qs_vec v) { *(qs_stored_vec *)to = v; }
QS_INLINE void qs_ustore(void *to, qs_uvec v) { *(qs_stored_uvec *)to = v; }
QS_INLINE qs_uvec qs_bits(qs_vec v) { return qs_uload(&v); }
QS_INLINE qs_vec qs_from_bits(qs_uvec v) { return qs_load(&v); }

#if QSTAT_LANES == 1
QS_INLINE qs_vec qs_abs(qs_vec v) { return fabs(v); } /* stays out of the integer registers */
#else
QS_INLINE qs_vec qs_abs(qs_vec v) { return qs_from_bits(qs_bits(v) & (UINT64_MAX >> 1)); }
#endif
QS_INLINE qs_uvec qs_join_halves(qs_uvec high, qs_uvec low) {
    return (high << 32) | (low & UINT64_C(0xffffffff));
}

/* Return &table[2 index], for qs_load_pairs. Store the addresses in one pass and load from them
 * in the next: that beats hardware gathers on AMD, and on Intel since the Downfall microcode. */
QS_INLINE qs_uvec qs_pair_address(const double *table, qs_uvec index) {
    return (index << 4) + (uint64_t)(uintptr_t)table;
}

/* Return a bit mask of the lanes below `remaining`. */
QS_INLINE unsigned qs_first_lanes(int remaining) {
    return (1u << (remaining < QSTAT_LANES ? remaining : QSTAT_LANES)) - 1u;
}

/* Return from[index[lane]] in each lane. */
QS_INLINE qs_vec qs_gather(const double *from, const uint64_t *index) {
#if QSTAT_LANES == 1
    return from[*index];
#else
    qs_vec v = qs_splat(0.0);
    for (int lane = 0; lane < QSTAT_LANES; lane++) v[lane] = from[index[lane]];
    return v;
#endif
}

/* Set to[index[lane]] = v[lane] for the lanes below `remaining`. */
QS_INLINE void qs_scatter(double *to, const uint64_t *index, qs_vec v, int remaining) {
    double lanes[QSTAT_LANES];
    qs_store(lanes, v);
    for (int lane = 0; lane < QSTAT_LANES && lane < remaining; lane++)
        to[index[lane]] = lanes[lane];
}

#endif
