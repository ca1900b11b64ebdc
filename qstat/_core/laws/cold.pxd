# Checks and scaling that reduce every allowed gas, down to T = 0, to a law that the kernels know.
#
# `excess` is mu - m. Once T is below 2^-50 excess, the Fermi edge is as sharp as a double can
# show, so that temperature stands in for every lower one. At T = 0 a gas without a Fermi sphere is
# at rest: its momentum is drawn from a placeholder law, in units of its mass, and then set to 0.

from ..simd.vector cimport at_most, equal, less, mask, maximum, select, splat, vec
from .domain cimport first_fault, is_warm, not_too_heavy, not_too_light


cdef struct Scaled:
    vec unit  # T, or what stands in for it
    vec a
    vec gap
    vec moving  # 0 at rest, else 1


cdef inline vec fermi_energy(vec excess, vec q) noexcept nogil:
    """Return the Fermi kinetic energy mu - m, or 0 for a gas without a Fermi sphere."""
    return select(less(splat(0.0), q), maximum(excess, splat(0.0)), splat(0.0))


cdef inline vec cold_status(vec mass, vec T, vec mu, vec excess, vec q) noexcept nogil:
    """Check a gas as gas_status does, but down to T = 0. `mu` is as the caller gave it."""
    cdef vec zero = splat(0.0), sphere = fermi_energy(excess, q)
    cdef mask frozen = equal(T, zero), held = not_too_heavy(mass, maximum(T, sphere))
    cdef mask resolved = at_most(splat(1e-260), sphere) & held
    return first_fault(
        mass, mu, excess, q,
        is_warm(T) | frozen | (less(zero, T) & less(T, splat(1.0)) & less(zero, sphere)),
        not_too_light(mass, T) & (held | frozen),
        equal(sphere, zero) | (at_most(sphere, splat(1e293)) & (is_warm(T) | resolved)),
    )


cdef inline Scaled scale_gas(vec mass, vec T, vec excess, vec q) noexcept nogil:
    cdef vec zero = splat(0.0), one = splat(1.0)
    cdef vec unit = maximum(T, fermi_energy(excess, q) * (1.0 / 1125899906842624.0))
    cdef mask moving = less(zero, unit)
    unit = select(moving, unit, select(less(zero, mass), mass, one))
    return Scaled(
        unit, mass / unit, select(moving, zero - excess, zero) / unit, select(moving, one, zero)
    )
