/* qstat's arithmetic needs the default floating-point modes: no traps, rounding to nearest, and no
 * flushing of tiny numbers to zero. It makes infinities and NaNs on purpose, in vector lanes that
 * it then discards and in the checks of its arguments. A compiled caller may have set other modes.
 *
 * So a function of the C API calls qs_enter(), passes each double argument through qs_inside(), and
 * returns through qs_leave(). If the caller has the default modes, the cost is one read of a
 * register. Compilers do not know that arithmetic depends on the modes. The empty assembly
 * statements keep them from moving any of it out from between the two calls.
 */
#ifndef QSTAT_FLOAT_MODES_H
#define QSTAT_FLOAT_MODES_H

#include <stdint.h>

#define QS_MODES_INLINE static inline __attribute__((always_inline, unused))

#if defined(__x86_64__)

typedef uint32_t qs_modes; /* MXCSR, whose lowest six bits only record past exceptions */
#define QS_DOUBLE_OPERAND "+x"
QS_MODES_INLINE void qs_read_modes(qs_modes *modes) {
    __asm__ __volatile__("stmxcsr %0" : "=m"(*modes));
}
QS_MODES_INLINE void qs_write_modes(qs_modes modes) {
    __asm__ __volatile__("ldmxcsr %0" : : "m"(modes));
}
QS_MODES_INLINE int qs_are_default(qs_modes modes) { return (modes & 0xffc0) == 0x1f80; }
QS_MODES_INLINE void qs_set_default_modes(void) { qs_write_modes(0x1f80); }

#elif defined(__aarch64__)

typedef uint64_t qs_modes; /* FPCR */
#define QS_DOUBLE_OPERAND "+w"
QS_MODES_INLINE void qs_read_modes(qs_modes *modes) {
    __asm__ __volatile__("mrs %0, fpcr" : "=r"(*modes));
}
QS_MODES_INLINE void qs_write_modes(qs_modes modes) {
    __asm__ __volatile__("msr fpcr, %0" : : "r"(modes));
}
QS_MODES_INLINE int qs_are_default(qs_modes modes) { return modes == 0; }
QS_MODES_INLINE void qs_set_default_modes(void) { qs_write_modes(0); }

#else /* Standard C cannot tell whether traps are on, so every call sets the modes. */

#include <fenv.h>
typedef fenv_t qs_modes;
#define QS_DOUBLE_OPERAND "+m"
QS_MODES_INLINE void qs_read_modes(qs_modes *modes) { fegetenv(modes); }
QS_MODES_INLINE void qs_write_modes(qs_modes modes) { fesetenv(&modes); }
QS_MODES_INLINE int qs_are_default(qs_modes modes) { return (void)modes, 0; }
QS_MODES_INLINE void qs_set_default_modes(void) { fesetenv(FE_DFL_ENV); }

#endif

/* Sets the default modes, and returns the caller's. */
QS_MODES_INLINE qs_modes qs_enter(void) {
    qs_modes callers;
    qs_read_modes(&callers);
    if (__builtin_expect(!qs_are_default(callers), 0)) qs_set_default_modes();
    __asm__ __volatile__("" : : : "memory");
    return callers;
}

/* Returns x. Arithmetic on the result cannot start before qs_enter() has finished. */
QS_MODES_INLINE double qs_inside(double x) {
    __asm__ __volatile__("" : QS_DOUBLE_OPERAND(x));
    return x;
}

/* Restores the caller's modes, and returns `status`. */
QS_MODES_INLINE int qs_leave(qs_modes callers, int status) {
    __asm__ __volatile__("" : "+r"(status) : : "memory");
    if (__builtin_expect(!qs_are_default(callers), 0)) qs_write_modes(callers);
    return status;
}

#endif
