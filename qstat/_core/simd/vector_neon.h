/* The primitives of vector.h for NEON, which every aarch64 has. vector_portable.h says what each
 * does. */
#include <arm_neon.h>

typedef float64x2_t qs_vec;
typedef uint64x2_t qs_uvec;
typedef uint64x2_t qs_mask;

QS_INLINE qs_vec qs_splat(double x) { return vdupq_n_f64(x); }
QS_INLINE qs_uvec qs_usplat(uint64_t x) { return vdupq_n_u64(x); }
QS_INLINE qs_uvec qs_count_from(uint64_t first) { return (qs_uvec){0, 1} + first; }

QS_INLINE qs_vec qs_sqrt(qs_vec x) { return vsqrtq_f64(x); }
QS_INLINE qs_vec qs_floor(qs_vec x) { return vrndmq_f64(x); }
/* NEON's own minimum and maximum treat NaN and -0 differently from the other instruction sets. */
QS_INLINE qs_vec qs_min(qs_vec a, qs_vec b) { return vbslq_f64(vcltq_f64(a, b), a, b); }
QS_INLINE qs_vec qs_max(qs_vec a, qs_vec b) { return vbslq_f64(vcgtq_f64(a, b), a, b); }
QS_INLINE qs_vec qs_rough_mad(qs_vec a, qs_vec b, qs_vec c) { return vfmaq_f64(c, a, b); }
QS_INLINE qs_uvec qs_mul32(qs_uvec a, qs_uvec b) { return vmull_u32(vmovn_u64(a), vmovn_u64(b)); }
QS_INLINE qs_uvec qs_swap_bytes(qs_uvec v) {
    return vreinterpretq_u64_u8(vrev64q_u8(vreinterpretq_u8_u64(v)));
}

QS_INLINE qs_mask qs_less(qs_vec a, qs_vec b) { return vcltq_f64(a, b); }
QS_INLINE qs_mask qs_at_most(qs_vec a, qs_vec b) { return vcleq_f64(a, b); }
QS_INLINE qs_mask qs_equal(qs_vec a, qs_vec b) { return vceqq_f64(a, b); }
QS_INLINE qs_vec qs_select(qs_mask m, qs_vec yes, qs_vec no) { return vbslq_f64(m, yes, no); }
QS_INLINE qs_uvec qs_uselect(qs_mask m, qs_uvec yes, qs_uvec no) { return vbslq_u64(m, yes, no); }
QS_INLINE unsigned qs_lanes(qs_mask m) { return (unsigned)vaddvq_u64(m & (qs_mask){1, 2}); }
QS_INLINE int qs_count(unsigned lanes) { return (int)((lanes + 1) >> 1); }

/* If the first lane is not chosen, the second lane overwrites it. */
QS_INLINE void qs_compress(void *to, qs_uvec v, unsigned lanes) {
    vst1q_u64((uint64_t *)to, v);
    vst1q_lane_u64((uint64_t *)to + (lanes & 1), v, 1);
}

QS_INLINE void qs_load_pairs(const uint64_t *at, int skip, qs_vec *a, qs_vec *b) {
    qs_vec first = vld1q_f64(QS_AT(at[0]) + skip), second = vld1q_f64(QS_AT(at[1]) + skip);
    *a = vzip1q_f64(first, second);
    *b = vzip2q_f64(first, second);
}

QS_INLINE void qs_store_rows(double *to, qs_vec a, qs_vec b, qs_vec c, qs_vec d) {
    vst1q_f64(to, vzip1q_f64(a, b));
    vst1q_f64(to + 2, vzip1q_f64(c, d));
    vst1q_f64(to + 4, vzip2q_f64(a, b));
    vst1q_f64(to + 6, vzip2q_f64(c, d));
}
