# The C primitives, as Cython sees them.
#
# A `vec` holds LANES doubles: 8, 4 or 2 in the vector builds of kernels/, and 1 everywhere else,
# where it is a plain double. It is declared `long double` only so that Cython keeps its type
# through arithmetic with scalars. A scalar that is assigned to a vec, or takes part in a
# division, needs splat().
#
# To keep every path's bits the same, kernels use only these primitives, and never libm. A kernel
# may touch a buffer up to the next multiple of eight elements. Formulas are inline functions in
# .pxd files, which the batches and the scalar single calls share. A new primitive needs a form in
# each header of this folder; vector_portable.h defines what it does.
#
# ARM differs from x86-64 in these ways, and each has a rule for all of qstat:
#
# - Compilers fuse a product and a sum. The build forbids that, and `make test-arm` searches the
#   machine code for it.
# - libm, BLAS and parts of NumPy round otherwise. Whatever reaches a stream, long sums included,
#   uses the kernels' functions or events/numerics/, and NumPy only for arithmetic and roots.
# - NEON's minimum and maximum treat NaN and -0 otherwise. The primitives compare and select.
# - `char` has no sign. Text is read as `unsigned char`.
# - `long double` has 113 bits, or 53 on macOS. Only the tests' oracles compute with it.
# - A double beyond an integer's range converts otherwise. Bound it before the cast.
# - Threads may see stores out of order. Shared data is written at import or under the GIL, and
#   results are read after a lock.

from libc.stdint cimport uint64_t


cdef extern from "simd/vector.h" nogil:
    enum:
        LANES "QSTAT_LANES"

    ctypedef long double vec "qs_vec"
    ctypedef unsigned long long uvec "qs_uvec"
    ctypedef unsigned int mask "qs_mask"

    ctypedef struct Aligned "qs_line":
        pass

    vec splat "qs_splat"(double x)
    uvec usplat "qs_usplat"(uint64_t x)
    uvec count_from "qs_count_from"(uint64_t first)
    vec load "qs_load"(const void* source)
    uvec uload "qs_uload"(const void* source)
    void store "qs_store"(void* target, vec v)
    void ustore "qs_ustore"(void* target, uvec v)
    uvec bits "qs_bits"(vec v)
    vec from_bits "qs_from_bits"(uvec v)

    vec sqrt "qs_sqrt"(vec x)
    vec floor "qs_floor"(vec x)
    vec absolute "qs_abs"(vec x)
    vec minimum "qs_min"(vec a, vec b)
    vec maximum "qs_max"(vec a, vec b)
    vec rough_mad "qs_rough_mad"(vec a, vec b, vec c)
    uvec mul32 "qs_mul32"(uvec a, uvec b)
    uvec swap_bytes "qs_swap_bytes"(uvec v)

    mask less "qs_less"(vec a, vec b)
    mask at_most "qs_at_most"(vec a, vec b)
    mask equal "qs_equal"(vec a, vec b)
    vec select "qs_select"(mask condition, vec yes, vec no)
    uvec uselect "qs_uselect"(mask condition, uvec yes, uvec no)
    unsigned int lanes "qs_lanes"(mask condition)
    unsigned int first_lanes "qs_first_lanes"(int remaining)
    int count "qs_count"(unsigned int chosen)
    void prefetch "__builtin_prefetch"(const void* address)
    int lowest_bit "__builtin_ctzll"(uint64_t word)

    void compress "qs_compress"(void* target, uvec v, unsigned int chosen)
    vec gather "qs_gather"(const double* source, const uint64_t* index)
    void scatter "qs_scatter"(double* target, const uint64_t* index, vec v, int remaining)
    uvec pair_address "qs_pair_address"(const double* table, uvec index)
    void load_pairs "qs_load_pairs"(const uint64_t* addresses, int skip, vec* a, vec* b)
    void store_rows "qs_store_rows"(double* target, vec a, vec b, vec c, vec d)


cdef extern from "simd/vector_math.h" nogil:
    vec nearest "qs_round"(vec x)
    uvec to_index "qs_to_index"(vec x)
    vec unit_of "qs_unit_of"(uvec number)
    vec open_unit "qs_open_unit"(uvec word)
    vec expm1 "qs_expm1"(vec x)
    vec rough_exp "qs_rough_exp"(vec x)
    vec log "qs_log"(vec x)
    void unit_circle "qs_unit_circle"(uvec word, vec* x, vec* y)


cdef extern from "random/generator.h" nogil:
    void philox "qs_philox"(
        int rounds, uint64_t key, uvec low, uvec high, uvec* first, uvec* second
    )
    uvec xoshiro "qs_xoshiro"(uvec* state)


cdef inline int vectors(int n) noexcept nogil:
    """Return the number of vectors needed to hold n elements."""
    return (n + LANES - 1) // LANES


cdef inline vec exp(vec x) noexcept nogil:
    cdef vec grown = 1.0 + expm1(absolute(x))
    return select(less(x, splat(0.0)), splat(1.0) / grown, grown)
