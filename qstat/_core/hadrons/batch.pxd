# The batch of candidates that passes through the stages of an emission.
#
# A candidate is a trial hadron, drawn from a bounding law: a distribution whose occupation numbers
# are at least as large as the cell's. Its ticket is the random word that decides its momentum.

from libc.stdint cimport int32_t, int64_t, uint64_t

from ..simd.vector cimport Aligned
from ..structs cimport BATCH, ROOM, Frames, Kernels, Trials
from .records cimport Cell, Hadron, Origin, Species
from .splits cimport Leaves, Splits


cdef enum:  # indices of a candidate's random words; the four from MORE on fill Candidates.words
    TICKET = 0
    CELL_WORD = 1
    SPECIES_WORD = 2
    MORE = 3
    MASS_WORD = 7
    WORDS = 8


cdef enum:  # further purposes for which a ticket is expanded into more words; see tickets.pxd
    FOR_DECAYS = 16
    FOR_COOLING = 17
    FOR_FILLING = 18


# Hadrons that an event may emit; see docs/internals/emission.md. Units are GeV and fm.
cdef struct Candidates:
    double mass[ROOM]  # mass, T, mu and q define the bounding law
    double T[ROOM]
    double mu[ROOM]
    double q[ROOM]
    double own_T[ROOM]  # the cell's own T and mu
    double own_mu[ROOM]
    double chance[ROOM]  # the probability of being kept
    double x[ROOM]
    double y[ROOM]
    double span[ROOM]  # the rapidity is uniform in (-span, span)
    double cosh[ROOM]  # cosh and sinh of the rapidity
    double sinh[ROOM]
    uint64_t words[4][ROOM]  # random words for x, y, the rapidity and the decision to keep
    Aligned aligned


cdef struct Masses:  # each candidate's MassBin as columns, with g drawn within the bin
    double g[ROOM]
    double bound[ROOM]
    double pole[ROOM]
    double width[ROOM]  # 0 if the mass stays at the pole
    Aligned aligned


cdef struct Blast:
    double radius_x
    double radius_y
    double rho  # the flow's transverse rapidity, or its velocity, at the edge
    double rho2
    double power
    double gamma_max


cdef struct Choices:  # the cells and species from which candidates are picked
    const Cell* cells
    const double* cell_aliases  # an alias table, laid out as Alias structs
    int64_t cell_count
    const Species* species
    int64_t species_count
    # These two arrays have a row for each group of cells, and an entry for each species.
    const double* species_aliases
    const double* laws  # pairs of the bounding T and mu


cdef struct Batch


# The entry points of kernels/ that only hadrons need, for one instruction set.
cdef struct HadronKernels:
    void (*pick)(const Choices*, Batch*) noexcept nogil
    void (*fetch)(const uint64_t*, int, double*, int) noexcept nogil
    void (*place)(int, Batch*, const int*) noexcept nogil
    void (*blast_cells)(const Blast*, Candidates*, Frames*, int) noexcept nogil
    void (*patch_cells)(const Blast*, bint, Candidates*, Frames*, int) noexcept nogil
    void (*weigh_fluxes)(
        Candidates*, const Frames*, const double*, const double*, int
    ) noexcept nogil
    void (*weigh_laws)(Candidates*, const double*, int) noexcept nogil
    void (*weigh_masses)(Candidates*, const Masses*, double*, const double*, int) noexcept nogil
    void (*more_words)(
        uint64_t, const uint64_t*, int, int, uint64_t*, uint64_t*, int
    ) noexcept nogil
    void (*rapidities)(Candidates*, int) noexcept nogil
    void (*split_at_rest)(Splits*, int) noexcept nogil
    void (*wrap_leaves)(Leaves*, double, int) noexcept nogil


cdef struct Batch:
    Candidates now
    Frames frames
    Trials trials
    double a[ROOM]  # m/T and |p|/T in the rest frame, with the T of the bounding law
    double size[ROOM]
    double p[4 * ROOM]  # rows of E, px, py, pz, before any boost along the beam
    uint64_t tickets[ROOM]
    uint64_t words[BATCH][WORDS]
    const Cell* cells[BATCH]
    const Species* species[BATCH]
    uint64_t laws[BATCH]  # each candidate's index into Choices.laws
    int32_t events[BATCH]
    int count  # the number of candidates
    int padded  # count, rounded up to whole vectors with copies of the first candidate
    bint space_like  # whether any candidate has a space-like surface element
    uint64_t cipher  # the key that expands tickets into more words
    const Kernels* kernels
    const HadronKernels* hadron_kernels
    Hadron* out  # where the batch's hadrons go
    int kept  # the number of hadrons in `out`
    Origin* origins  # one for each hadron, if the hadrons are to decay
