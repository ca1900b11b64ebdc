// Makes libqstat's first calls from many threads at once, inside an early static constructor.
// Every thread does the same work, so the program prints one line many times.
#include <qstat.h>

#include <atomic>
#include <thread>
#include <vector>

namespace {

const int threads = 16;
std::atomic<int> ready(0);
double results[threads][3];

void work(int thread) {
    double *result = results[thread], p[100];
    for (ready++; ready < threads;) std::this_thread::yield();
    if (thread % 2) qstat_kinetic_mu(1, 1, 0.5, QSTAT_FERMI, result);
    qstat_stream *stream = qstat_stream_new(7, 0);
    qstat_law *law = qstat_law_new();
    qstat_kinetic_mu(1, 1, 0.5, QSTAT_FERMI, thread % 2 ? p : result);
    qstat_draw_once(1, 1, 0, QSTAT_BOSE, QSTAT_NUMBER, stream, result + 1);
    qstat_law_prepare(law, 1, 1, 0, QSTAT_BOSE, QSTAT_NUMBER, QSTAT_DEFAULTS);
    qstat_fill(law, stream, 100, p);
    result[2] = p[99];
    qstat_law_free(law);
    qstat_stream_free(stream);
}

struct Early {
    Early() {
        std::vector<std::thread> pool;
        for (int i = 0; i < threads; i++) pool.emplace_back(work, i);
        for (std::thread &thread : pool) thread.join();
    }
} early __attribute__((init_priority(101)));

}  // namespace

int main() {
    for (const double *result : results) printf("%a %a %a\n", result[0], result[1], result[2]);
}
