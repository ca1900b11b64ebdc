"""Kernels for hadrons/formulas.pxd: elementary functions, and rest-frame quantities of cells."""

from ..hadrons cimport formulas
from ..hadrons.fluid cimport contract, dot, paired_flux, squared_norm
from ..simd.vector cimport (
    LANES, absolute, at_most, exp, expm1, less, load, log, maximum, select, splat, sqrt, store, vec,
    vectors,
)
from ..structs cimport BATCH


cdef inline vec floored_log(vec x) noexcept nogil:
    return log(maximum(splat(1e-300), x))


cdef inline void load_columns(const double* first, int count, vec* v) noexcept nogil:
    cdef int j
    for j in range(count):
        v[j] = load(first + j * BATCH)


cdef inline void store_columns(double* first, int count, const vec* v) noexcept nogil:
    cdef int j
    for j in range(count):
        store(first + j * BATCH, v[j])


cdef inline vec element_at_rest(const double* columns, vec* s0, vec* s) noexcept nogil:
    """Store the surface element's rest-frame time component s0 and spatial length s.

    Return s^2 - s0^2. A NaN in the input gives NaN.
    """
    cdef vec u[3]
    cdef vec sigma[4]
    load_columns(columns, 3, u)
    load_columns(columns + 3 * BATCH, 4, sigma)
    cdef vec interval = dot(sigma + 1, sigma + 1) - sigma[0] * sigma[0]
    s0[0] = sqrt(1.0 + dot(u, u)) * sigma[0] + dot(u, sigma + 1)
    s[0] = sqrt(maximum(splat(0.0), s0[0] * s0[0] + interval))
    return interval


cdef void measure_elements(int formula, double* columns, int n) noexcept nogil:
    cdef vec v[3]
    cdef vec s0, s, interval, zero = splat(0.0)
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        interval = element_at_rest(columns + i, &s0, &s)
        v[0], v[1], v[2] = s0, s, interval
        if formula == formulas.VOLUME:  # W of flux.pxd at the speed of light
            v[0] = select(less(zero, interval), (s0 + s) * (s0 + s) / (4.0 * s), maximum(zero, s0))
            v[1] = maximum(absolute(s0), s)
        elif formula == formulas.PAIRED_VOLUME:
            v[0], v[1] = paired_flux(s0, s), interval
        store_columns(columns + i, 3, v)
    if formula == formulas.VOLUME:
        columns += BATCH
        for k in range(vectors(n)):
            store(columns + k * LANES, floored_log(load(columns + k * LANES)) / splat(3.0))
        for k in range(vectors(n)):
            store(columns + k * LANES, exp(load(columns + k * LANES)))


cdef inline void shear_at_rest(double* columns, bint is_milne) noexcept nogil:
    """Boost the shear tensor to the rest frame, and remove its trace.

    Only the spatial components are used: projecting all ten would multiply their rounding errors
    by gamma^4. The rest serve to measure how far the tensor was from transverse and traceless.
    """
    cdef vec given[formulas.MOST_COLUMNS]
    cdef vec own[3]
    cdef vec mixed[3]
    load_columns(columns, 13 + 2 * is_milne, given)
    cdef vec* t = given + 4
    cdef vec* u = given + 10
    cdef vec one = splat(1.0), tiny = splat(1e-100), cosh = one, sinh = splat(0.0), tau
    cdef vec gamma = sqrt(1.0 + dot(u, u))
    cdef int j, row, column
    for j in range(3):
        own[j] = u[j]
    if is_milne:
        tau = sqrt((given[13] - given[14]) * (given[13] + given[14]))
        cosh = select(less(sinh, tau), given[13] / tau, cosh)
        sinh = select(less(sinh, tau), given[14] / tau, sinh)
        own[2] = cosh * u[2] - sinh * gamma

    # Derive the components with a time index from transversality.
    cdef vec inverse = one / (sqrt(1.0 + dot(own, own)) if is_milne else gamma)
    contract(t, own, mixed)
    for j in range(3):
        mixed[j] *= inverse
    cdef vec twice = dot(mixed, own) * inverse
    cdef vec off = absolute(given[0] - twice)
    for j in range(3):
        off = maximum(off, absolute(given[1 + j] - mixed[j]))
    off = off / maximum(sqrt(squared_norm(t) + 2.0 * dot(mixed, mixed) + twice * twice), tiny)
    if is_milne:
        t[5] = cosh * cosh * t[5] + 2.0 * cosh * sinh * mixed[2] + sinh * sinh * twice
        t[2], t[4] = cosh * t[2] + sinh * mixed[0], cosh * t[4] + sinh * mixed[1]

    # The boost acts on each index as 1 + u u/(gamma + 1). Apply its inverse.
    inverse = one / (gamma * (gamma + 1.0))
    contract(t, u, mixed)
    twice = 0.5 * dot(mixed, u) * inverse
    for j in range(3):
        mixed[j] = (mixed[j] - twice * u[j]) * inverse
    j = 0
    for row in range(3):
        for column in range(row, 3):
            t[j] -= u[row] * mixed[column] + mixed[row] * u[column]
            j += 1
    twice = t[0] + t[3] + t[5]
    off = maximum(off, absolute(twice) / maximum(sqrt(squared_norm(t)), tiny))
    twice *= 1.0 / 3.0
    t[0], t[3], t[5] = t[0] - twice, t[3] - twice, t[5] - twice
    store_columns(columns, 6, t)
    store(columns + 6 * BATCH, sqrt(squared_norm(t)))
    store(columns + 7 * BATCH, off)


cdef void apply_formula(int formula, double* columns, int n) noexcept nogil:
    cdef vec x
    cdef Py_ssize_t k
    if formula == formulas.EXP:
        for k in range(vectors(n)):
            x = load(columns + k * LANES)
            store(columns + k * LANES, select(at_most(x, splat(-700.0)), splat(0.0), exp(x)))
    elif formula == formulas.EXPM1:
        for k in range(vectors(n)):
            store(columns + k * LANES, expm1(load(columns + k * LANES)))
    elif formula == formulas.LOG:
        for k in range(vectors(n)):
            store(columns + k * LANES, floored_log(load(columns + k * LANES)))
    elif formula == formulas.REST_SHEAR or formula == formulas.REST_SHEAR_FROM_MILNE:
        for k in range(vectors(n)):
            shear_at_rest(columns + k * LANES, formula == formulas.REST_SHEAR_FROM_MILNE)
    else:
        measure_elements(formula, columns, n)
