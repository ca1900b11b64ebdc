/* qstat for C99 and C++, with GCC or Clang. qstat.get_include() names this folder.
 *
 * These are the functions of capi.pxd, with the prefix qstat_. They live in qstat's Python package,
 * so there is nothing to link but Python. Call qstat_import() once, with the GIL, from any one file
 * of a program or library. The other functions then work without the GIL until Python is finalised.
 *
 * A qstat_stream is a source of random numbers, for one thread at a time. A qstat_law is a
 * distribution that has been prepared for sampling, and any number of threads may share it.
 *
 * Except for qstat_import(), every int result is a status: QSTAT_OK, or an error that
 * qstat_message() explains. After an error, nothing has been written or drawn. The mass, T, mu and
 * the momenta are in one unit of energy, which the caller chooses. mu includes the rest mass.
 */
#ifndef QSTAT_H
#define QSTAT_H

#include <Python.h>
#include <stdint.h>
#include <string.h>

/* The version rises when something is added. A program runs with this version or any later one. */
#define QSTAT_API_VERSION 1

typedef struct qstat_stream qstat_stream;
typedef struct qstat_law qstat_law;

/* Your own generator, laid out as NumPy's bitgen_t. Give next_uint64, all of whose bits must be
 * random, or else next_double. qstat uses neither of the other two. */
typedef struct {
    void *state;
    uint64_t (*next_uint64)(void *state);
    uint32_t (*next_uint32)(void *state);
    double (*next_double)(void *state);
    uint64_t (*next_raw)(void *state);
} qstat_bitgen;

/* statistics: the q in 1 / (exp((E - mu)/T) + q) */
enum { QSTAT_BOSE = -1, QSTAT_BOLTZMANN = 0, QSTAT_FERMI = 1 };
/* weight: count each particle once, or weight it by its energy */
enum { QSTAT_NUMBER = 0, QSTAT_ENERGY = 1 };

enum { /* options of qstat_law_prepare, to be combined with | */
    QSTAT_DEFAULTS = 0,     /* the fastest draws: an envelope from a table, and strips */
    QSTAT_FRESH_SOLVE = 1,  /* solve for the envelope (the comparison function) instead */
    QSTAT_ENVELOPE_ONLY = 2 /* build no strips: instant set-up, best for up to about 1000 draws */
};

enum { /* status */
    QSTAT_OK = 0,
    QSTAT_BAD_MASS = 1,
    QSTAT_BAD_TEMPERATURE = 2,
    QSTAT_BAD_MU = 3,
    QSTAT_BAD_STATISTICS = 4,
    QSTAT_BAD_RATIO = 5,
    QSTAT_CONDENSED = 6,
    QSTAT_TOO_DEGENERATE = 7,
    QSTAT_BAD_FLOW = 8,
    QSTAT_BAD_SURFACE = 9,
    QSTAT_NO_FLUX = 10,
    QSTAT_FAINT_FLUX = 11,
    QSTAT_BAD_WEIGHT = 12,
    QSTAT_BAD_ARGUMENT = 13,
    QSTAT_NOT_PREPARED = 14,
    QSTAT_NO_MEMORY = 15
};

/* The machinery. Names that end in an underscore are private. */
#define QSTAT_FUNCTIONS_(X)                                                              \
    X(message) X(stream_new) X(stream_split) X(stream_from_bitgen) X(stream_seed)        \
    X(stream_free) X(law_new) X(law_prepare) X(law_free) X(draw) X(fill) X(draw_once)    \
    X(draw_four_momentum) X(fill_four_momenta) X(draw_four_momentum_once)
#define QSTAT_SLOT_(name) qstat_##name##_slot_,
#define QSTAT_NAME_(name) #name,
enum { QSTAT_FUNCTIONS_(QSTAT_SLOT_) QSTAT_SLOTS_ };

#define QSTAT_JOIN_(a, b) a##b##_
#define QSTAT_VERSIONED_(name, version) QSTAT_JOIN_(name, version)
#define QSTAT_TABLE_ QSTAT_VERSIONED_(qstat_table_, QSTAT_API_VERSION)
#define QSTAT_CALL_(name, arguments, before_import)                                      \
    (QSTAT_TABLE_[qstat_##name##_slot_]                                                  \
         ? ((__typeof__(&qstat_##name))QSTAT_TABLE_[qstat_##name##_slot_])arguments      \
         : before_import)

#ifdef __cplusplus
extern "C" {
#endif

/* Weak, so that the linker makes one table of those in every file. */
__attribute__((weak, visibility("hidden"))) void (*QSTAT_TABLE_[QSTAT_SLOTS_])(void) = {0};

/* Loads qstat. Returns 0, or -1 with a Python exception set. Until it has been called, functions
 * that make a stream or a law return NULL, and those with a status return QSTAT_BAD_ARGUMENT. */
static inline int qstat_import(void) {
    static const char *const names[] = {QSTAT_FUNCTIONS_(QSTAT_NAME_)};
    void *found[QSTAT_SLOTS_];
    int slot = 0;
    long version;
    PyObject *attribute, *module = PyImport_ImportModule("qstat.capi");
    if (!module) return -1;
    attribute = PyObject_GetAttrString(module, "API_VERSION");
    version = attribute ? PyLong_AsLong(attribute) : 0;
    Py_XDECREF(attribute);
    PyErr_Clear();
    attribute = version < QSTAT_API_VERSION ? NULL : PyObject_GetAttrString(module, "__pyx_capi__");
    Py_DECREF(module);
    for (; attribute && slot < QSTAT_SLOTS_; slot++) {
        PyObject *capsule = PyDict_GetItemString(attribute, names[slot]);
        found[slot] = capsule ? PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule)) : NULL;
        if (!found[slot]) break;
    }
    Py_XDECREF(attribute);
    if (slot < QSTAT_SLOTS_) {
        PyErr_Format(PyExc_ImportError,
                     "this program needs version %d of qstat's C API, and the installed qstat has "
                     "version %ld: upgrade qstat", QSTAT_API_VERSION, version);
        return -1;
    }
    memcpy(QSTAT_TABLE_, found, sizeof found);
    return 0;
}

/* Returns a sentence that explains a status. Do not free it. */
static inline const char *qstat_message(int status) {
    return QSTAT_CALL_(message, (status), "qstat_import() has not been called");
}

/* Functions that make a stream or a law return NULL if memory runs out or an argument is not valid.
 * Every pair (seed, sequence) gives an independent stream. */
static inline qstat_stream *qstat_stream_new(uint64_t seed, uint64_t sequence) {
    return QSTAT_CALL_(stream_new, (seed, sequence), NULL);
}

/* Makes an independent child of a stream, one for each index below 2^63. The parent is not changed,
 * unless it comes from qstat_stream_from_bitgen. */
static inline qstat_stream *qstat_stream_split(qstat_stream *parent, uint64_t index) {
    return QSTAT_CALL_(stream_split, (parent, index), NULL);
}

/* Makes a stream from a qstat_bitgen. Each draw calls its next_uint64 once, or its next_double
 * three times if next_uint64 is NULL. The caller keeps the struct and its generator alive. */
static inline qstat_stream *qstat_stream_from_bitgen(void *bitgen) {
    return QSTAT_CALL_(stream_from_bitgen, (bitgen), NULL);
}

/* Restarts a stream, as if qstat_stream_new(seed, sequence) had just made it. */
static inline int qstat_stream_seed(qstat_stream *stream, uint64_t seed, uint64_t sequence) {
    return QSTAT_CALL_(stream_seed, (stream, seed, sequence), QSTAT_BAD_ARGUMENT);
}

static inline void qstat_stream_free(qstat_stream *stream) {
    QSTAT_CALL_(stream_free, (stream), (void)0);
}

/* qstat_law_prepare sets the parameters of a law, and may be called again to change them. After an
 * error the law cannot be drawn from until it is prepared again. */
static inline qstat_law *qstat_law_new(void) {
    return QSTAT_CALL_(law_new, (), NULL);
}

static inline int qstat_law_prepare(qstat_law *law, double mass, double T, double mu,
                                    int statistics, int weight, int options) {
    return QSTAT_CALL_(law_prepare, (law, mass, T, mu, statistics, weight, options),
                       QSTAT_BAD_ARGUMENT);
}

static inline void qstat_law_free(qstat_law *law) {
    QSTAT_CALL_(law_free, (law), (void)0);
}

/* These write the magnitude of the momentum, in the rest frame of the gas, to p. qstat_draw gives
 * one value, and qstat_fill gives n with vector instructions. qstat_draw_once gives one without a
 * prepared law. */
static inline int qstat_draw(const qstat_law *law, qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw, (law, stream, p), QSTAT_BAD_ARGUMENT);
}

static inline int qstat_fill(const qstat_law *law, qstat_stream *stream, Py_ssize_t n, double *p) {
    return QSTAT_CALL_(fill, (law, stream, n, p), QSTAT_BAD_ARGUMENT);
}

static inline int qstat_draw_once(double mass, double T, double mu, int statistics, int weight,
                                  qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw_once, (mass, T, mu, statistics, weight, stream, p), QSTAT_BAD_ARGUMENT);
}

/* These write (E, px, py, pz) to p, four doubles for each particle, by the Cooper-Frye formula.
 * u is the flow, gamma * (vx, vy, vz), or NULL for a gas at rest. dsigma is the covariant surface
 * element, or NULL for (1, 0, 0, 0). */
static inline int qstat_draw_four_momentum(const qstat_law *law, const double *u,
                                           const double *dsigma, qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw_four_momentum, (law, u, dsigma, stream, p), QSTAT_BAD_ARGUMENT);
}

static inline int qstat_fill_four_momenta(const qstat_law *law, const double *u,
                                          const double *dsigma, qstat_stream *stream, Py_ssize_t n,
                                          double *p) {
    return QSTAT_CALL_(fill_four_momenta, (law, u, dsigma, stream, n, p), QSTAT_BAD_ARGUMENT);
}

static inline int qstat_draw_four_momentum_once(double mass, double T, double mu, int statistics,
                                                int weight, const double *u, const double *dsigma,
                                                qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw_four_momentum_once,
                       (mass, T, mu, statistics, weight, u, dsigma, stream, p), QSTAT_BAD_ARGUMENT);
}

#ifdef __cplusplus
}
#endif

#endif
