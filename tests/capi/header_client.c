/* Calls every function of version 1, in both C99 and C++. It never calls qstat_import(). */
#include <qstat.h>

#ifdef __cplusplus
extern "C" {
#endif

static uint64_t count_up(void *state) { return *(uint64_t *)state += 0x9E3779B97F4A7C15u; }

const char *explain(int status) { return qstat_message(status); }

int draw_all(uint64_t seed, uint64_t sequence, double *out) {
    const double u[3] = {0.3, -0.4, 1.2}, dsigma[4] = {1, 0.2, 0, 0.5};
    uint64_t counter = 0;
    qstat_bitgen own = {&counter, count_up, NULL, NULL, NULL};
    qstat_stream *stream = qstat_stream_new(0, 0), *outside = qstat_stream_from_bitgen(&own), *child;
    qstat_law *law = qstat_law_new();
    int status = qstat_stream_seed(stream, seed, sequence);
    child = qstat_stream_split(stream, 1);
    status |= qstat_law_prepare(law, 1, 0.5, 0.25, QSTAT_FERMI, QSTAT_ENERGY, QSTAT_ENVELOPE_ONLY);
    status |= qstat_draw(law, stream, out);
    status |= qstat_fill(law, stream, 2, out + 1);
    status |= qstat_draw_four_momentum(law, u, dsigma, child, out + 3);
    status |= qstat_fill_four_momenta(law, u, dsigma, child, 2, out + 7);
    status |= qstat_draw_once(1, 0.5, 0.25, QSTAT_BOSE, QSTAT_NUMBER, outside, out + 15);
    status |= qstat_draw_four_momentum_once(1, 0.5, 0, 0, QSTAT_NUMBER, u, NULL, outside, out + 16);
    qstat_law_free(law);
    qstat_stream_free(stream);
    qstat_stream_free(child);
    qstat_stream_free(outside);
    return status | (counter != 2 * 0x9E3779B97F4A7C15u);
}

#ifdef __cplusplus
}
#endif
