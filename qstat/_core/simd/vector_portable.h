/* The primitives of vector.h in plain C, one lane wide. The vector versions must match these. */

typedef double qs_vec;
typedef uint64_t qs_uvec;
typedef int qs_mask;

QS_INLINE qs_vec qs_splat(double x) { return x; }
QS_INLINE qs_uvec qs_usplat(uint64_t x) { return x; }
QS_INLINE qs_uvec qs_count_from(uint64_t first) { return first; }

QS_INLINE qs_vec qs_sqrt(qs_vec x) { return sqrt(x); }
/* Return the whole part of x, for 0 <= x < 2^52. */
QS_INLINE qs_vec qs_floor(qs_vec x) { return (double)(int64_t)x; }
/* qs_min and qs_max return b when either argument is NaN. */
QS_INLINE qs_vec qs_min(qs_vec a, qs_vec b) { return a < b ? a : b; }
QS_INLINE qs_vec qs_max(qs_vec a, qs_vec b) { return a > b ? a : b; }
/* Return a b + c, with one rounding or two. */
QS_INLINE qs_vec qs_rough_mad(qs_vec a, qs_vec b, qs_vec c) { return a * b + c; }
/* Return the 64-bit product of the low 32 bits of a and b. */
QS_INLINE qs_uvec qs_mul32(qs_uvec a, qs_uvec b) { return (uint64_t)(uint32_t)a * (uint32_t)b; }
QS_INLINE qs_uvec qs_swap_bytes(qs_uvec v) { return __builtin_bswap64(v); }

QS_INLINE qs_mask qs_less(qs_vec a, qs_vec b) { return a < b; }
QS_INLINE qs_mask qs_at_most(qs_vec a, qs_vec b) { return a <= b; }
QS_INLINE qs_mask qs_equal(qs_vec a, qs_vec b) { return a == b; }
QS_INLINE qs_vec qs_select(qs_mask m, qs_vec yes, qs_vec no) { return m ? yes : no; }
/* Select between words, without a branch. */
QS_INLINE qs_uvec qs_uselect(qs_mask m, qs_uvec yes, qs_uvec no) {
    return no ^ ((yes ^ no) & -(uint64_t)m);
}
QS_INLINE unsigned qs_lanes(qs_mask m) { return (unsigned)m; }
QS_INLINE int qs_count(unsigned lanes) { return (int)lanes; }

/* Store the chosen lanes side by side. A whole vector's worth of `to` may be overwritten. */
QS_INLINE void qs_compress(void *to, qs_uvec v, unsigned lanes) {
    if (lanes) memcpy(to, &v, sizeof v);
}

/* Load the two doubles that lie `skip` doubles past each lane's address. */
QS_INLINE void qs_load_pairs(const uint64_t *at, int skip, qs_vec *a, qs_vec *b) {
    *a = QS_AT(at[0])[skip];
    *b = QS_AT(at[0])[skip + 1];
}

/* Store one row (a, b, c, d) for each lane. */
QS_INLINE void qs_store_rows(double *to, qs_vec a, qs_vec b, qs_vec c, qs_vec d) {
    to[0] = a, to[1] = b, to[2] = c, to[3] = d;
}
