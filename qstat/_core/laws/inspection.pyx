"""Python access to the kernels' bounds and elementary functions, so that tests can check them.

Momenta are in units of T.
"""

from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport expm1, log, unit_circle, vec
from ..structs cimport ONE_LAW, Extras, Frames, Gases, Strips, Trials
from .density cimport ScaledLaws, energy_of, kinetic_of, inverse_occupation, spread
from .one_law cimport PreparedLaw, spread_law
from .rejection.grid cimport default_cells
from .rejection.trial cimport rejected_lanes


def strips_of(PreparedLaw law not None):
    """Return the area of one strip, and all the law's packed strips as bytes."""
    law.reach(law.prepared.strips_from + 1)
    cdef Strips* strips = law.prepared.strips
    return strips.area, (<char*>strips.cells)[:2 * strips.count * sizeof(double)]


def looked_up(double mass, double T, double mu, double q, int weight):
    """Return x_minus, x_plus, 1/lambda and height of qstat.sample's envelope for a valid gas."""
    cdef Gases gases = Gases(&mass, &T, &mu, &q, False)
    cdef Trials trials
    kernels_for(1).scale_gases(&gases, &trials, 1)
    kernels_for(1).look_up(default_cells(weight), &q, &trials, weight, 1)
    return trials.x_minus[0], trials.x_plus[0], trials.tail[0], trials.height[0]


def looked_up_bin(
    double mass, double T, double excess, double q, int weight, double low, double high
):
    """Return x_minus, x_plus, 1/lambda and height of the envelope over the positions in a bin."""
    cdef Gases gases = Gases(&mass, &T, &excess, &q, True)
    cdef Extras extras
    cdef Trials trials
    extras.low, extras.high = &low, &high
    kernels_for(1).scale_extras(&gases, &extras, &trials, 1)
    kernels_for(1).look_up(default_cells(weight), &q, &trials, weight, 1)
    kernels_for(1).bin_envelopes(&trials, weight, 1)
    return trials.x_minus[0], trials.x_plus[0], trials.tail[0], trials.height[0]


def flux_envelope(PreparedLaw law not None, double s0):
    """Return the envelope's threshold, flat width, 1/lambda, height for dsigma = (s0, 0, 0, 1)."""
    cdef Frames frames
    cdef Trials source, target
    frames.s0[0], frames.s[0], frames.interval[0] = s0, 1.0, (1.0 - s0) * (1.0 + s0)
    source.ticket[0] = 0
    spread_law(&law.prepared, &source)
    if not kernels_for(1).flux_envelopes(
        &frames, &source, ONE_LAW, law.prepared.law.weight, &target, 1
    ):
        raise ValueError(f"s0={s0} is not space-like")
    return target.threshold[0], target.x_plus[0], target.tail[0], target.height[0]


def verdicts(PreparedLaw law not None, double p, double ratio):
    """Return whether the kernels reject a trial at p, and whether the exact test does.

    The trial's bound is `ratio` times the least bound that the exact test accepts.
    """
    cdef ScaledLaws laws = spread(&law.prepared.law)
    cdef vec energy = energy_of(laws.a, p)
    cdef vec due = 0.3 * inverse_occupation(&laws, kinetic_of(laws.a, p, energy))
    return bool(rejected_lanes(&laws, p, energy, 0.3, ratio * due)), ratio * due < due


def own_expm1(double x):
    return expm1(x)


def own_log(double x):
    return log(x)


def own_circle(unsigned long long word):
    cdef vec x, y
    unit_circle(word, &x, &y)
    return x, y
