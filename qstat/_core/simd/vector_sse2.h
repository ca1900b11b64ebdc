/* The primitives of vector.h for SSE2, which every x86-64 has. vector_portable.h says what each
 * does. */
#include <emmintrin.h>

typedef double qs_vec __attribute__((vector_size(16)));
typedef uint64_t qs_uvec __attribute__((vector_size(16)));
typedef __m128i qs_mask;

QS_INLINE qs_vec qs_splat(double x) { return _mm_set1_pd(x); }
QS_INLINE qs_uvec qs_usplat(uint64_t x) { return (qs_uvec){x, x}; }
QS_INLINE qs_uvec qs_count_from(uint64_t first) { return (qs_uvec){0, 1} + first; }

QS_INLINE qs_vec qs_sqrt(qs_vec x) { return _mm_sqrt_pd(x); }
/* SSE2 has no floor: round to the nearest by adding 2^52, and subtract 1 if that rounded up. */
QS_INLINE qs_vec qs_floor(qs_vec x) {
    qs_vec nearest = (x + 0x1p52) - 0x1p52;
    return nearest - _mm_and_pd(_mm_cmplt_pd(x, nearest), qs_splat(1.0));
}
QS_INLINE qs_vec qs_min(qs_vec a, qs_vec b) { return _mm_min_pd(a, b); }
QS_INLINE qs_vec qs_max(qs_vec a, qs_vec b) { return _mm_max_pd(a, b); }
QS_INLINE qs_vec qs_rough_mad(qs_vec a, qs_vec b, qs_vec c) { return a * b + c; }
QS_INLINE qs_uvec qs_mul32(qs_uvec a, qs_uvec b) {
    return (qs_uvec)_mm_mul_epu32((__m128i)a, (__m128i)b);
}
QS_INLINE qs_uvec qs_swap_bytes(qs_uvec v) {
    const __m128i quarters = _mm_shufflehi_epi16(_mm_shufflelo_epi16((__m128i)v, 0x1b), 0x1b);
    return (qs_uvec)(_mm_slli_epi16(quarters, 8) | _mm_srli_epi16(quarters, 8));
}

QS_INLINE qs_mask qs_less(qs_vec a, qs_vec b) { return (qs_mask)_mm_cmplt_pd(a, b); }
QS_INLINE qs_mask qs_at_most(qs_vec a, qs_vec b) { return (qs_mask)_mm_cmple_pd(a, b); }
QS_INLINE qs_mask qs_equal(qs_vec a, qs_vec b) { return (qs_mask)_mm_cmpeq_pd(a, b); }
QS_INLINE qs_vec qs_select(qs_mask m, qs_vec yes, qs_vec no) {
    return _mm_or_pd(_mm_and_pd((__m128d)m, yes), _mm_andnot_pd((__m128d)m, no));
}
QS_INLINE qs_uvec qs_uselect(qs_mask m, qs_uvec yes, qs_uvec no) {
    return (qs_uvec)qs_select(m, (qs_vec)yes, (qs_vec)no);
}
QS_INLINE unsigned qs_lanes(qs_mask m) { return (unsigned)_mm_movemask_pd((__m128d)m); }
QS_INLINE int qs_count(unsigned lanes) { return (int)((lanes + 1) >> 1); }

/* If the first lane is not chosen, the second lane overwrites it. */
QS_INLINE void qs_compress(void *to, qs_uvec v, unsigned lanes) {
    _mm_storeu_pd((double *)to, (__m128d)v);
    _mm_storeh_pd((double *)to + (lanes & 1), (__m128d)v);
}

QS_INLINE void qs_load_pairs(const uint64_t *at, int skip, qs_vec *a, qs_vec *b) {
    qs_vec first = _mm_loadu_pd(QS_AT(at[0]) + skip), second = _mm_loadu_pd(QS_AT(at[1]) + skip);
    *a = _mm_unpacklo_pd(first, second);
    *b = _mm_unpackhi_pd(first, second);
}

QS_INLINE void qs_store_rows(double *to, qs_vec a, qs_vec b, qs_vec c, qs_vec d) {
    _mm_storeu_pd(to, _mm_unpacklo_pd(a, b));
    _mm_storeu_pd(to + 2, _mm_unpacklo_pd(c, d));
    _mm_storeu_pd(to + 4, _mm_unpackhi_pd(a, b));
    _mm_storeu_pd(to + 6, _mm_unpackhi_pd(c, d));
}
