/* Checks that this build of libqstat gives the bits of the Python package. Each check makes some
 * calls, and compares a digest of their results with the digest that the package gives.
 * Set QSTAT_SIMD to portable, sse2, avx2, avx512 or neon to check that vector path. */

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "qstat.h"

enum { N = 3000 };

static const double u[3] = {0.25, -0.5, 1.25}, wall[4] = {0.125, 1, 0, 0.5};
static double p[4 * N];
static qstat_stream *stream;
static qstat_law *law;

static int one_law(void) {
    int status = qstat_law_prepare(law, 0.138, 0.155, 0, QSTAT_BOSE, QSTAT_NUMBER, QSTAT_DEFAULTS);
    for (int i = 0; i < N; i++) status |= qstat_draw(law, stream, p + i);
    return status | qstat_fill(law, stream, 3 * N, p + N);
}

static int four_momenta(void) {
    int status = qstat_law_prepare_kinetic(law, 1, 0.125, 2, QSTAT_FERMI, QSTAT_ENERGY,
                                           QSTAT_ENVELOPE_ONLY | QSTAT_FRESH_SOLVE);
    return status | qstat_fill_four_momenta(law, u, wall, stream, N, p);
}

static int single_draws(void) {
    int status = QSTAT_OK;
    for (int i = 0; i < N; i++) {
        status |= qstat_draw_four_momentum_once(i / 256.0, 1, 0, i % 3 - 1, QSTAT_NUMBER, u,
                                                i % 2 ? wall : NULL, stream, p + 4 * i);
    }
    return status;
}

static int own_laws(void) {
    static double mass[N], T[N], kinetic_mu[N];
    for (int i = 0; i < N; i++) {
        mass[i] = i / 64.0;
        T[i] = i % 8 / 4.0;
        kinetic_mu[i] = (1 + i % 50) / 8.0;
    }
    return qstat_fill_each(N, mass, T, kinetic_mu, QSTAT_FERMI, QSTAT_NUMBER, stream, p);
}

static int bins_and_densities(void) {
    int status = QSTAT_OK;
    for (int i = 0; i < 30; i++) {
        const double mass = i / 4.0;
        const int q = i % 3 - 1;
        double *row = p + 4 * i;
        status |= qstat_draw_between(mass, 1, -1, q, QSTAT_NUMBER, i, i + 2, stream, row);
        status |= qstat_density(mass, 1, -1, q, QSTAT_NUMBER, 0, INFINITY, row + 1);
        status |= qstat_kinetic_mu(mass, 1, row[1], q, row + 2);
        status |= qstat_flux(mass, 1, -1, q, u, wall, row + 3);
    }
    return status;
}

static const struct {
    const char *name;
    int (*run)(void);
    uint64_t digest;
} checks[] = {
    {"one law", one_law, 0x9b98c3ad98bf97dbu},
    {"four-momenta", four_momenta, 0xbaf31ff9f2d5c5dbu},
    {"single draws", single_draws, 0x2800ed25b455192bu},
    {"a law for each particle", own_laws, 0xe9b51318f9162d2bu},
    {"bins and densities", bins_and_densities, 0xba4f3c7f67bb5ec9u},
};

/* Returns a hash of the bits in p. */
static uint64_t digest(void) {
    uint64_t hash = 0, word;
    for (int i = 0; i < 4 * N; i++) {
        memcpy(&word, p + i, sizeof word);
        hash = (hash ^ word) * 0x9e3779b97f4a7c15u;
        hash ^= hash >> 32;
    }
    return hash;
}

int main(void) {
    int failures = 0;
    stream = qstat_stream_new(0, 0);
    law = qstat_law_new();
    for (size_t i = 0; i < sizeof checks / sizeof checks[0]; i++) {
        memset(p, 0, sizeof p);
        qstat_stream_seed(stream, 2024, i);
        const int passed = checks[i].run() == QSTAT_OK && digest() == checks[i].digest;
        printf("%-6s %016llx %s\n", passed ? "ok" : "FAILED", (unsigned long long)digest(),
               checks[i].name);
        failures += !passed;
    }
    qstat_law_free(law);
    qstat_stream_free(stream);
    return failures != 0;
}
