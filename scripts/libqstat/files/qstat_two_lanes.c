/* The kernels for SSE2, which every x86-64 processor has, or for NEON, which every aarch64 has. */
#define QSTAT_LIST qstat__list_two_lanes
#if defined(__x86_64__) || defined(__aarch64__)
#define QSTAT_LANES 2
#endif
#include "private/path.h"
