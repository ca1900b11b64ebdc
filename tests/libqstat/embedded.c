/* A program for version 1 of the Python package's qstat.h. It relies on the headers and the
 * Py_ssize_t that Python.h brings. The tests remove the marked lines, and build it with libqstat.
 * `make wheel-check` builds it as it is. */
#include <qstat.h>

int main(void) {
    Py_Initialize(); /* needs Python */
    if (qstat_import() != 0) {
        PyErr_Print(); /* needs Python */
        return EXIT_FAILURE;
    }
    const Py_ssize_t n = 5;
    double *p = (double *)malloc(n * sizeof *p);
    qstat_stream *stream = qstat_stream_new(UINT_MAX, 0);
    qstat_law *law = qstat_law_new();
    int status = qstat_law_prepare(law, 0.138, 0.155, 0, QSTAT_BOSE, QSTAT_NUMBER, QSTAT_DEFAULTS);
    if (status == QSTAT_OK) status = qstat_fill(law, stream, n, p);
    assert(strcmp(qstat_message(status), "no error") == 0);
    for (Py_ssize_t i = 0; i < n; i++) printf("%a\n", sqrt(p[i]));
    qstat_law_free(law);
    qstat_stream_free(stream);
    free(p);
    return fflush(stdout);
}
