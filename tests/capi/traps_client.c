/* Calls every function of qstat.h that computes with doubles, with floating-point traps on or off.
 * The code does no arithmetic of its own, so any trap is qstat's. It needs glibc. */
#include <qstat.h>

#include <fenv.h>
#include <setjmp.h>
#include <signal.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum { MOST = 19, TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

typedef struct {
    double mass, T, kinetic_mu, mu, density, low, high, u[3], dsigma[4];
    int q, weight, options, frame; /* the two bits of `frame` say whether to pass u and dsigma */
} Case;

typedef struct {
    double p[4 * MOST];
    int status, moved; /* whether the call moved the stream */
} Result;

static sigjmp_buf escape;
static Result *next;
static qstat_stream *stream;
static qstat_law *law;
static uint64_t position;
static long modes;

static void on_trap(int signal) { siglongjmp(escape, signal); }

static long read_modes(void) {
#ifdef __x86_64__
    return _mm_getcsr() & ~0x3fu; /* the lowest bits only record past exceptions */
#else
    return fegetexcept() | (long)fegetround() << 8;
#endif
}

static void record(int status) {
    uint64_t state[4];
    if (read_modes() != modes) siglongjmp(escape, 1);
    qstat_stream_save(stream, state);
    next->status = status;
    next->moved = state[3] != position;
    position = state[3];
    next++;
}

static void call_with_law(const double *u, const double *dsigma) {
    int status = QSTAT_OK;
    for (int i = 0; i < MOST; i++) status = qstat_draw(law, stream, next->p + i);
    record(status);
    record(qstat_fill(law, stream, MOST, next->p));
    record(qstat_draw_four_momentum(law, u, dsigma, stream, next->p));
    record(qstat_fill_four_momenta(law, u, dsigma, stream, MOST, next->p));
}

/* The case under test shares its vectors with ordinary particles. */
static void call_with_arrays(const Case *c) {
    double mass[MOST], T[MOST], mu[MOST], u[MOST][3], dsigma[MOST][4];
    const Case ordinary = {1, 1, -1, 0, 0, 0, 0, {0, 0, 0}, {0, 1, 0, 0}, 0, 0, 0, 0};
    for (int i = 0; i < MOST; i++) {
        const Case *each = i % 3 ? &ordinary : c;
        mass[i] = each->mass, T[i] = each->T, mu[i] = each->kinetic_mu;
        memcpy(u[i], each->u, sizeof each->u);
        memcpy(dsigma[i], each->dsigma, sizeof each->dsigma);
    }
    record(qstat_fill_each(MOST, mass, T, mu, c->q, c->weight, stream, next->p));
    record(qstat_fill_four_momenta_each(MOST, mass, T, mu, c->q, c->weight,
                                        c->frame & 1 ? u[0] : NULL, c->frame & 2 ? dsigma[0] : NULL,
                                        stream, next->p));
}

static void call_all(const Case *c) {
    const double *u = c->frame & 1 ? c->u : NULL, *dsigma = c->frame & 2 ? c->dsigma : NULL;
    const double m = c->mass, T = c->T, mu = c->mu, kinetic = c->kinetic_mu;
    record(qstat_law_prepare(law, m, T, mu, c->q, c->weight, c->options));
    call_with_law(u, dsigma);
    record(qstat_law_prepare_kinetic(law, m, T, kinetic, c->q, c->weight, c->options));
    call_with_law(u, dsigma);
    call_with_arrays(c);
    record(qstat_draw_once(m, T, mu, c->q, c->weight, stream, next->p));
    record(qstat_draw_four_momentum_once(m, T, mu, c->q, c->weight, u, dsigma, stream, next->p));
    record(qstat_draw_between(m, T, kinetic, c->q, c->weight, c->low, c->high, stream, next->p));
    record(qstat_density(m, T, kinetic, c->q, c->weight, c->low, c->high, next->p));
    record(qstat_flux(m, T, kinetic, c->q, u, dsigma, next->p));
    record(qstat_kinetic_mu(m, T, c->density, c->q, next->p));
}

/* Returns how many results were written before the end, a trap or a change of the modes.
 * With `traps`, tiny numbers are also flushed to zero on x86, as in a program built with fast math.
 * The division 1/divisor comes first, so that a test can see whether traps work at all. */
long survey(int traps, double divisor, const Case *cases, int n, Result *results) {
    struct sigaction before, catching;
    fenv_t callers;
    memset(&catching, 0, sizeof catching);
    catching.sa_handler = on_trap;
    sigaction(SIGFPE, &catching, &before);
    fegetenv(&callers);
    next = results, stream = qstat_stream_new(1, 2), law = qstat_law_new(), position = 0;
    if (sigsetjmp(escape, 1) == 0) {
        volatile double quotient = divisor;
        feclearexcept(FE_ALL_EXCEPT);
        if (traps) feenableexcept(TRAPS);
#ifdef __x86_64__
        if (traps) _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
        modes = read_modes();
        quotient = 1 / quotient;
        for (int i = 0; i < n; i++) call_all(cases + i);
    }
    fesetenv(&callers);
    sigaction(SIGFPE, &before, NULL);
    qstat_law_free(law);
    qstat_stream_free(stream);
    return next - results;
}
