# The data that kernels exchange. Momenta and energies are in units of T unless noted.

from libc.stdint cimport int64_t, uint64_t

from .simd.vector cimport Aligned
from .status cimport Fault


cdef enum:
    WIDEST = 8  # lanes of the widest vector; kernels may round a buffer's length up to a multiple
    BLOCK = 512  # words of a stream that come from one seeding of the generator
    BATCH = 256  # elements in a set of columns
    ROOM = BATCH + WIDEST
    STRIP_BATCH = 1024  # elements in one call of draw_strips
    MAX_STRIPS = 1600


# The identity of a random stream.
cdef struct Key:
    uint64_t cipher  # Philox's key
    uint64_t name  # the high half of Philox's counter


# A law: one distribution with its parameters, in the form that laws/density.pxd explains.
cdef struct ScaledLaw:
    double a
    double c
    double edge
    int weight


# A law over the positions t in a bin, from 0 to 1, in the units of laws/bin_density.pyx.
cdef struct BinLaw:
    ScaledLaw law  # with kinetic energies counted from the start of the bin
    double origin  # p = origin + span t
    double span
    double speed  # the unit of momentum divided by the unit of energy
    double lowest  # E at t = 0
    double rate  # see rise_at in laws/bins.pxd
    bint crossing  # whether to count only particles that overtake a receding surface element
    double recession  # the speed of that element, divided by `speed`


# The paper's comparison function: linear up to x_minus, flat up to x_plus, then exponential.
cdef struct Envelope:
    double x_minus
    double x_plus
    double tail  # 1/lambda
    double height


# Vertical strips of equal area that cover a density. In each strip, the "hat" is an upper bound on
# the density and the "squeeze" is a lower bound.
cdef struct Strips:
    int count
    double area  # the area of each strip
    double origin  # the momentum from which positions count
    double span  # the last position that is accepted
    # Two doubles for each strip. The first is its start. The second packs the top 32 bits of its
    # width and of its stretch (hat / squeeze). A negative width marks the exponential tail.
    double cells[2 * MAX_STRIPS]


# Draws that wait for an accepted trial, as columns.
cdef struct Trials:
    double a[ROOM]
    double c[ROOM]
    double edge[ROOM]
    double x_minus[ROOM]
    double x_plus[ROOM]
    double tail[ROOM]
    double height[ROOM]
    # The next four describe a space-like element; see particles/flux.pxd.
    # A draw in a bin instead keeps the bin's origin in `threshold` and its span in `s0`.
    double threshold[ROOM]
    double s0[ROOM]
    double s[ROOM]
    double interval[ROOM]
    uint64_t ticket[ROOM]  # the draw's random word; see random/tickets.pxd
    uint64_t slot[ROOM]
    Aligned aligned


# How many leading columns of Trials differ from draw to draw. ONE_LAW reads one vector for all.
cdef enum Layout:
    ONE_LAW = 0
    OWN_LAWS = 7
    OWN_BINS = 9
    OWN_FLUXES = 11


# Parameters as the caller gave them.
cdef struct Gases:
    const double* mass
    const double* T
    const double* mu
    const double* q
    bint kinetic  # `mu` holds mu - m


# A caller's optional parameters, and the results of scaling; see laws/cold.pxd and laws/bins.pxd.
cdef struct Extras:
    const double* low  # the bounds of |p|, or NULL
    const double* high
    double unit[ROOM]  # takes the place of T
    double moving[ROOM]  # 0 for a particle at rest, else 1
    double top[ROOM]  # `high`, capped at the Fermi momentum if T = 0
    Aligned aligned


cdef struct Frames:
    double u[3][ROOM]  # in: the flow, as gamma v or as v; out: gamma v
    double sigma[4][ROOM]  # in: the covariant surface element
    double boost[ROOM]  # 1/(gamma + 1)
    double s0[ROOM]  # the element's time component in the rest frame of the matter
    double s[ROOM]  # the length of the element's space part in that frame
    double axis[3][ROOM]  # the direction of the space part
    double interval[ROOM]  # s^2 - s0^2, which is positive for a space-like element
    double status[ROOM]  # the flow's status code
    Aligned aligned


# One draw through a space-like element, with its envelope; see particles/flux_envelope.pxd.
cdef struct Crossing:
    ScaledLaw law
    double s0
    double s
    double interval
    double threshold
    double width  # the width of the flat piece
    double tail
    double height


# The random numbers that fix the directions of momenta; see Direction in particles/frames.pxd.
cdef struct Directions:
    double u[ROOM]
    double x[ROOM]
    double y[ROOM]
    Aligned aligned


# The default tables' grid, in which a law's cell is found without a search; see
# docs/internals/tables.md.
cdef enum:
    ROWS = 48
    PIVOT = 4  # the m/T at which cells switch from a heavier to a lighter node
    BOSE_COLUMNS = 48
    DILUTE_COLUMNS = 12
    EDGE_STEPS = 20  # columns for each unit of sqrt(1 + edge)
    LAST_EDGE = 15
    FERMI_COLUMNS = DILUTE_COLUMNS + 3 * EDGE_STEPS + 1
    COLUMNS = BOSE_COLUMNS + 1 + FERMI_COLUMNS


# The entry points of kernels/, for one instruction set.
cdef struct Kernels:
    void (*words)(const Key*, uint64_t, int, int, void*) noexcept nogil
    int64_t (*draw_strips)(
        const ScaledLaw*, const Strips*, uint64_t, const uint64_t*, double, double*, int
    ) noexcept nogil
    int64_t (*draw_blocks)(
        const ScaledLaw*, const Strips*, const Key*, uint64_t, Py_ssize_t, double, double*
    ) noexcept nogil
    int64_t (*draw_envelope)(Trials*, Layout, int, uint64_t, double, double*, int) noexcept nogil
    void (*densities)(const ScaledLaw*, double*, int) noexcept nogil
    void (*densities_in_bin)(const BinLaw*, double*, int) noexcept nogil
    void (*kinetic_energies)(double, double, double*, int) noexcept nogil
    void (*place_in_bin)(double, double, double*, int) noexcept nogil
    Fault (*check_extras)(const Gases*, const Extras*, int) noexcept nogil
    void (*scale_extras)(const Gases*, Extras*, Trials*, int) noexcept nogil
    void (*bin_envelopes)(Trials*, int, int) noexcept nogil
    Fault (*check_gases)(const Gases*, int) noexcept nogil
    void (*scale_gases)(const Gases*, Trials*, int) noexcept nogil
    void (*look_up)(const Envelope*, const double*, Trials*, int, int) noexcept nogil
    bint (*plain_frames)(const Frames*, bint, int) noexcept nogil
    int (*rest_frames)(Frames*, bint, int) noexcept nogil
    Fault (*check_frames)(const Frames*, const Trials*, Layout, int) noexcept nogil
    int (*flux_envelopes)(const Frames*, const Trials*, Layout, int, Trials*, int) noexcept nogil
    double (*draw_crossing)(const Crossing*, uint64_t, uint64_t) noexcept nogil
    void (*directions)(uint64_t, const uint64_t*, Directions*, int) noexcept nogil
    void (*orient)(
        const Frames*, uint64_t, const uint64_t*, const double*, const double*, const double*,
        double*, int,
    ) noexcept nogil
    const void* hadrons  # the HadronKernels of hadrons/batch.pxd
    const void* fluids  # the FluidKernels of hadrons/fluid.pxd
