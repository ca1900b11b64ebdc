/* Every C file of libqstat starts with this header. It makes the compiler round each operation as
 * the source has it, whatever the flags, or else stops the build. */

#if defined(__cplusplus)
#error "libqstat's files are C: compile them with cc, and link the objects to your C++ program"
#endif
#if !defined(__GNUC__)
#error "libqstat needs GCC, Clang, or a compiler that accepts their extensions"
#endif
#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__
#error "-ffast-math, -Ofast or a part of them would change libqstat's results: add -fno-fast-math"
#endif
/* The value 16 only says that half-precision numbers are computed as such. */
#if __FLT_EVAL_METHOD__ != 0 && __FLT_EVAL_METHOD__ != 16
#error "x87 arithmetic would change libqstat's results: add -msse2 -mfpmath=sse"
#endif
#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "libqstat needs a little-endian processor"
#endif
typedef char libqstat_cannot_be_built_with_fsingle_precision_constant[sizeof 1.0 == 8 ? 1 : -1];

/* These pragmas stand for the flags of the Python package's build. */
#if defined(__clang__)
#pragma clang diagnostic ignored "-Wignored-pragmas" /* not every target has float_control */
#pragma float_control(precise, on)
#pragma clang fp contract(off)
#else
#pragma GCC optimize("fp-contract=off", "no-unsafe-math-optimizations", "no-strict-aliasing")
#if defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#pragma GCC optimize("O3")
#endif
/* A single draw is one long chain of scalar operations, which these optimisations slow down. */
#ifdef QSTAT_SINGLE_DRAWS
#pragma GCC optimize("no-tree-vectorize", "no-trapping-math", "no-tree-pre", "no-tree-sink")
#endif
#endif

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define QSTAT_NO_PYTHON_NAMES
#include "../qstat.h"

/* This has the effect of -fno-math-errno, which no pragma has: a root is one instruction. */
extern double sqrt(double) __attribute__((const));

/* Some flags neither define a macro nor obey a pragma, such as Clang's -ffp-contract=fast. To catch
 * those, the assembler is shown two expressions whose values can differ. They arrive in the same
 * register only if the compiler has rewritten one into the other. */
#if defined(__x86_64__) || defined(__aarch64__)
#if defined(__x86_64__)
#define QSTAT_IN_REGISTER "x"
#define QSTAT_WITH_FMA __attribute__((target("fma")))
#else
#define QSTAT_IN_REGISTER "w"
#define QSTAT_WITH_FMA
#endif
#define QSTAT_MUST_DIFFER(a, b, remedy)                                                            \
    __asm__ volatile(".ifc %0,%1\n"                                                                \
                     ".error \"a flag would change libqstat's results: add " remedy "\"\n"         \
                     ".endif" : : QSTAT_IN_REGISTER(a), QSTAT_IN_REGISTER(b))

QSTAT_WITH_FMA __attribute__((used)) static void check_flags(double x, double y, double z) {
    QSTAT_MUST_DIFFER(x * y + z, __builtin_fma(x, y, z), "-ffp-contract=off");
    QSTAT_MUST_DIFFER((x + 0x1p52) - 0x1p52, x, "-fno-fast-math");
    QSTAT_MUST_DIFFER(x / 3.0, x * (1.0 / 3.0), "-fno-fast-math");
    QSTAT_MUST_DIFFER(x + 0.0, x, "-fno-fast-math");
    QSTAT_MUST_DIFFER(__builtin_isnan(x) ? y : z, z, "-fno-fast-math");
    QSTAT_MUST_DIFFER(__builtin_isinf(x) ? y : z, z, "-fno-fast-math");
}
#endif

/* Link-time optimisation must not move the library's arithmetic into code with other flags. */
#define QSTAT_ENTRY __attribute__((noinline))
/* Functions that the library's files share are not exported from a shared library. */
#define QSTAT_HIDDEN __attribute__((visibility("hidden")))

/* The generated code expects these names from Cython, NumPy and POSIX. */
#if defined(QSTAT_SINGLE_DRAWS) && defined(__OPTIMIZE__)
#define CYTHON_INLINE inline __attribute__((always_inline)) /* single draws gain up to 6% */
#else
#define CYTHON_INLINE inline
#endif
#define CYTHON_UNUSED __attribute__((unused))
#define __Pyx_pretend_to_initialize(address) ((void)(address))
typedef qstat_bitgen bitgen_t;
#ifndef M_PI
#define M_PI 3.14159265358979323846
#define M_LN2 0.69314718055994530942
#endif
