/* Makes the calls of calls.f90 from C, and prints the same lines. */
#include <qstat.h>

static double next_double(void *state) {
    double *last = (double *)state;
    return *last = fmod(*last + 0.6180339887498949, 1.0);
}

static void show(int status, const double *values, int n) {
    for (int i = 0; i < n && status == QSTAT_OK; i++) {
        unsigned long long word;
        memcpy(&word, values + i, sizeof word);
        printf("%016llX\n", word);
    }
}

int main(void) {
    const double mass[] = {1, 2}, T[] = {0.5, 0}, mu[] = {0.25, 3};
    const double u[] = {1, 0, 2, 0, -1, 0}, dsigma[] = {1, 2, 0, 0, 3, 0, 1, 1};
    double p[8], last = 0;
    uint64_t state[4];
    qstat_bitgen generator = {&last, NULL, NULL, next_double, NULL};
    qstat_stream *stream = qstat_stream_new(UINT64_MAX, 7), *child = qstat_stream_split(stream, 3);
    qstat_stream *outside = qstat_stream_from_bitgen(&generator);
    qstat_law *law = qstat_law_new();

    qstat_law_prepare(law, mass[0], T[0], mu[0], QSTAT_BOSE, QSTAT_ENERGY, QSTAT_DEFAULTS);
    show(qstat_draw(law, child, p), p, 1);
    show(qstat_fill(law, outside, 4, p), p, 4);
    show(qstat_draw_four_momentum(law, u, dsigma, stream, p), p, 4);
    show(qstat_draw_four_momentum(law, NULL, NULL, stream, p), p, 4);
    qstat_law_prepare_kinetic(law, mass[1], T[1], mu[1], QSTAT_FERMI, QSTAT_NUMBER, 0);
    show(qstat_fill_four_momenta(law, u + 3, NULL, stream, 2, p), p, 8);
    qstat_stream_save(stream, state);
    qstat_stream_restore(child, state);
    show(qstat_draw_once(mass[0], T[0], mu[0], 0, 1, child, p), p, 1);
    show(qstat_draw_four_momentum_once(mass[0], T[0], mu[0], 1, 0, NULL, dsigma, child, p), p, 4);
    show(qstat_draw_between(mass[0], T[0], mu[0], 1, 0, 3, 4, child, p), p, 1);
    show(qstat_fill_each(2, mass, T, mu, 1, 0, child, p), p, 2);
    show(qstat_fill_four_momenta_each(2, mass, T, mu, 1, 0, u, dsigma, child, p), p, 8);
    show(qstat_density(mass[0], T[0], mu[0], 1, 1, 3, 4, p), p, 1);
    show(qstat_kinetic_mu(mass[0], T[0], 2, 1, p), p, 1);
    show(qstat_flux(mass[0], T[0], mu[0], 1, u, dsigma, p), p, 1);
    printf("<%s>\n", qstat_message(QSTAT_CONDENSED));
    return fflush(stdout);
}
