/* qstat for C99 and C++, with GCC or Clang. qstat.get_include() names this folder.
 *
 * These are the functions of capi.pxd, with the prefix qstat_. They live in qstat's Python package,
 * so there is nothing to link but Python. Call qstat_import() once, with the GIL, from any one file
 * of a program or library. The other functions then work without the GIL until Python is finalised.
 *
 * Except for qstat_import(), every int result is a status: QSTAT_OK, or an error that
 * qstat_message() explains. After an error, nothing has been written or drawn. The mass, T, mu and
 * the momenta are in one unit of energy, which the caller chooses. mu includes the rest mass.
 * Floating-point traps may be on.
 */
#ifndef QSTAT_H
#define QSTAT_H

#include <Python.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The version rises when something is added. A program runs with this version or any later one. */
#define QSTAT_API_VERSION 2

/* A source of random numbers, for one thread at a time. */
typedef struct qstat_stream qstat_stream;
/* A distribution that has been prepared for sampling. Any number of threads may share it. */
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

/* Statistics: the q in 1 / (exp((E - mu)/T) + q) */
enum {
    QSTAT_BOSE = -1,     /* Bose-Einstein */
    QSTAT_BOLTZMANN = 0, /* Maxwell-Juttner */
    QSTAT_FERMI = 1      /* Fermi-Dirac */
};

/* Weights */
enum {
    QSTAT_NUMBER = 0, /* count each particle once */
    QSTAT_ENERGY = 1  /* weight each particle by its energy */
};

/* Options of qstat_law_prepare, to be combined with | */
enum {
    QSTAT_DEFAULTS = 0,     /* the fastest draws: an envelope from a table, and strips */
    QSTAT_FRESH_SOLVE = 1,  /* solve for the envelope (the comparison function) instead */
    QSTAT_ENVELOPE_ONLY = 2 /* build no strips: instant set-up, best for up to about 1000 draws */
};

/* Statuses, which qstat_message explains */
enum {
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
    QSTAT_NO_MEMORY = 15,
    QSTAT_BAD_BOUNDS = 16,
    QSTAT_EMPTY_BOUNDS = 17,
    QSTAT_BAD_DENSITY = 18,
    QSTAT_ABOVE_CRITICAL = 19,
    QSTAT_BAD_STATE = 20,
    QSTAT_NEWER_STATE = 21,
    QSTAT_CANNOT_SAVE = 22
};

/* The machinery. Names that end in an underscore are private. */
#define QSTAT_FUNCTIONS_(X)                                                              \
    X(message) X(stream_new) X(stream_split) X(stream_from_bitgen) X(stream_seed)        \
    X(stream_free) X(law_new) X(law_prepare) X(law_free) X(draw) X(fill) X(draw_once)    \
    X(draw_four_momentum) X(fill_four_momenta) X(draw_four_momentum_once)                \
    X(law_prepare_kinetic) X(density) X(kinetic_mu) X(flux) X(draw_between) X(fill_each) \
    X(fill_four_momenta_each) X(stream_save) X(stream_restore)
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

/* Loads qstat, for a C or C++ program that uses the Python package. Returns 0, or -1 with a Python
 * exception set. Until it has been called, functions that make a stream or a law return NULL, and
 * those with a status return QSTAT_BAD_ARGUMENT. Cython and libqstat do not need it. */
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

/* Makes a stream. Every pair (seed, sequence) gives an independent one, whose numbers are not those
 * of Python's rng=seed. Returns NULL if memory runs out. Free it with qstat_stream_free. */
static inline qstat_stream *qstat_stream_new(uint64_t seed, uint64_t sequence) {
    return QSTAT_CALL_(stream_new, (seed, sequence), NULL);
}

/* Makes an independent child of a stream, one for each index below 2^63. The parent is not changed,
 * unless it comes from qstat_stream_from_bitgen. Returns NULL if memory runs out or an argument is
 * not valid. */
static inline qstat_stream *qstat_stream_split(qstat_stream *parent, uint64_t index) {
    return QSTAT_CALL_(stream_split, (parent, index), NULL);
}

/* Makes a stream from a qstat_bitgen, or from NumPy's bitgen_t. Each draw calls its next_uint64
 * once, all of whose bits must be random. If that is NULL, a draw takes 22 bits from each of three
 * calls of next_double. The caller keeps the struct and its generator alive, and holds any lock on
 * them. Returns NULL if memory runs out or the argument is not valid. */
static inline qstat_stream *qstat_stream_from_bitgen(void *bitgen) {
    return QSTAT_CALL_(stream_from_bitgen, (bitgen), NULL);
}

/* Restarts a stream, as if qstat_stream_new had just made it from seed and sequence. */
static inline int qstat_stream_seed(qstat_stream *stream, uint64_t seed, uint64_t sequence) {
    return QSTAT_CALL_(stream_seed, (stream, seed, sequence), QSTAT_BAD_ARGUMENT);
}

/* Frees a stream, which may be NULL. */
static inline void qstat_stream_free(qstat_stream *stream) {
    QSTAT_CALL_(stream_free, (stream), (void)0);
}

/* Makes a law, which qstat_law_prepare must then prepare. Returns NULL if memory runs out. Free it
 * with qstat_law_free. */
static inline qstat_law *qstat_law_new(void) {
    return QSTAT_CALL_(law_new, (), NULL);
}

/* Sets the parameters of a law. It may be called again to change them. After an error the law
 * cannot be drawn from until it is prepared again. statistics is QSTAT_BOSE, QSTAT_FERMI or
 * QSTAT_BOLTZMANN, weight is QSTAT_NUMBER or QSTAT_ENERGY, and options is usually QSTAT_DEFAULTS.
 * See also qstat_law_prepare_kinetic. */
static inline int qstat_law_prepare(qstat_law *law, double mass, double T, double mu,
                                    int statistics, int weight, int options) {
    return QSTAT_CALL_(law_prepare, (law, mass, T, mu, statistics, weight, options),
                       QSTAT_BAD_ARGUMENT);
}

/* Frees a law, which may be NULL. */
static inline void qstat_law_free(qstat_law *law) {
    QSTAT_CALL_(law_free, (law), (void)0);
}

/* Draws one magnitude of the momentum from a law. It is in the rest frame of the gas, and is
 * written to p. */
static inline int qstat_draw(const qstat_law *law, qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw, (law, stream, p), QSTAT_BAD_ARGUMENT);
}

/* Draws n magnitudes of the momentum from a law, with vector instructions. They are distributed as
 * those of qstat_draw, and are written to p. */
static inline int qstat_fill(const qstat_law *law, qstat_stream *stream, Py_ssize_t n, double *p) {
    return QSTAT_CALL_(fill, (law, stream, n, p), QSTAT_BAD_ARGUMENT);
}

/* Draws one magnitude of the momentum without a prepared law. It is written to p. The parameters
 * are those of qstat_law_prepare. */
static inline int qstat_draw_once(double mass, double T, double mu, int statistics, int weight,
                                  qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw_once, (mass, T, mu, statistics, weight, stream, p), QSTAT_BAD_ARGUMENT);
}

/* Draws one four-momentum from a law, by the Cooper-Frye formula. It writes (E, px, py, pz) to p. u
 * is the flow, gamma * (vx, vy, vz), or NULL for a gas at rest. dsigma is the covariant surface
 * element, or NULL for (1, 0, 0, 0). */
static inline int qstat_draw_four_momentum(const qstat_law *law, const double *u,
                                           const double *dsigma, qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw_four_momentum, (law, u, dsigma, stream, p), QSTAT_BAD_ARGUMENT);
}

/* Draws n four-momenta from a law, with one flow and one surface element. u and dsigma are those of
 * qstat_draw_four_momentum, and p takes four doubles for each particle. */
static inline int qstat_fill_four_momenta(const qstat_law *law, const double *u,
                                          const double *dsigma, qstat_stream *stream, Py_ssize_t n,
                                          double *p) {
    return QSTAT_CALL_(fill_four_momenta, (law, u, dsigma, stream, n, p), QSTAT_BAD_ARGUMENT);
}

/* Draws one four-momentum without a prepared law. The parameters are those of qstat_law_prepare and
 * qstat_draw_four_momentum. */
static inline int qstat_draw_four_momentum_once(double mass, double T, double mu, int statistics,
                                                int weight, const double *u, const double *dsigma,
                                                qstat_stream *stream, double *p) {
    return QSTAT_CALL_(draw_four_momentum_once,
                       (mass, T, mu, statistics, weight, u, dsigma, stream, p), QSTAT_BAD_ARGUMENT);
}

/* Sets the parameters of a law, with kinetic_mu = mu - mass. Like every function that takes
 * kinetic_mu, it allows T = 0 and any degree of degeneracy. It is otherwise the same as
 * qstat_law_prepare. It needs version 2. */
static inline int qstat_law_prepare_kinetic(qstat_law *law, double mass, double T,
                                            double kinetic_mu, int statistics, int weight,
                                            int options) {
    return QSTAT_CALL_(law_prepare_kinetic, (law, mass, T, kinetic_mu, statistics, weight, options),
                       QSTAT_BAD_ARGUMENT);
}

/* Computes the number or the energy per volume, as weight chooses. It counts the particles with low
 * <= |p| < high, where high may be infinite. The result is in natural units, and for one state of
 * the particle: multiply it by the degeneracy. It needs version 2. */
static inline int qstat_density(double mass, double T, double kinetic_mu, int statistics,
                                int weight, double low, double high, double *density) {
    return QSTAT_CALL_(density, (mass, T, kinetic_mu, statistics, weight, low, high, density),
                       QSTAT_BAD_ARGUMENT);
}

/* Computes mu - mass from the whole number density. It is the inverse of qstat_density, so
 * number_density is in natural units, and for one state of the particle. A density of 0 with T > 0
 * gives minus infinity, from which nothing can be drawn. It needs version 2. */
static inline int qstat_kinetic_mu(double mass, double T, double number_density, int statistics,
                                   double *kinetic_mu) {
    return QSTAT_CALL_(kinetic_mu, (mass, T, number_density, statistics, kinetic_mu),
                       QSTAT_BAD_ARGUMENT);
}

/* Computes the mean number of particles that cross dsigma outwards. It may be 0. u and dsigma are
 * those of qstat_draw_four_momentum, but here the size of dsigma matters, in natural units. The
 * result is for one state of the particle: multiply it by the degeneracy. It needs version 2. */
static inline int qstat_flux(double mass, double T, double kinetic_mu, int statistics,
                             const double *u, const double *dsigma, double *number) {
    return QSTAT_CALL_(flux, (mass, T, kinetic_mu, statistics, u, dsigma, number),
                       QSTAT_BAD_ARGUMENT);
}

/* Draws one magnitude of the momentum from low to high. It is written to p, and high may be
 * infinite. The other parameters are those of qstat_law_prepare_kinetic. It needs version 2. */
static inline int qstat_draw_between(double mass, double T, double kinetic_mu, int statistics,
                                     int weight, double low, double high, qstat_stream *stream,
                                     double *p) {
    return QSTAT_CALL_(draw_between,
                       (mass, T, kinetic_mu, statistics, weight, low, high, stream, p),
                       QSTAT_BAD_ARGUMENT);
}

/* Draws n magnitudes of the momentum, each from its own law, with vector instructions. mass, T and
 * kinetic_mu have n doubles each. p takes n doubles, and must not overlap the others. One invalid
 * particle fails the whole call. It needs version 2. */
static inline int qstat_fill_each(ptrdiff_t n, const double *mass, const double *T,
                                  const double *kinetic_mu, int statistics, int weight,
                                  qstat_stream *stream, double *p) {
    return QSTAT_CALL_(fill_each, (n, mass, T, kinetic_mu, statistics, weight, stream, p),
                       QSTAT_BAD_ARGUMENT);
}

/* Draws n four-momenta, each with its own law, flow and surface element. It is like
 * qstat_fill_each, but p takes 4n doubles. u has 3n and dsigma has 4n, and either may be NULL, as
 * for qstat_draw_four_momentum. It needs version 2. */
static inline int qstat_fill_four_momenta_each(ptrdiff_t n, const double *mass, const double *T,
                                               const double *kinetic_mu, int statistics, int weight,
                                               const double *u, const double *dsigma,
                                               qstat_stream *stream, double *p) {
    return QSTAT_CALL_(fill_four_momenta_each,
                       (n, mass, T, kinetic_mu, statistics, weight, u, dsigma, stream, p),
                       QSTAT_BAD_ARGUMENT);
}

/* Saves the state of a stream in four words, for qstat_stream_restore. A stream from
 * qstat_stream_from_bitgen cannot be saved. It needs version 2. */
static inline int qstat_stream_save(const qstat_stream *stream, uint64_t state[4]) {
    return QSTAT_CALL_(stream_save, (stream, state), QSTAT_BAD_ARGUMENT);
}

/* Resumes, in any stream, the one that qstat_stream_save saved. It gives the same bits on any
 * machine and in any later release. A damaged state gives QSTAT_BAD_STATE, and one of a newer
 * format QSTAT_NEWER_STATE. It needs version 2. */
static inline int qstat_stream_restore(qstat_stream *stream, const uint64_t state[4]) {
    return QSTAT_CALL_(stream_restore, (stream, state), QSTAT_BAD_ARGUMENT);
}

#ifdef __cplusplus
}
#endif

#endif
