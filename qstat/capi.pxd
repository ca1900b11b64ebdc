# qstat for compiled code: `from qstat cimport capi`. There is nothing to link or to include.
#
# A Stream is a source of random numbers, for one thread at a time. A Law is a distribution that
# has been prepared for sampling, and any number of threads may share it. Both are opaque and live
# on the heap, so a compiled extension keeps working when qstat is upgraded. Names and values in
# this file are never changed or removed.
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

# Returns a sentence that explains a status. Do not free it.
cdef const char* message(int status) noexcept nogil

# Functions that make a stream or a law return NULL if memory runs out or an argument is not valid.
# Every pair (seed, sequence) gives an independent stream. stream_new(42, 0) does not give the
# numbers of Python's rng=42; docs/guides/compiled.md shows how to get those.
cdef Stream* stream_new(uint64_t seed, uint64_t sequence) noexcept nogil
# Makes an independent child of a stream, one for each index below 2^63. The parent is not changed,
# unless it comes from stream_from_bitgen.
cdef Stream* stream_split(Stream* parent, uint64_t index) noexcept nogil
# Makes a stream from a NumPy bitgen_t*. Each draw calls its next_uint64 once, or its next_double
# three times if next_uint64 is NULL. The caller keeps the generator alive and locked.
cdef Stream* stream_from_bitgen(void* bitgen) noexcept nogil
# Restarts a stream, as if stream_new(seed, sequence) had just made it.
cdef int stream_seed(Stream* stream, uint64_t seed, uint64_t sequence) noexcept nogil
cdef void stream_free(Stream* stream) noexcept nogil

# law_prepare sets the parameters of a law, and may be called again to change them. After an error
# the law cannot be drawn from until it is prepared again.
cdef Law* law_new() noexcept nogil
cdef int law_prepare(
    Law* law, double mass, double T, double mu, int statistics, int weight, int options
) noexcept nogil
cdef void law_free(Law* law) noexcept nogil

# These write the magnitude of the momentum, in the rest frame of the gas, to p. draw gives one
# value, and fill gives n with vector instructions. draw_once gives one without a prepared law.
cdef int draw(const Law* law, Stream* stream, double* p) noexcept nogil
cdef int fill(const Law* law, Stream* stream, Py_ssize_t n, double* p) noexcept nogil
cdef int draw_once(
    double mass, double T, double mu, int statistics, int weight, Stream* stream, double* p
) noexcept nogil

# These write (E, px, py, pz) to p, four doubles for each particle, by the Cooper-Frye formula.
# u is the flow, gamma * (vx, vy, vz), or NULL for a gas at rest. dsigma is the covariant surface
# element, or NULL for (1, 0, 0, 0).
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

# The functions from here on are those of version 2. They take kinetic_mu = mu - mass, and allow
# T = 0 and any degree of degeneracy. law_prepare_kinetic is otherwise the same as law_prepare.
cdef int law_prepare_kinetic(
    Law* law, double mass, double T, double kinetic_mu, int statistics, int weight, int options
) noexcept nogil

# These are for one state of the particle, in natural units: multiply a density or a number by the
# degeneracy. density gives the number or the energy per volume of the particles with
# low <= |p| < high, where high may be infinite. kinetic_mu inverts the whole number density. flux
# gives the mean number of particles that cross dsigma outwards, which may be 0. Its u and dsigma
# are those of draw_four_momentum, but here the size of dsigma matters.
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

# Writes one magnitude of the momentum, from low to high, to p. high may be infinite.
cdef int draw_between(
    double mass, double T, double kinetic_mu, int statistics, int weight, double low, double high,
    Stream* stream, double* p,
) noexcept nogil

# These give each of n particles its own law, with vector instructions. mass, T and kinetic_mu have
# n doubles each. u has 3n and dsigma has 4n, and either may be NULL. p takes n magnitudes or n
# four-momenta, and must not overlap the others. One invalid particle fails the whole call.
cdef int fill_each(
    ptrdiff_t n, const double* mass, const double* T, const double* kinetic_mu, int statistics,
    int weight, Stream* stream, double* p,
) noexcept nogil
cdef int fill_four_momenta_each(
    ptrdiff_t n, const double* mass, const double* T, const double* kinetic_mu, int statistics,
    int weight, const double* u, const double* dsigma, Stream* stream, double* p,
) noexcept nogil

# A state is four words. Restoring it into any stream resumes the saved stream with the same bits,
# on any machine and in any later release. A stream from a bitgen cannot be saved.
cdef int stream_save(const Stream* stream, uint64_t state[4]) noexcept nogil
cdef int stream_restore(Stream* stream, const uint64_t state[4]) noexcept nogil
