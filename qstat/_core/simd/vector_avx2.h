/* The primitives of vector.h for AVX2. vector_portable.h says what each does. */
#include <immintrin.h>

typedef double qs_vec __attribute__((vector_size(32)));
typedef uint64_t qs_uvec __attribute__((vector_size(32)));
typedef __m256i qs_mask;

QS_INLINE qs_vec qs_splat(double x) { return _mm256_set1_pd(x); }
QS_INLINE qs_uvec qs_usplat(uint64_t x) { return (qs_uvec)_mm256_set1_epi64x((long long)x); }
QS_INLINE qs_uvec qs_count_from(uint64_t first) { return (qs_uvec){0, 1, 2, 3} + first; }

QS_INLINE qs_vec qs_sqrt(qs_vec x) { return _mm256_sqrt_pd(x); }
QS_INLINE qs_vec qs_floor(qs_vec x) { return _mm256_floor_pd(x); }
QS_INLINE qs_vec qs_min(qs_vec a, qs_vec b) { return _mm256_min_pd(a, b); }
QS_INLINE qs_vec qs_max(qs_vec a, qs_vec b) { return _mm256_max_pd(a, b); }
QS_INLINE qs_vec qs_rough_mad(qs_vec a, qs_vec b, qs_vec c) { return _mm256_fmadd_pd(a, b, c); }
QS_INLINE qs_uvec qs_mul32(qs_uvec a, qs_uvec b) {
    return (qs_uvec)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}
QS_INLINE qs_uvec qs_swap_bytes(qs_uvec v) {
    const long long low = 0x0001020304050607, high = 0x08090a0b0c0d0e0f;
    return (qs_uvec)_mm256_shuffle_epi8((__m256i)v, (__m256i){low, high, low, high});
}

QS_INLINE qs_mask qs_less(qs_vec a, qs_vec b) { return (qs_mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ); }
QS_INLINE qs_mask qs_at_most(qs_vec a, qs_vec b) { return (qs_mask)_mm256_cmp_pd(a, b, _CMP_LE_OQ); }
QS_INLINE qs_mask qs_equal(qs_vec a, qs_vec b) { return (qs_mask)_mm256_cmp_pd(a, b, _CMP_EQ_OQ); }
QS_INLINE qs_vec qs_select(qs_mask m, qs_vec yes, qs_vec no) {
    return _mm256_blendv_pd(no, yes, (__m256d)m);
}
QS_INLINE qs_uvec qs_uselect(qs_mask m, qs_uvec yes, qs_uvec no) {
    return (qs_uvec)qs_select(m, (qs_vec)yes, (qs_vec)no);
}
QS_INLINE unsigned qs_lanes(qs_mask m) { return (unsigned)_mm256_movemask_pd((__m256d)m); }
QS_INLINE int qs_count(unsigned lanes) { return __builtin_popcount(lanes); }

QS_INLINE void qs_compress(void *to, qs_uvec v, unsigned lanes) {
#define L(lane) 2 * lane, 2 * lane + 1
    static const int32_t order[16][8] __attribute__((aligned(32))) = {
        {0},    {L(0)},       {L(1)},       {L(0), L(1)},
        {L(2)}, {L(0), L(2)}, {L(1), L(2)}, {L(0), L(1), L(2)},
        {L(3)}, {L(0), L(3)}, {L(1), L(3)}, {L(0), L(1), L(3)},
        {L(2), L(3)}, {L(0), L(2), L(3)}, {L(1), L(2), L(3)}, {L(0), L(1), L(2), L(3)}};
#undef L
    __m256i chosen = _mm256_load_si256((const __m256i *)order[lanes]);
    _mm256_storeu_si256((__m256i *)to, _mm256_permutevar8x32_epi32((__m256i)v, chosen));
}

QS_INLINE __m256d qs_two_pairs(const uint64_t *at, int skip) {
    __m256d v = _mm256_castpd128_pd256(_mm_loadu_pd(QS_AT(at[0]) + skip));
    return _mm256_insertf128_pd(v, _mm_loadu_pd(QS_AT(at[2]) + skip), 1);
}

QS_INLINE void qs_load_pairs(const uint64_t *at, int skip, qs_vec *a, qs_vec *b) {
    __m256d even = qs_two_pairs(at, skip), odd = qs_two_pairs(at + 1, skip);
    *a = _mm256_unpacklo_pd(even, odd);
    *b = _mm256_unpackhi_pd(even, odd);
}

QS_INLINE void qs_store_rows(double *to, qs_vec a, qs_vec b, qs_vec c, qs_vec d) {
    __m256d ab02 = _mm256_unpacklo_pd(a, b), ab13 = _mm256_unpackhi_pd(a, b);
    __m256d cd02 = _mm256_unpacklo_pd(c, d), cd13 = _mm256_unpackhi_pd(c, d);
    _mm256_storeu_pd(to, _mm256_permute2f128_pd(ab02, cd02, 0x20));
    _mm256_storeu_pd(to + 4, _mm256_permute2f128_pd(ab13, cd13, 0x20));
    _mm256_storeu_pd(to + 8, _mm256_permute2f128_pd(ab02, cd02, 0x31));
    _mm256_storeu_pd(to + 12, _mm256_permute2f128_pd(ab13, cd13, 0x31));
}
