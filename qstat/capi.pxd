# qstat for compiled code: `from qstat cimport capi`. There is nothing to link or to include.
#
# A Stream is a source of random numbers, for one thread at a time. A Law is a distribution that
# has been prepared for sampling, and any number of threads may share it. Both are opaque and live
# on the heap, so a compiled extension keeps working when qstat is upgraded. Names and values in
# this file are never changed or removed. docs/reference/compiled.md describes each function, from
# the comments in include/qstat.h.
#
# Every int result is a status: OK, or an error that message() explains. After an error, nothing has
# been written or drawn. The mass, T, mu and the momenta are in one unit of energy, which the caller
# chooses. mu includes the rest mass. Floating-point traps may be on.

from libc.stdint cimport uint64_t


cdef struct Stream
cdef struct Law

cdef enum:  # statistics: the q in 1 / (exp((E - mu)/T) + q)
    BOSE = -1
    BOLTZMANN = 0
    FERMI = 1

cdef enum:  # weight: count each particle once, or weight it by its energy
    NUMBER = 0
    ENERGY = 1

cdef enum:  # options of law_prepare, to be combined with |
    DEFAULTS = 0  # the fastest draws: an envelope from a table, and strips
    FRESH_SOLVE = 1  # solve for the envelope (the comparison function) instead
    ENVELOPE_ONLY = 2  # build no strips: instant set-up, best for up to about a thousand draws

cdef enum:  # status
    OK = 0
    BAD_MASS = 1
    BAD_TEMPERATURE = 2
    BAD_MU = 3
    BAD_STATISTICS = 4
    BAD_RATIO = 5
    CONDENSED = 6
    TOO_DEGENERATE = 7
    BAD_FLOW = 8
    BAD_SURFACE = 9
    NO_FLUX = 10
    FAINT_FLUX = 11
    BAD_WEIGHT = 12
    BAD_ARGUMENT = 13
    NOT_PREPARED = 14
    NO_MEMORY = 15
    BAD_BOUNDS = 16
    EMPTY_BOUNDS = 17
    BAD_DENSITY = 18
    ABOVE_CRITICAL = 19
    BAD_STATE = 20
    NEWER_STATE = 21
    CANNOT_SAVE = 22

cdef const char* message(int status) noexcept nogil

cdef Stream* stream_new(uint64_t seed, uint64_t sequence) noexcept nogil
cdef Stream* stream_split(Stream* parent, uint64_t index) noexcept nogil
cdef Stream* stream_from_bitgen(void* bitgen) noexcept nogil
cdef int stream_seed(Stream* stream, uint64_t seed, uint64_t sequence) noexcept nogil
cdef void stream_free(Stream* stream) noexcept nogil

cdef Law* law_new() noexcept nogil
cdef int law_prepare(
    Law* law, double mass, double T, double mu, int statistics, int weight, int options
) noexcept nogil
cdef void law_free(Law* law) noexcept nogil

cdef int draw(const Law* law, Stream* stream, double* p) noexcept nogil
cdef int fill(const Law* law, Stream* stream, Py_ssize_t n, double* p) noexcept nogil
cdef int draw_once(
    double mass, double T, double mu, int statistics, int weight, Stream* stream, double* p
) noexcept nogil

cdef int draw_four_momentum(
    const Law* law, const double* u, const double* dsigma, Stream* stream, double* p
) noexcept nogil
cdef int fill_four_momenta(
    const Law* law, const double* u, const double* dsigma, Stream* stream, Py_ssize_t n, double* p
) noexcept nogil
cdef int draw_four_momentum_once(
    double mass, double T, double mu, int statistics, int weight, const double* u,
    const double* dsigma, Stream* stream, double* p,
) noexcept nogil

cdef int law_prepare_kinetic(
    Law* law, double mass, double T, double kinetic_mu, int statistics, int weight, int options
) noexcept nogil

cdef int density(
    double mass, double T, double kinetic_mu, int statistics, int weight, double low, double high,
    double* density,
) noexcept nogil
cdef int kinetic_mu(
    double mass, double T, double number_density, int statistics, double* kinetic_mu
) noexcept nogil
cdef int flux(
    double mass, double T, double kinetic_mu, int statistics, const double* u, const double* dsigma,
    double* number,
) noexcept nogil

cdef int draw_between(
    double mass, double T, double kinetic_mu, int statistics, int weight, double low, double high,
    Stream* stream, double* p,
) noexcept nogil

cdef int fill_each(
    ptrdiff_t n, const double* mass, const double* T, const double* kinetic_mu, int statistics,
    int weight, Stream* stream, double* p,
) noexcept nogil
cdef int fill_four_momenta_each(
    ptrdiff_t n, const double* mass, const double* T, const double* kinetic_mu, int statistics,
    int weight, const double* u, const double* dsigma, Stream* stream, double* p,
) noexcept nogil

cdef int stream_save(const Stream* stream, uint64_t state[4]) noexcept nogil
cdef int stream_restore(Stream* stream, const uint64_t state[4]) noexcept nogil
