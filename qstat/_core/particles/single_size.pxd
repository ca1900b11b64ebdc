# The rejection loop for one particle. The result matches a batch's bit for bit.

from libc.stdint cimport uint64_t

from ..laws.density cimport ScaledLaws, energy_of, phase_space
from ..laws.rejection.trial cimport (
    Envelopes, Deviates, Trial, propose, rejected_lanes, tail_momentum, deviates_of_attempts,
    total_area,
)
from ..simd.vector cimport LANES, first_lanes, lanes, log, lowest_bit, select, store, vec
from .flux cimport Elements, flux_weight


cdef inline double size_under(
    const Envelopes* hat, const ScaledLaws* laws, const Elements* element, uint64_t cipher,
    uint64_t ticket,
) noexcept nogil:
    """Draw |p|/T by the paper's loop, one trial in each lane. `element` is space-like, or NULL."""
    cdef vec p, energy, bound, y_inf = total_area(hat)
    cdef vec tails = y_inf / hat.tail
    cdef double sizes[LANES]
    cdef Deviates deviates
    cdef Trial trial
    cdef unsigned int accepted
    cdef uint64_t attempt = 0
    while True:
        deviates = deviates_of_attempts(y_inf, tails, cipher, ticket, attempt)
        trial = propose(hat, &deviates)
        if LANES > 1 or lanes(trial.in_tail):
            p = tail_momentum(hat.x_plus, hat.tail, log(deviates.beyond))
            trial.p = select(trial.in_tail, p, trial.p)
        p = element.threshold + trial.p if element else trial.p
        energy = energy_of(laws.a, p)
        bound = trial.scale * phase_space(laws, p, energy)
        if element:
            bound = bound * flux_weight(element, trial.p, energy)
        accepted = rejected_lanes(laws, p, energy, trial.level, bound) ^ first_lanes(LANES)
        if accepted:
            store(sizes, p)
            return sizes[lowest_bit(accepted)]
        attempt += LANES
