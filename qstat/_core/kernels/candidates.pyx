"""Kernels for a candidate's point in a blast wave, its mass, its chance and its rapidity.

A candidate is a trial hadron, and its chance is the probability of being kept (hadrons/batch.pxd).
"""

from libc.stdint cimport uint64_t

from ..hadrons.batch cimport Blast, Candidates, Masses
from ..hadrons.breit_wigner cimport inverse_excess, mass_of
from ..laws.density cimport ScaledLaws, energy_of, kinetic_of, inverse_occupation, scaled_laws
from ..particles.flux cimport Elements, flux_weight, threshold_of
from ..random.tickets cimport Purpose, expand
from ..simd.vector cimport (
    LANES, absolute, bits, expm1, from_bits, less, load, log, maximum, open_unit, select, splat,
    sqrt, store, uload, unit_circle, ustore, uvec, vec, vectors,
)
from ..structs cimport Frames


cdef inline vec hyperbolic(vec x, vec* cosh) noexcept nogil:
    """Return sinh(x), and store cosh(x) in `cosh`."""
    cdef vec grown = expm1(absolute(x))
    cdef vec shrunk = splat(1.0) / (grown + 1.0)
    cdef vec sinh = 0.5 * grown * (1.0 + shrunk)
    cosh[0] = sinh + shrunk
    return select(less(x, splat(0.0)), -sinh, sinh)


cdef inline void set_point(
    const Blast* blast, vec area, vec x, vec y, Candidates* now, Frames* frames, Py_ssize_t i
) noexcept nogil:
    """Store the point of the ellipse at the scaled radius r = sqrt(area).

    (x, y) is the direction on the unit circle, before stretching. For set_blast_flow, frames.u gets
    the unit normal to the ellipse of constant r, and frames.s0 gets ln(r^power).
    """
    store(now.x + i, blast.radius_x * sqrt(area) * x)
    store(now.y + i, blast.radius_y * sqrt(area) * y)
    x, y = x * blast.radius_y, y * blast.radius_x
    cdef vec scale = splat(1.0) / sqrt(x * x + y * y)
    store(frames.u[0] + i, x * scale)
    store(frames.u[1] + i, y * scale)
    store(frames.s0 + i, 0.5 * blast.power * log(area))


cdef inline vec set_blast_flow(
    const Blast* blast, bint is_velocity, Frames* frames, Py_ssize_t i
) noexcept nogil:
    """Scale the unit normal in frames.u to the flow's four-velocity, and return gamma."""
    cdef vec size, gamma, x = load(frames.u[0] + i), y = load(frames.u[1] + i)
    cdef vec flow = (
        blast.rho * (1.0 + expm1(load(frames.s0 + i))) * (1.0 + blast.rho2 * (x * x - y * y))
    )
    if is_velocity:
        gamma = splat(1.0) / sqrt((1.0 - flow) * (1.0 + flow))
        size = gamma * flow
    else:
        size = hyperbolic(flow, &gamma)
    store(frames.u[0] + i, x * size)
    store(frames.u[1] + i, y * size)
    return gamma


cdef void blast_cells(const Blast* blast, Candidates* now, Frames* frames, int n) noexcept nogil:
    """Draw uniform points of the ellipse, set the flow there, and set chance = gamma/gamma_max."""
    cdef vec x, y
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        unit_circle(uload(now.words[1] + i), &x, &y)
        set_point(blast, open_unit(uload(now.words[0] + i)), x, y, now, frames, i)
    for k in range(vectors(n)):
        i = k * LANES
        store(now.chance + i, set_blast_flow(blast, False, frames, i) * (1.0 / blast.gamma_max))


cdef void patch_cells(
    const Blast* blast, bint is_velocity, Candidates* now, Frames* frames, int n
) noexcept nogil:
    """Set the position, flow and chance of points that were drawn in patches of the ellipse.

    On entry, now.x, now.y and now.chance hold the area, slope and bound (see Patch in records.pxd).
    """
    cdef vec slope, share, x, y
    cdef uvec mirrors
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        slope = load(now.y + i)
        mirrors = uload(now.words[1] + i)
        share = splat(1.0) / (1.0 + slope * slope)  # proportional to d(angle)/d(slope)
        x = from_bits(bits((1.0 - slope) * (1.0 + slope) * share) ^ (mirrors << 63))
        y = from_bits(bits(2.0 * slope * share) ^ (mirrors >> 1 << 63))
        set_point(blast, load(now.x + i), x, y, now, frames, i)
        store(now.chance + i, share / load(now.chance + i))
    for k in range(vectors(n)):
        i = k * LANES
        store(now.chance + i, load(now.chance + i) * set_blast_flow(blast, is_velocity, frames, i))


cdef void weigh_fluxes(
    Candidates* now, const Frames* frames, const double* a, const double* sizes, int n
) noexcept nogil:
    """Multiply the chance by the flux weight W(p) of flux.pxd, over W at the speed of light."""
    cdef Elements element
    cdef vec p, fastest, own
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        element.s0 = load(frames.s0 + i)
        element.s = load(frames.s + i)
        element.interval = load(frames.interval + i)
        element.threshold = splat(0.0)
        fastest = flux_weight(&element, splat(1.0), splat(1.0))
        element.threshold = threshold_of(load(a + i), element.s0, element.interval)
        p = load(sizes + i)
        own = flux_weight(
            &element, maximum(p - element.threshold, splat(0.0)), energy_of(load(a + i), p)
        )
        store(now.chance + i, load(now.chance + i) * own / fastest)


cdef void weigh_laws(Candidates* now, const double* sizes, int n) noexcept nogil:
    """Multiply the chance by the ratio of the cell's occupation number to the bounding gas's."""
    cdef ScaledLaws bound, own
    cdef vec zero = splat(0.0)
    cdef vec mass, T, own_T, a, p, kinetic, gap, own_gap
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        mass = load(now.mass + i)
        T = load(now.T + i)
        own_T = load(now.own_T + i)
        a = mass / T
        p = load(sizes + i)
        kinetic = kinetic_of(a, p, energy_of(a, p))
        gap = (mass - load(now.mu + i)) / T
        own_gap = (mass - load(now.own_mu + i)) / own_T
        bound = scaled_laws(a, gap, load(now.q + i), 0)
        own = scaled_laws(a, own_gap, load(now.q + i), 0)
        store(
            now.chance + i,
            load(now.chance + i) * (1.0 + expm1(maximum(gap, zero) - maximum(own_gap, zero)))
            * inverse_occupation(&bound, kinetic) / inverse_occupation(&own, kinetic * T / own_T),
        )


cdef void weigh_masses(
    Candidates* now, const Masses* masses, double* a, const double* sizes, int n
) noexcept nogil:
    """Raise each mass from its bin's lower end to the drawn value, and reduce the chance."""
    cdef ScaledLaws law
    cdef vec g, width, low, mass, T, raised, p, before, after
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        g = load(masses.g + i)
        width = load(masses.width + i)
        low = load(now.mass + i)
        T = load(now.T + i)
        p = load(sizes + i)
        mass = maximum(mass_of(g, load(masses.pole + i), width), low)
        mass = select(less(splat(0.0), width), mass, low)
        raised = mass / T
        law = scaled_laws(load(a + i), (low - load(now.mu + i)) / T, load(now.q + i), 0)
        before = kinetic_of(law.a, p, energy_of(law.a, p))
        after = kinetic_of(raised, p, energy_of(raised, p)) + (mass - low) / T
        store(
            now.chance + i,
            load(now.chance + i) * inverse_occupation(&law, before)
            / (inverse_occupation(&law, after) * inverse_excess(g) * load(masses.bound + i)),
        )
        store(now.mass + i, mass)
        store(a + i, raised)


cdef void more_words(
    uint64_t cipher, const uint64_t* tickets, int purpose, int attempt, uint64_t* first,
    uint64_t* second, int n,
) noexcept nogil:
    cdef uvec one, other
    cdef Py_ssize_t k
    for k in range(vectors(n)):
        expand(cipher, uload(tickets + k * LANES), <Purpose>purpose, attempt, &one, &other)
        ustore(first + k * LANES, one)
        ustore(second + k * LANES, other)


cdef void rapidities(Candidates* now, int n) noexcept nogil:
    cdef vec rapidity, cosh
    cdef Py_ssize_t i, k
    for k in range(vectors(n)):
        i = k * LANES
        rapidity = load(now.span + i) * (2.0 * open_unit(uload(now.words[2] + i)) - 1.0)
        store(now.sinh + i, hyperbolic(rapidity, &cosh))
        store(now.cosh + i, cosh)
