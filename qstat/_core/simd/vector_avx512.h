/* The primitives of vector.h for AVX-512 (F, DQ and BW). vector_portable.h says what each does. */
#include <immintrin.h>

typedef double qs_vec __attribute__((vector_size(64)));
typedef uint64_t qs_uvec __attribute__((vector_size(64)));
typedef __mmask8 qs_mask;

QS_INLINE qs_vec qs_splat(double x) { return _mm512_set1_pd(x); }
QS_INLINE qs_uvec qs_usplat(uint64_t x) { return (qs_uvec)_mm512_set1_epi64((long long)x); }
QS_INLINE qs_uvec qs_count_from(uint64_t first) {
    return (qs_uvec){0, 1, 2, 3, 4, 5, 6, 7} + first;
}

QS_INLINE qs_vec qs_sqrt(qs_vec x) { return _mm512_sqrt_pd(x); }
QS_INLINE qs_vec qs_floor(qs_vec x) { return _mm512_floor_pd(x); }
QS_INLINE qs_vec qs_min(qs_vec a, qs_vec b) { return _mm512_min_pd(a, b); }
QS_INLINE qs_vec qs_max(qs_vec a, qs_vec b) { return _mm512_max_pd(a, b); }
QS_INLINE qs_vec qs_rough_mad(qs_vec a, qs_vec b, qs_vec c) { return _mm512_fmadd_pd(a, b, c); }
QS_INLINE qs_uvec qs_mul32(qs_uvec a, qs_uvec b) {
    return (qs_uvec)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}
QS_INLINE qs_uvec qs_swap_bytes(qs_uvec v) {
    const long long low = 0x0001020304050607, high = 0x08090a0b0c0d0e0f;
    return (qs_uvec)_mm512_shuffle_epi8((__m512i)v, _mm512_set4_epi64(high, low, high, low));
}

QS_INLINE qs_mask qs_less(qs_vec a, qs_vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
QS_INLINE qs_mask qs_at_most(qs_vec a, qs_vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
QS_INLINE qs_mask qs_equal(qs_vec a, qs_vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
QS_INLINE qs_vec qs_select(qs_mask m, qs_vec yes, qs_vec no) {
    return _mm512_mask_blend_pd(m, no, yes);
}
QS_INLINE qs_uvec qs_uselect(qs_mask m, qs_uvec yes, qs_uvec no) {
    return (qs_uvec)qs_select(m, (qs_vec)yes, (qs_vec)no);
}
QS_INLINE unsigned qs_lanes(qs_mask m) { return m; }
QS_INLINE int qs_count(unsigned lanes) { return __builtin_popcount(lanes); }

/* Compress in a register: the form that writes straight to memory is microcoded on Zen 4. */
QS_INLINE void qs_compress(void *to, qs_uvec v, unsigned lanes) {
    _mm512_storeu_si512(to, _mm512_mask_compress_epi64((__m512i)v, (__mmask8)lanes, (__m512i)v));
}

QS_INLINE __m512d qs_four_pairs(const uint64_t *at, int skip) {
    __m512d v = _mm512_castpd128_pd512(_mm_loadu_pd(QS_AT(at[0]) + skip));
    v = _mm512_insertf64x2(v, _mm_loadu_pd(QS_AT(at[2]) + skip), 1);
    v = _mm512_insertf64x2(v, _mm_loadu_pd(QS_AT(at[4]) + skip), 2);
    return _mm512_insertf64x2(v, _mm_loadu_pd(QS_AT(at[6]) + skip), 3);
}

QS_INLINE void qs_load_pairs(const uint64_t *at, int skip, qs_vec *a, qs_vec *b) {
    __m512d even = qs_four_pairs(at, skip), odd = qs_four_pairs(at + 1, skip);
    *a = _mm512_unpacklo_pd(even, odd);
    *b = _mm512_unpackhi_pd(even, odd);
}

QS_INLINE void qs_store_rows(double *to, qs_vec a, qs_vec b, qs_vec c, qs_vec d) {
    const __m512i low = {0, 8, 1, 9, 2, 10, 3, 11}, high = {4, 12, 5, 13, 6, 14, 7, 15};
    __m512d ac = _mm512_permutex2var_pd(a, low, c), bd = _mm512_permutex2var_pd(b, low, d);
    _mm512_storeu_pd(to, _mm512_permutex2var_pd(ac, low, bd));
    _mm512_storeu_pd(to + 8, _mm512_permutex2var_pd(ac, high, bd));
    ac = _mm512_permutex2var_pd(a, high, c), bd = _mm512_permutex2var_pd(b, high, d);
    _mm512_storeu_pd(to + 16, _mm512_permutex2var_pd(ac, low, bd));
    _mm512_storeu_pd(to + 24, _mm512_permutex2var_pd(ac, high, bd));
}
