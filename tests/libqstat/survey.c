/* Calls every function of qstat.h inside and outside the domain, and prints a line for each call:
 * the function, the gas, the status and a digest of the results. The code is both C99 and C++.
 *
 * SURVEY_MODES=traps turns floating-point traps on during the calls. SURVEY_MODES=flush flushes
 * tiny numbers to zero, as a program that is linked with -ffast-math does. Neither may change a
 * line, and no call may change the modes. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <qstat.h>

#include <fenv.h>
#include <float.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#define COUNT(array) ((int)(sizeof array / sizeof array[0]))
enum { LONG = 1100, SHORT = 19 }; /* draws: more than two blocks of a stream, and a ragged vector */

static const double masses[] = {0,     5e-324, 1e-292, 1e-12, 0.138,    1,   40,
                                511e3, 1e30,   1e293,  -1,    INFINITY, NAN, DBL_MAX};
static const double temperatures[] = {0, 5e-324, 1e-280, 1e-9, 0.155, 1, 1e280, -1, INFINITY, NAN};
/* These are multiplied by T, unless that is 0. */
static const double potentials[] = {-INFINITY, -1e300, -800, -3,   -1e-30, 0,
                                    0.5,       14,     300,  1e9, 1e25,   NAN};
static const double flows[][3] = {{0, 0, 0},    {0.3, -0.4, 1.2}, {-30, 0, 0}, {0, 1e-200, 5e-324},
                                  {0, 0, 1e8},  {1e200, 0, 0},    {NAN, 0, 0}};
static const double elements[][4] = {
    {1, 0, 0, 0},  {1, 0.2, 0, 0.5}, {0, 1, 0, 0}, {-0.9, 1, 0, 0},      {1, 1, 0, 0},
    {-1, 0, 0, 0}, {0, 0, 0, 0},     {NAN, 0, 0, 0}, {1e300, 2e300, 0, 0}, {0, 0, 5e-324, 0},
    {0, INFINITY, 0, 0}};
static const double bins[][2] = {{0, INFINITY}, {0, 0.5},  {1, 2}, {300, 302}, {1e200, INFINITY},
                                 {0, 1e-300},   {1, 1},    {2, 1}, {-1, 1},    {NAN, 1},
                                 {0, NAN},      {INFINITY, INFINITY}, {1, 1 + DBL_EPSILON}};

static fenv_t modes;
static uint64_t chosen_modes;
static double mass, T, kinetic_mu, mu, p[4 * LONG];
static int q, weight;
static qstat_stream *stream;
static qstat_law *law;

#if defined(__x86_64__)
static const uint64_t flush_to_zero = 0x8040;
static uint64_t control_register(void) { return _mm_getcsr() & 0xffc0; }
static void set_control_register(uint64_t bits) { _mm_setcsr((unsigned)bits); }
#elif defined(__aarch64__)
static const uint64_t flush_to_zero = 1 << 24;
static uint64_t control_register(void) {
    uint64_t bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
}
static void set_control_register(uint64_t bits) { __asm__ volatile("msr fpcr, %0" : : "r"(bits)); }
#else
static const uint64_t flush_to_zero = 0;
static uint64_t control_register(void) { return 0; }
static void set_control_register(uint64_t bits) { (void)bits; }
#endif

static void choose_modes(const char *name) {
    if (strcmp(name, "traps") == 0) {
#ifdef __GLIBC__
        feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
    } else if (strcmp(name, "flush") == 0) {
        set_control_register(control_register() | flush_to_zero);
    }
    feclearexcept(FE_ALL_EXCEPT);
    fegetenv(&modes);
    chosen_modes = control_register();
    fesetenv(FE_DFL_ENV);
}

static void report(const char *name, int status, int n) {
    uint64_t hash = 0, word;
    assert(control_register() == chosen_modes);
    fesetenv(FE_DFL_ENV);
    for (int i = 0; i < n; i++) {
        memcpy(&word, p + i, sizeof word);
        hash = (hash ^ word) * 0x9e3779b97f4a7c15u;
        hash ^= hash >> 32;
    }
    memset(p, 0, n * sizeof(double));
    printf("%s %a %a %a %d %d status=%d %llx\n", name, mass, T, kinetic_mu, q, weight, status,
           (unsigned long long)hash);
}

/* Makes a call that writes n doubles to p, in the chosen modes. */
#define CALL(name, arguments, n) (fesetenv(&modes), report(#name, qstat_##name arguments, n))

static int draw_several(void) {
    int status = QSTAT_OK;
    for (int i = 0; i < SHORT; i++) status |= qstat_draw(law, stream, p + i);
    return status;
}

static void survey_law(const double *u, const double *dsigma) {
    fesetenv(&modes);
    report("draw", draw_several(), SHORT);
    CALL(fill, (law, stream, LONG, p), LONG);
    CALL(draw_four_momentum, (law, u, dsigma, stream, p), 4);
    CALL(fill_four_momenta, (law, u, dsigma, stream, SHORT, p), 4 * SHORT);
}

static void survey_each(const double *u, const double *dsigma) {
    double m[SHORT], t[SHORT], k[SHORT], us[SHORT][3], dsigmas[SHORT][4];
    for (int i = 0; i < SHORT; i++) { /* ordinary particles stand between those under test */
        m[i] = i % 2 ? 1 : mass;
        t[i] = i % 2 ? 1 : T;
        k[i] = i % 2 ? -1 : kinetic_mu;
        memcpy(us[i], u && i % 2 == 0 ? u : flows[1], sizeof us[i]);
        memcpy(dsigmas[i], dsigma && i % 2 == 0 ? dsigma : elements[2], sizeof dsigmas[i]);
    }
    CALL(fill_each, (SHORT, m, t, k, q, weight, stream, p), SHORT);
    CALL(fill_four_momenta_each,
         (SHORT, m, t, k, q, weight, u ? us[0] : NULL, dsigma ? dsigmas[0] : NULL, stream, p),
         4 * SHORT);
}

/* The flow, the element, the bin and the options change from one gas to the next. The lengths of
 * their cycles have no common factor, so that all combinations occur. */
static void survey_gas(int turn) {
    const double *u = turn % 5 ? flows[turn % COUNT(flows)] : NULL;
    const double *dsigma = turn % 17 > 3 ? elements[turn % COUNT(elements)] : NULL;
    const double *bin = bins[turn % COUNT(bins)];
    const int options = turn % 19 % 4;
    CALL(law_prepare, (law, mass, T, mu, q, weight, options), 0);
    survey_law(u, dsigma);
    CALL(law_prepare_kinetic, (law, mass, T, kinetic_mu, q, weight, options), 0);
    survey_law(u, dsigma);
    survey_each(u, dsigma);
    CALL(draw_once, (mass, T, mu, q, weight, stream, p), 1);
    CALL(draw_four_momentum_once, (mass, T, mu, q, weight, u, dsigma, stream, p), 4);
    CALL(draw_between, (mass, T, kinetic_mu, q, weight, bin[0], bin[1], stream, p), 1);
    CALL(density, (mass, T, kinetic_mu, q, weight, bin[0], bin[1], p), 1);
    CALL(kinetic_mu, (mass, T, masses[turn % 23 % COUNT(masses)], q, p), 1);
    CALL(flux, (mass, T, kinetic_mu, q, u, dsigma, p), 1);
}

static uint64_t count_up(void *state) { return *(uint64_t *)state += 0x9e3779b97f4a7c15u; }

static void survey_streams(void) {
    uint64_t state[4] = {0, 0, 0, 0}, counter = 0;
    qstat_bitgen generator = {&counter, count_up, NULL, NULL, NULL};
    qstat_stream *parent = stream;
    qstat_stream *others[] = {qstat_stream_split(parent, 3), qstat_stream_from_bitgen(&generator),
                              NULL};
    mass = T = 1, mu = 0, kinetic_mu = -1, q = QSTAT_FERMI, weight = QSTAT_NUMBER;
    for (int i = 0; i < COUNT(others); i++) {
        stream = others[i];
        survey_gas(1);
        CALL(stream_save, (stream, state), 0);
        memcpy(p, state, sizeof state);
        fesetenv(&modes);
        report("state", QSTAT_OK, 4);
        CALL(stream_seed, (stream, 5, 6), 0);
        CALL(stream_restore, (stream, state), 0);
        survey_gas(2);
        qstat_stream_free(stream);
    }
    stream = parent;
    q = 2;
    survey_gas(1);
    q = QSTAT_BOSE, weight = 2;
    survey_gas(1);
}

int main(void) {
    int turn = 0;
    choose_modes(getenv("SURVEY_MODES") ? getenv("SURVEY_MODES") : "");
    CALL(draw, (NULL, NULL, p), 1); /* the very first call, which starts the library */
    stream = qstat_stream_new(1, 2);
    law = qstat_law_new();
    for (int i = 0; i < COUNT(masses); i++) {
        for (int j = 0; j < COUNT(temperatures); j++) {
            for (int k = 0; k < COUNT(potentials); k++) {
                mass = masses[i];
                T = temperatures[j];
                kinetic_mu = potentials[k] * (T == 0 ? 1 : T);
                if (isnan(kinetic_mu)) kinetic_mu = NAN; /* its sign depends on the processor */
                mu = mass + kinetic_mu;
                for (q = -1; q <= 1; q++) {
                    for (weight = 0; weight <= 1; weight++) survey_gas(turn++);
                }
            }
        }
    }
    survey_streams();
    for (int status = -1; status < 30; status++) printf("message %s\n", qstat_message(status));
    qstat_law_free(law);
    qstat_stream_free(stream);
    return fflush(stdout);
}
