# The text of each status, for compiled callers. Python has its own messages, which give values.

from . cimport status


cdef inline const char* message_of(int code) noexcept nogil:
    if code == status.OK:
        return b"no error"
    if code == status.BAD_MASS:
        return b"mass must be finite and not negative"
    if code == status.BAD_TEMPERATURE:
        return b"T must be positive and finite, from 1e-280 to 1e280; with kinetic_mu it may be 0"
    if code == status.BAD_MU:
        return b"mu must be finite"
    if code == status.BAD_STATISTICS:
        return b"statistics must be BOSE, BOLTZMANN or FERMI"
    if code == status.BAD_RATIO:
        return b"mass/T must be 0 or from 1e-12 to 1e30, with mass at most 1e293"
    if code == status.CONDENSED:
        return b"bosons need mu <= mass"
    if code == status.TOO_DEGENERATE:
        return (
            b"fermions need (mu - mass)/T <= 1e9; "
            b"kinetic_mu may be from 1e-260 to 1e293, and at least 1e-30 of the mass"
        )
    if code == status.BAD_FLOW:
        return b"u must be finite with |u| <= 1e8"
    if code == status.BAD_SURFACE:
        return b"dsigma must be finite"
    if code == status.NO_FLUX:
        return b"dsigma emits nothing: p.dsigma <= 0 for every particle"
    if code == status.FAINT_FLUX:
        return b"dsigma emits too little to sample"
    if code == status.BAD_WEIGHT:
        return b"weight must be NUMBER or ENERGY"
    if code == status.BAD_ARGUMENT:
        return b"a pointer is NULL, a count is negative or an option is unknown"
    if code == status.NOT_PREPARED:
        return b"the law has not been prepared"
    if code == status.NO_MEMORY:
        return b"out of memory"
    if code == status.BAD_BOUNDS:
        return b"the bounds need 0 <= low <= high, and a draw needs low < high"
    if code == status.EMPTY_BOUNDS:
        return b"the bounds hold no particle, or high is below 1e-60 T, or low is over 1e9 T out"
    if code == status.BAD_DENSITY:
        return b"number_density must be finite and not negative"
    if code == status.ABOVE_CRITICAL:
        return b"number_density exceeds the critical density of bosons: the rest would condense"
    if code == status.BAD_STATE:
        return b"the state is damaged, or is not a saved stream"
    if code == status.NEWER_STATE:
        return b"the stream was saved by a newer qstat: upgrade to resume it"
    if code == status.CANNOT_SAVE:
        return b"a stream from a bitgen cannot be saved: save that generator instead"
    return b"unknown status"
