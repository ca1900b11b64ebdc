/* The work that libqstat.py times. It is compiled against libqstat, and against the package. */
#include <qstat.h>

#include <time.h>

/* Each loop makes n draws, and returns QSTAT_OK if they all succeed. Every particle has its own
 * entry in mass, T, mu and kinetic_mu, and its own row in u, dsigma and p. */
#define LOOP(name, calls, arguments)                                                               \
    int name(int n, const double *mass, const double *T, const double *mu,                         \
             const double *kinetic_mu, const double *u, const double *dsigma, double *p) {         \
        qstat_stream *stream = qstat_stream_new(1, 0);                                             \
        qstat_law *law = qstat_law_new();                                                          \
        int status = qstat_law_prepare(law, 0.138, 0.155, 0, QSTAT_BOSE, QSTAT_NUMBER, 0);         \
        for (int i = 0; i < calls; i++) status |= qstat_##name arguments;                          \
        qstat_law_free(law);                                                                       \
        qstat_stream_free(stream);                                                                 \
        return status;                                                                             \
    }

LOOP(draw, n, (law, stream, p + i))
LOOP(fill, 1, (law, stream, n, p))
LOOP(draw_once, n, (mass[i], T[i], mu[i], QSTAT_BOSE, QSTAT_NUMBER, stream, p + i))
LOOP(draw_four_momentum, n, (law, u + 3 * i, dsigma + 4 * i, stream, p + 4 * i))
LOOP(fill_four_momenta, 1, (law, u, dsigma, stream, n, p))
LOOP(draw_four_momentum_once, n,
     (mass[i], T[i], mu[i], QSTAT_BOSE, QSTAT_NUMBER, u + 3 * i, dsigma + 4 * i, stream, p + 4 * i))
LOOP(fill_each, 1, (n, mass, T, kinetic_mu, QSTAT_BOSE, QSTAT_NUMBER, stream, p))
LOOP(fill_four_momenta_each, 1,
     (n, mass, T, kinetic_mu, QSTAT_BOSE, QSTAT_NUMBER, u, dsigma, stream, p))

int start(void) { return qstat_import(); }

/* Prints the time of its first momentum, and then Linux's account of its memory. */
int main(void) {
    double p;
    struct timespec now;
    if (qstat_draw_once(0.138, 0.155, 0, QSTAT_BOSE, QSTAT_NUMBER, qstat_stream_new(1, 0), &p)) {
        return 1;
    }
    clock_gettime(CLOCK_MONOTONIC, &now);
    printf("%.9f\n", now.tv_sec + 1e-9 * now.tv_nsec);
    FILE *status = fopen("/proc/self/status", "r");
    for (int letter; status && (letter = getc(status)) != EOF;) putchar(letter);
    return 0;
}
