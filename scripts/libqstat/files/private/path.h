/* Compiles the kernels for one vector path. The file that includes this header defines:
 *
 *   QSTAT_LIST    the name of the function that lists the path's kernels;
 *   QSTAT_LANES   the number of doubles in a vector, unless this kind of processor lacks the path;
 *   QSTAT_TARGET  the x86 extensions that the path needs, if any. */

#include "compiler.h"

struct qstat__core__structs__Kernels;
QSTAT_HIDDEN void QSTAT_LIST(struct qstat__core__structs__Kernels *kernels);

#ifndef QSTAT_LANES

void QSTAT_LIST(struct qstat__core__structs__Kernels *kernels) { (void)kernels; }

#else

#ifdef QSTAT_TARGET
#include <immintrin.h>
#define QSTAT_PRAGMA_TEXT(text) _Pragma(#text)
#define QSTAT_PRAGMA(text) QSTAT_PRAGMA_TEXT(text)
#ifdef __clang__
QSTAT_PRAGMA(clang attribute push(__attribute__((target(QSTAT_TARGET))), apply_to = function))
#else
QSTAT_PRAGMA(GCC target(QSTAT_TARGET))
#endif
#endif

#include "kernels.h"

void QSTAT_LIST(struct qstat__core__structs__Kernels *kernels) {
    qstat__core__kernels__all__list_kernels(kernels);
}

#if defined(QSTAT_TARGET) && defined(__clang__)
#pragma clang attribute pop
#endif

#endif
