# The allowed ranges of the parameters. Every entry point uses these checks.

from ..simd.vector cimport (
    LANES, absolute, at_most, equal, first_lanes, lanes, less, load, mask, select, splat, store,
    vec,
)
from ..status cimport (
    BAD_MASS, BAD_MU, BAD_RATIO, BAD_STATISTICS, BAD_TEMPERATURE, CONDENSED, OK, TOO_DEGENERATE,
    Fault,
)
from ..structs cimport Gases


cdef inline vec excess_at(const Gases* gases, Py_ssize_t i) noexcept nogil:
    """Return mu - m of the gases from index i on."""
    if gases.kinetic:
        return load(gases.mu + i)
    return load(gases.mu + i) - load(gases.mass + i)


cdef inline mask is_finite(vec x) noexcept nogil:
    return at_most(absolute(x), splat(1.7976931348623157e308))


cdef inline vec require(mask holds, int otherwise, vec status) noexcept nogil:
    return select(holds, status, splat(otherwise))


# Each limit has a slack of 1e-9, so that a value on the limit passes however it was rounded.
cdef inline mask not_too_light(vec mass, vec T) noexcept nogil:
    return at_most(T * (1e-12 / (1.0 + 1e-9)), mass) | equal(mass, splat(0.0))


cdef inline mask not_too_heavy(vec mass, vec scale) noexcept nogil:
    return at_most(mass, scale * (1e30 * (1.0 + 1e-9)))


cdef inline mask is_warm(vec T) noexcept nogil:
    return at_most(splat(1e-280), T) & at_most(T, splat(1e280))


cdef inline vec first_fault(
    vec mass, vec mu, vec excess, vec q, mask good_T, mask good_ratio, mask good_sphere
) noexcept nogil:
    """Return a status for each lane. Of several faults, the one tested last is reported."""
    cdef vec zero = splat(0.0)
    cdef vec status = require(at_most(q, zero) | good_sphere, TOO_DEGENERATE, splat(OK))
    status = require(at_most(zero, q) | at_most(excess, zero), CONDENSED, status)
    status = require(good_ratio & at_most(mass, splat(1e293)), BAD_RATIO, status)
    status = require(equal(q, zero) | equal(absolute(q), splat(1.0)), BAD_STATISTICS, status)
    status = require(is_finite(mu), BAD_MU, status)
    status = require(good_T, BAD_TEMPERATURE, status)
    return require(is_finite(mass) & at_most(zero, mass), BAD_MASS, status)


cdef inline vec gas_status(vec mass, vec T, vec mu, vec excess, vec q) noexcept nogil:
    """Return the status of a gas drawn in units of its own T. cold.pxd checks colder gases."""
    return first_fault(
        mass, mu, excess, q, is_warm(T), not_too_light(mass, T) & not_too_heavy(mass, T),
        at_most(excess, T * (1e9 * (1.0 + 1e-9))),
    )


cdef inline mask plainly_inside(vec mass, vec T, vec excess, vec q) noexcept nogil:
    """Test a quick sufficient condition for gas_status to be OK. Most gases pass."""
    cdef vec zero = splat(0.0)
    return (
        is_warm(T)
        & (at_most(T * 1e-12, mass) | equal(mass, zero)) & at_most(mass, T * 1e12)
        & at_most(splat(-1e308), excess) & at_most(excess, (q + 1.0) * (T * 4e8))
        & (equal(q, zero) | equal(absolute(q), splat(1.0)))
    )


cdef inline bint find_fault(vec status, int start, int n, Fault* fault) noexcept nogil:
    """Record the first fault among the elements from `start` to n, if there is one."""
    cdef double codes[LANES]
    cdef int lane = 0
    if not lanes(less(splat(OK), status)) & first_lanes(n - start):
        return False
    store(codes, status)
    while codes[lane] == OK:
        lane += 1
    fault.status = <int>codes[lane]
    fault.index = start + lane
    return True
