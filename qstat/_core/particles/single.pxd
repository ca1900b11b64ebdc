# One particle in straight scalar code, with the bits that a batch would give it.

from libc.stdint cimport uint64_t

from ..laws.density cimport Laws, energy_of, phase_space
from ..laws.rejection.cells cimport cell_address, cell_envelopes
from ..laws.rejection.trial cimport (
    Envelopes, Toss, Trial, propose, rejected_lanes, tail_momentum, toss, total_area,
)
from ..simd.vector cimport log, vec
from ..structs cimport Envelope
from .frames cimport (
    Direction, Frame, boost, isotropic_drop, point, polar_drop, set_element, set_flow, turn,
)


cdef inline vec size_under(
    const Envelopes* hat, const Laws* laws, uint64_t cipher, uint64_t ticket
) noexcept nogil:
    """|p|/T, by the paper's loop."""
    cdef vec energy, y_inf = total_area(hat)
    cdef vec tails = y_inf / hat.tail
    cdef Toss tossed
    cdef Trial trial
    cdef uint64_t attempt = 0
    while True:
        tossed = toss(y_inf, tails, cipher, ticket, attempt)
        trial = propose(hat, &tossed)
        if trial.in_tail:
            trial.p = tail_momentum(hat.x_plus, hat.tail, log(tossed.beyond))
        energy = energy_of(laws.a, trial.p)
        if not rejected_lanes(
            laws, trial.p, energy, trial.level, trial.scale * phase_space(laws, trial.p, energy)
        ):
            return trial.p
        attempt += 1


cdef inline vec size_from_cells(
    const Envelope* cells, const Laws* laws, vec q, uint64_t cipher, uint64_t ticket
) noexcept nogil:
    """The same under the envelope from a default table."""
    cdef uint64_t at = cell_address(cells, laws, q)
    cdef Envelopes hat = cell_envelopes(&at, laws)
    return size_under(&hat, laws, cipher, ticket)


cdef inline void set_frame(Frame* frame, const double* u, const double* dsigma) noexcept nogil:
    cdef int axis
    for axis in range(3):
        frame.u[axis] = u[axis]
    set_element(frame, set_flow(frame, False), <const vec*>dsigma)


cdef inline void write_four_momentum(
    const Frame* frame, const Direction* direction, vec a, vec size, double unit, double* out
) noexcept nogil:
    """Without a frame the gas is at rest."""
    cdef vec p[3]
    cdef vec drop, energy = energy_of(a, size)
    if frame:
        drop = polar_drop(frame.s0, frame.s, size, energy, direction.u)
    else:
        drop = isotropic_drop(direction.u)
    point(size, drop, direction.x, direction.y, p)
    if frame:
        turn(frame, p)
        energy = boost(frame, a, energy, p)
    out[0], out[1], out[2], out[3] = energy * unit, p[0] * unit, p[1] * unit, p[2] * unit
