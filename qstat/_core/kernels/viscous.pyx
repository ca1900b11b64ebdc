"""Viscous corrections to the momenta of candidates (trial hadrons), and the mean share kept.

PTB is the momentum map of Pratt, Torrieri and Bernhard; docs/guides/viscosity.md has the formulas.

The corrections are even in the momentum, so one candidate stands for both p and -p. It is kept with
their mean outward flux over its value at the speed of light, and then takes one sign in proportion
to the flux. With PTB a time-like cell loses no candidate. The other two forms draw twice as many,
and keep the share (1 + delta)/2. These bounds hold for any stress.
"""

from libc.stdint cimport uint64_t

from ..hadrons.batch cimport Batch
from ..hadrons.fluid cimport (
    MOST_SIZES, Kinds, Ray, Site, bulk_term, contract, dot, enhancement, grad_term, half_weight,
    paired_flux, sign_of,
)
from ..laws.density cimport energy_of, kinetic_of
from ..particles.frames cimport Frame, boost, isotropic_drop, point
from ..simd.vector cimport (
    LANES, Aligned, absolute, equal, expm1, first_lanes, lanes, less, load, load_pairs, maximum,
    open_unit, select, splat, sqrt, store, store_rows, uload, vec, vectors,
)
from ..structs cimport ROOM, WIDEST, Directions


cdef struct Momenta:  # in the rest frame, in units of the bounding T
    double p[3][ROOM]
    double energy[ROOM]
    Aligned aligned


cdef struct Known:  # a cache of mapped_chances for the last WIDEST species
    double a[WIDEST]
    double scale[WIDEST]
    double chances[MOST_SIZES][WIDEST]
    Aligned aligned


cdef inline void load_correction(const uint64_t* at, int pairs, vec* fields) noexcept nogil:
    cdef int k
    for k in range(pairs):
        load_pairs(at, 2 * k, fields + 2 * k, fields + 2 * k + 1)


cdef inline void isotropic(
    const Batch* batch, const Directions* drawn, Py_ssize_t i, vec* p
) noexcept nogil:
    cdef vec drop = isotropic_drop(load(drawn.u + i))
    point(load(batch.size + i), drop, load(drawn.x + i), load(drawn.y + i), p)


cdef inline void cross(Batch* batch, Momenta* momenta) noexcept nogil:
    """Weight each candidate by the mean flux of p and -p, choose a sign by its flux, and boost.

    One deviate decides both the sign and the keeping, so no later stage may change the chance.
    """
    cdef Frame frame
    cdef vec p[3]
    cdef vec s0, s, along, forward, bound, chance, sign, energy, T
    cdef Py_ssize_t i, k, axis
    for k in range(vectors(batch.padded)):
        i = k * LANES
        for axis in range(3):
            p[axis] = load(momenta.p[axis] + i)
            frame.axis[axis] = load(batch.frames.axis[axis] + i)
        s0 = load(batch.frames.s0 + i)
        s = load(batch.frames.s + i)
        along = s * dot(frame.axis, p) / load(momenta.energy + i)
        bound = maximum(paired_flux(s0, s), splat(1e-300))
        chance = load(batch.now.chance + i) / bound
        forward = 0.5 * chance * maximum(s0 + absolute(along), splat(0.0))
        store(batch.now.chance + i, chance * paired_flux(s0, absolute(along)))
        sign = sign_of(along)
        sign = select(less(open_unit(uload(batch.now.words[3] + i)), forward), sign, -sign)
        for axis in range(3):
            store(momenta.p[axis] + i, sign * p[axis])
    for k in range(vectors(batch.padded)):
        i = k * LANES
        for axis in range(3):
            p[axis] = load(momenta.p[axis] + i)
            frame.u[axis] = load(batch.frames.u[axis] + i)
        frame.boost = load(batch.frames.boost + i)
        energy = boost(&frame, load(batch.a + i), load(momenta.energy + i), p)
        T = load(batch.now.T + i)
        store_rows(batch.p + 4 * i, energy * T, p[0] * T, p[1] * T, p[2] * T)


cdef void mapped_momenta(Batch* batch, const uint64_t* corrections) noexcept nogil:
    """Draw directions and apply the PTB map. `corrections` has each candidate's tensor address."""
    cdef Directions drawn
    cdef Momenta momenta
    cdef vec tensor[6]
    cdef vec p[3]
    cdef vec mapped[3]
    cdef vec a
    cdef Py_ssize_t i, k, axis
    batch.kernels.directions(batch.cipher, batch.tickets, &drawn, batch.padded)
    for k in range(vectors(batch.padded)):
        i = k * LANES
        isotropic(batch, &drawn, i, p)
        load_correction(corrections + i, 3, tensor)
        contract(tensor, p, mapped)
        for axis in range(3):
            store(momenta.p[axis] + i, mapped[axis])
        a = load(batch.a + i)
        store(momenta.energy + i, sqrt(dot(mapped, mapped) + a * a))
    cross(batch, &momenta)


cdef void weighted_momenta(
    Batch* batch, const uint64_t* corrections, const double* own_T, const double* own_mu,
    const double* of_energy,
) noexcept nogil:
    """Draw directions, and multiply the chance by (1 + delta)/2. Candidates come at twice the rate.

    delta is Grad's correction, or the linear one if `of_energy` is NULL.
    """
    cdef Directions drawn
    cdef Momenta momenta
    cdef double factors[ROOM]
    cdef vec fields[8]
    cdef vec p[3]
    cdef vec stressed[3]
    cdef vec size, energy, T, excess, delta
    cdef Py_ssize_t i, k, axis
    batch.kernels.directions(batch.cipher, batch.tickets, &drawn, batch.padded)
    for k in range(vectors(batch.padded)):
        i = k * LANES
        size = load(batch.size + i)
        energy = energy_of(load(batch.a + i), size)
        store(momenta.energy + i, energy)
        excess = load(batch.now.T + i) * kinetic_of(load(batch.a + i), size, energy)
        excess = excess + (load(batch.now.mass + i) - load(own_mu + i))
        store(factors + i, excess / load(own_T + i))
    for k in range(vectors(batch.padded)):
        i = k * LANES
        store(factors + i, enhancement(expm1(load(factors + i)), load(batch.now.q + i)))
    for k in range(vectors(batch.padded)):
        i = k * LANES
        isotropic(batch, &drawn, i, p)
        load_correction(corrections + i, 4, fields)
        contract(fields, p, stressed)
        for axis in range(3):
            store(momenta.p[axis] + i, p[axis])
        size = load(batch.size + i)
        T = load(batch.now.T + i)
        energy = load(momenta.energy + i)
        if of_energy:
            delta = grad_term(fields[6] * T, load(of_energy + i), load(batch.a + i), energy)
        else:
            delta = bulk_term(fields[6], fields[7], size * size, energy)
        delta = load(factors + i) * T * (T * dot(p, stressed) + delta)
        store(batch.now.chance + i, load(batch.now.chance + i) * half_weight(delta))
    cross(batch, &momenta)


cdef inline vec mapped_chances(const Site* site, vec a, vec p) noexcept nogil:
    cdef vec total = splat(0.0), inverse = a * a / (p * p), s0 = splat(site.s0)
    cdef vec slow = paired_flux(s0, splat(0.0))
    cdef const Ray* ray
    cdef int j
    for j in range(site.ray_count):
        ray = &site.rays[j]
        if lanes(less(splat(ray.too_slow), inverse)) == first_lanes(LANES):
            total = total + slow
        else:
            total = total + paired_flux(s0, splat(ray.along) / sqrt(inverse + ray.stretch))
    return total


cdef inline vec weighted_chances(
    const Site* site, vec a, vec of_energy, vec p, vec energy, vec factor
) noexcept nogil:
    cdef const double* terms = &site.correction.terms[0]
    cdef vec bulk, total = splat(0.0), speed = p / energy, s0 = splat(site.s0)
    cdef vec shear = factor * (site.T * site.T) * p * p
    if site.is_grad:
        bulk = grad_term(splat(terms[0] * site.T), of_energy, a, energy)
    else:
        bulk = bulk_term(splat(terms[0]), splat(terms[1]), p * p, energy)
    bulk = factor * site.T * bulk
    cdef const Ray* ray
    cdef int j
    for j in range(site.ray_count):
        ray = &site.rays[j]
        total = total + paired_flux(s0, ray.along * speed) * half_weight(bulk + ray.shear * shear)
    return total


cdef void add_chances(
    const Site* site, const Kinds* kinds, double* candidates, double* kept
) noexcept nogil:
    """Add one cell's mean numbers of candidates and hadrons per species, up to a common factor.

    With PTB the loop is fastest if species that lie WIDEST places apart have equal masses.
    """
    cdef Known known
    cdef bint is_known
    cdef vec zero = splat(0.0), one = splat(1.0)
    cdef vec a, q, gap, depth, scale, p, energy, grown, number, every, some, chances, of_energy
    cdef Py_ssize_t i, j, k, axis, slot
    for k in range(vectors(kinds.count)):
        i, slot = k * LANES, k * LANES % WIDEST
        a = load(kinds.mass + i) * (1.0 / site.T)
        q = load(kinds.q + i)
        gap, of_energy = a, zero
        for axis in range(3):
            gap = gap - load(kinds.charges[axis] + i) * (site.mu[axis] / site.T)
            if site.is_grad:
                of_energy += load(kinds.charges[axis] + i) * site.correction.terms[1 + axis]
        depth = 1.0 + 0.1 * maximum(-gap, zero)
        scale = 0.5 * sqrt(depth * (a + depth))
        is_known = i >= WIDEST and first_lanes(LANES) == (
            lanes(equal(a, load(known.a + slot))) & lanes(equal(scale, load(known.scale + slot)))
        )
        store(known.a + slot, a)
        store(known.scale + slot, scale)
        for j in range(0 if is_known or site.correction else site.size_count):
            store(known.chances[j] + slot, mapped_chances(site, a, scale * site.sinh[j]))
        every, some = zero, zero
        for j in range(site.size_count):
            p = scale * site.sinh[j]
            energy = energy_of(a, p)
            grown = expm1(kinetic_of(a, p, energy) + gap)
            number = p * p * site.cosh[j] / maximum(grown + (one + q), splat(1e-100))
            if site.correction:
                chances = weighted_chances(site, a, of_energy, p, energy, enhancement(grown, q))
            else:
                chances = load(known.chances[j] + slot)
            every = every + number
            some = some + number * chances
        scale = scale * site.weight
        store(candidates + i, load(candidates + i) + scale * every)
        some = some * (1.0 / (site.bound * site.ray_count))
        store(kept + i, load(kept + i) + scale * some)
