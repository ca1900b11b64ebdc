/* The kernels for AVX2. They run only if the processor has it, and need no compiler flag. */
#define QSTAT_LIST qstat__list_avx2
#if defined(__x86_64__)
#define QSTAT_LANES 4
#define QSTAT_TARGET "avx2,fma,popcnt"
#endif
#include "private/path.h"
