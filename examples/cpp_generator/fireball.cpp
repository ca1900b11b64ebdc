// An event generator with its own random numbers, which takes its yields and momenta from libqstat.
// It draws the positive pions of 100 fireballs, each made of five flowing rings.

#include <qstat.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <random>

static void check(int status) {
    if (status == QSTAT_OK) return;
    std::fprintf(stderr, "qstat: %s\n", qstat_message(status));
    std::exit(1);
}

static uint64_t next_word(void *engine) { return (*static_cast<std::mt19937_64 *>(engine))(); }

int main(int argc, char **argv) {
    std::mt19937_64 engine(argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 1);
    qstat_bitgen source = {&engine, next_word, nullptr, nullptr, nullptr};
    std::unique_ptr<qstat_stream, void (*)(qstat_stream *)> stream(
        qstat_stream_from_bitgen(&source), qstat_stream_free);

    const int events = 100, rings = 5, cells = 2000;
    const double mass = 0.13957, mu = 0;                   // GeV
    const double volume = 10 / std::pow(0.1973269804, 3);  // 10 fm^3 for each cell, in 1/GeV^3
    const double pi = std::acos(-1.0);
    std::printf("     T   flow   pions  mean v_r  mean E\n");
    for (int ring = 0; ring < rings; ring++) {
        const double T = 0.165 - 0.005 * ring, v = 0.15 * ring, gamma = 1 / std::sqrt(1 - v * v);
        double outward = 0, energy = 0;
        long pions = 0;
        for (int cell = 0; cell < cells; cell++) {
            const double x = std::cos(2 * pi * cell / cells), y = std::sin(2 * pi * cell / cells);
            const double u[3] = {gamma * v * x, gamma * v * y, 0}, dsigma[4] = {volume, 0, 0, 0};
            double mean;
            check(qstat_flux(mass, T, mu - mass, QSTAT_BOSE, u, dsigma, &mean));
            const int count = std::poisson_distribution<int>(events * mean)(engine);
            for (int i = 0; i < count; i++) {
                double p[4];
                check(qstat_draw_four_momentum_once(mass, T, mu, QSTAT_BOSE, QSTAT_NUMBER, u,
                                                    dsigma, stream.get(), p));
                outward += (p[1] * x + p[2] * y) / p[0];
                energy += p[0];
            }
            pions += count;
        }
        std::printf("%6.3f %6.2f %7ld %9.4f %7.4f\n", T, v, pions, outward / pions, energy / pions);
    }
}
