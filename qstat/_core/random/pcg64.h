/* NumPy's default generator, O'Neill's PCG XSL RR 128/64, without a call for every word. */
#ifndef QSTAT_PCG64_H
#define QSTAT_PCG64_H

#include <stddef.h>
#include <stdint.h>

#ifdef __SIZEOF_INT128__
#define QS_HAS_PCG64 1

static inline uint64_t qs_pcg64_word(__uint128_t state) {
    uint64_t high = (uint64_t)(state >> 64), folded = high ^ (uint64_t)state;
    return folded >> (high >> 58) | folded << (-(high >> 58) & 63);
}

#define QS_PCG64_FACTOR ((__uint128_t)0x2360ED051FC65DA4 << 64 | 0x4385DF649FCCF645)

/* The state and the increment are each a low and a high word. */
static inline __uint128_t qs_pcg64_number(const uint64_t *words) {
    return (__uint128_t)words[1] << 64 | words[0];
}

/* Advance the state by `steps` steps, by repeated squaring. */
static inline void qs_pcg64_skip(uint64_t *state, const uint64_t *added, uint64_t steps) {
    __uint128_t now = qs_pcg64_number(state), increment = qs_pcg64_number(added);
    for (__uint128_t factor = QS_PCG64_FACTOR; steps; steps >>= 1) {
        if (steps & 1) now = now * factor + increment;
        increment *= factor + 1;
        factor *= factor;
    }
    state[0] = (uint64_t)now, state[1] = (uint64_t)(now >> 64);
}

static inline void qs_pcg64(const uint64_t *state, const uint64_t *added, uint64_t *out, size_t n) {
    const __uint128_t factor = QS_PCG64_FACTOR, increment = qs_pcg64_number(added);
    __uint128_t even = qs_pcg64_number(state) * factor + increment;
    __uint128_t odd = even * factor + increment;
    /* Even and odd words each advance two steps at a time, so their multiplications overlap. */
    const __uint128_t square = factor * factor, twice = increment * factor + increment;
    for (size_t i = 0; i + 1 < n; i += 2) {
        out[i] = qs_pcg64_word(even);
        even = even * square + twice;
        out[i + 1] = qs_pcg64_word(odd);
        odd = odd * square + twice;
    }
    if (n % 2) out[n - 1] = qs_pcg64_word(even);
}
#else
#define QS_HAS_PCG64 0
#define qs_pcg64_skip(state, added, steps) ((void)0)
#define qs_pcg64(state, added, out, n) ((void)0)
#endif

#endif
