# The structs and formulas that the kernels share with the set-up of a fluid and its viscosity.
# docs/guides/viscosity.md defines the medium and the three corrections: PTB, linear and Grad.

from libc.stdint cimport int64_t, uint64_t

from ..simd.vector cimport less, maximum, minimum, select, splat, vec
from .batch cimport Batch


cdef enum:
    AXES = 5  # the most variables of a Chebyshev series
    MOST_ORDERS = 17  # the most polynomials along one axis of a series
    ABREAST = 4  # vectors of points that share the loads of each term of a series
    MOST_NODES = 10  # the most nodes along one axis of the Cooper-Frye integral
    TERMS = 4  # terms of a cell's weight in the Cooper-Frye integral
    MOMENTS = MOST_NODES * TERMS
    FEW_CELLS = 64  # cells handled at once, so that their rows of MOMENTS fit in the L1 cache
    PLAIN_SUMS = 3  # sums of `occupy` that have no factor of a charge
    BY_CHARGE = 9  # sums of `occupy` that are weighted by one or two charges
    ALL_SUMS = PLAIN_SUMS + BY_CHARGE
    FINEST = 32  # the finest level of a cell's quadrature over |p| ("sizes") and directions
    MOST_SIZES = 10 + 4 * FINEST
    MOST_DIRECTIONS = 2 * FINEST * (FINEST + 1)


cdef struct Correction:  # one cell's viscous correction, in its rest frame and in powers of GeV
    double tensor[6]  # xx, xy, xz, yy, yz, zz of PTB's map, or of delta's quadratic form in p
    # Bulk terms. PTB: none. Linear: Pi/K and c Pi/K. Grad: the factors of m^2, BE, SE and QE.
    double terms[4]


cdef struct Kinds:  # species as columns, which are padded to whole vectors
    const double* mass
    const double* q
    const double* states
    const double* charges[3]  # B, S and Q
    int count


cdef struct States:  # thermodynamic states of the medium that share one T
    double beta
    const double* alphas  # per state: mu/T for B, S and Q, and a shift of every (m - mu)/T
    int count
    # Scratch space for BY_CHARGE + count padded rows over the species, and 1 + k rows over the
    # Lorentz factors, where k is the largest number of species with the same mass.
    double* room


# Chebyshev polynomials of several variables. A term is the product of an outer factor, along axes
# 0, 1 and 4, and an inner one along axes 2 and 3. Many terms share each factor.
cdef struct Series:
    const int64_t* degrees  # a row of AXES for each factor, with the outer ones first
    const int64_t* pairs  # the indices of each term's two factors
    const double* coefficients  # a row of outputs for each term
    int factors
    int outer_factors
    int terms
    int outputs
    int logarithms  # the number of leading outputs that are logarithms
    int orders[AXES]


cdef struct Weights:  # the weights of up to FEW_CELLS cells in the Cooper-Frye integral
    double terms[FEW_CELLS][TERMS]
    double x[FEW_CELLS]  # x and y are 1/T and mu, scaled to [-1, 1]
    double y[FEW_CELLS]
    int64_t places[FEW_CELLS]  # grid index of the speed v0 above which the terms in s apply
    int count


cdef struct Ray:  # a direction n of the momentum in equilibrium, with p = |p| n
    double along  # |(space part of the element).(final momentum)| / |p|
    double stretch  # (final momentum)^2 / p^2
    double shear  # n.tensor.n
    double too_slow  # with PTB, the (m/p)^2 above which the flux depends on s0 alone


cdef struct Site:  # a cell, and the nodes of its quadrature
    const Correction* correction  # NULL for PTB
    bint is_grad
    double T
    double mu[3]
    double s0
    double bound
    double weight
    int size_count
    int ray_count
    double sinh[MOST_SIZES]  # at each node, |p| is proportional to sinh, and d|p| to cosh
    double cosh[MOST_SIZES]
    Ray rays[MOST_DIRECTIONS]


# The entry points of kernels/viscous.pyx, medium.pyx, series.pyx and columns.pyx, for one
# instruction set.
cdef struct FluidKernels:
    void (*mapped_momenta)(Batch*, const uint64_t*) noexcept nogil
    void (*weighted_momenta)(
        Batch*, const uint64_t*, const double*, const double*, const double*
    ) noexcept nogil
    void (*add_chances)(const Site*, const Kinds*, double*, double*) noexcept nogil
    void (*occupy)(const Kinds*, const States*, const double*, int, int, double*) noexcept nogil
    void (*exp_series)(const Series*, const double*, double*, double*) noexcept nogil
    void (*add_moments)(const Weights*, int, double*) noexcept nogil
    void (*apply_formula)(int, double*, int) noexcept nogil


cdef inline void contract(const vec* tensor, const vec* p, vec* out) noexcept nogil:
    out[0] = tensor[0] * p[0] + tensor[1] * p[1] + tensor[2] * p[2]
    out[1] = tensor[1] * p[0] + tensor[3] * p[1] + tensor[4] * p[2]
    out[2] = tensor[2] * p[0] + tensor[4] * p[1] + tensor[5] * p[2]


cdef inline vec dot(const vec* a, const vec* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline vec squared_norm(const vec* t) noexcept nogil:
    return t[0] * t[0] + t[3] * t[3] + t[5] * t[5] + 2.0 * (t[1] * t[1] + t[2] * t[2] + t[4] * t[4])


cdef inline vec paired_flux(vec s0, vec along) noexcept nogil:
    """Return the mean of max(s0 + along, 0) and max(s0 - along, 0), for along >= 0.

    Each correction is even in p, so p and -p can share a candidate. With along = s, the length of
    the element's space part, the result bounds the flux at any velocity.
    """
    return maximum(maximum(s0, 0.5 * (s0 + along)), splat(0.0))


cdef inline vec enhancement(vec grown, vec q) noexcept nogil:
    """Return 1 - q f, given grown = expm1((E - mu)/T)."""
    return (grown + 1.0) / maximum(grown + (1.0 + q), splat(1e-100))


cdef inline vec bulk_term(vec bulk, vec shift, vec square, vec energy) noexcept nogil:
    return bulk * square / (3.0 * energy) - shift * energy


cdef inline vec grad_term(vec of_mass, vec of_energy, vec mass, vec energy) noexcept nogil:
    """Return Grad's bulk term without its part in p^2, which Correction.tensor holds.

    `of_energy` is the factor of E, summed over the charges.
    """
    return of_mass * mass * mass + of_energy * energy


cdef inline vec half_weight(vec delta) noexcept nogil:
    """Return (1 + delta)/2, with delta clipped to [-1, 1]."""
    return 0.5 + 0.5 * minimum(maximum(delta, splat(-1.0)), splat(1.0))


cdef inline vec sign_of(vec x) noexcept nogil:
    return select(less(x, splat(0.0)), splat(-1.0), splat(1.0))
