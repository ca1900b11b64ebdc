/* The work that the Python package does on import. libqstat does it once, in its first call.
 * qstat_api.c includes this file after the generated code. */

#include <fenv.h>

#include "cpu.h"

typedef struct qstat__core__structs__Kernels Kernels;

QSTAT_HIDDEN void qstat__set_up_core(void);
QSTAT_HIDDEN void qstat__list_portable(Kernels *kernels);
QSTAT_HIDDEN void qstat__list_two_lanes(Kernels *kernels);
QSTAT_HIDDEN void qstat__list_avx2(Kernels *kernels);
QSTAT_HIDDEN void qstat__list_avx512(Kernels *kernels);

static Kernels portable, widest;

/* The name of the vector path in use, for tests and debuggers. */
extern QSTAT_HIDDEN const char *qstat__path;
const char *qstat__path;

/* All kernels give the same bits, and a single element would waste the lanes of a vector. */
const Kernels *qstat__core__simd__dispatch__kernels_for(ptrdiff_t n) {
    return n > 1 ? &widest : &portable;
}

/* Takes the widest path that the processor has, unless QSTAT_SIMD names another that it has. */
static void choose_path(void) {
    const char *wanted = getenv("QSTAT_SIMD");
#if defined(__x86_64__)
    __builtin_cpu_init(); /* a static constructor may get here before the compiler's own has run */
#endif
    const struct {
        const char *name;
        int supported;
        void (*list)(Kernels *);
    } paths[] = {
        {"portable", 1, qstat__list_portable},
        {"neon", qs_has_neon(), qstat__list_two_lanes},
        {"sse2", qs_has_sse2(), qstat__list_two_lanes},
        {"avx2", qs_has_avx2(), qstat__list_avx2},
        {"avx512", qs_has_avx512(), qstat__list_avx512},
    };
    qstat__list_portable(&portable);
    for (size_t i = 0; i < sizeof paths / sizeof paths[0]; i++) {
        if (!paths[i].supported) continue;
        paths[i].list(&widest);
        qstat__path = paths[i].name;
        if (wanted && strcmp(wanted, qstat__path) == 0) break;
    }
}

/* It is never inlined, so that none of its arithmetic can move past a change of the modes. */
__attribute__((noinline)) static void set_up(void) {
    choose_path();
    qstat__set_up_core();
    qstat__set_up_api();
}

enum { NOT_STARTED, STARTING, STARTED };
static int progress = NOT_STARTED;

/* One thread sets up, with the default rounding and no traps. That takes a fraction of a
 * millisecond, so any other thread waits in a loop, and the library needs no threads library. */
__attribute__((noinline, cold)) static void start_or_wait(void) {
    int expected = NOT_STARTED;
    if (__atomic_compare_exchange_n(&progress, &expected, STARTING, 0, __ATOMIC_ACQUIRE,
                                    __ATOMIC_ACQUIRE)) {
        fenv_t callers_modes;
        fegetenv(&callers_modes);
        fesetenv(FE_DFL_ENV);
        set_up();
        fesetenv(&callers_modes);
        __atomic_store_n(&progress, STARTED, __ATOMIC_RELEASE);
    }
    while (__atomic_load_n(&progress, __ATOMIC_ACQUIRE) != STARTED) continue;
}

static inline void start(void) {
    if (__atomic_load_n(&progress, __ATOMIC_ACQUIRE) != STARTED) start_or_wait();
}
