/* The kernels in plain C, for every processor. */
#define QSTAT_LIST qstat__list_portable
#define QSTAT_LANES 1
#include "private/path.h"
