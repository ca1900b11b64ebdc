/* The kernels for AVX-512. They run only if the processor has it, and need no compiler flag. */
#define QSTAT_LIST qstat__list_avx512
#if defined(__x86_64__)
#define QSTAT_LANES 8
#define QSTAT_TARGET "avx512f,avx512dq,avx512bw,popcnt"
#endif
#include "private/path.h"
