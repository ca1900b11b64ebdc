"""The mean number that crosses a surface element, by mpmath and with no code from qstat."""

import itertools

import mpmath
import numpy as np

_RULE = list(zip(*np.polynomial.legendre.leggauss(12), strict=True))


def precise_flux(mass, T, mu=0.0, *, kinetic_mu=None, statistics, u=None, velocity=None, dsigma):
    """Return the flux, to 1e-12, for exactly these doubles.

    The element is boosted by a matrix, and max(p.dsigma, 0) is integrated over cos(theta) as it
    stands. Every difference that may cancel is taken with hundreds of digits.
    """
    with mpmath.workprec(700):
        m, T = mpmath.mpf(mass), mpmath.mpf(T)
        excess = mpmath.mpf(mu) - m if kinetic_mu is None else mpmath.mpf(kinetic_mu)
        s0, s = _at_rest(u, velocity, dsigma)

        def kinetic(p):
            return mpmath.hypot(p, m) - m

        def momentum(k):
            return mpmath.sqrt(k * (k + 2 * m)) if k > 0 else 0

        def occupation(k):
            if not T:
                return 1
            z = (k - excess) / T
            if statistics > 0 and z < -200:
                return 1
            with mpmath.workprec(80):
                return 1 / mpmath.expm1(z) if statistics < 0 else 1 / (mpmath.exp(z) + statistics)

        def outwards(speed):
            """Return the mean of max(s0 + s speed cos(theta), 0) over all directions."""
            if not s:
                return s0
            lowest = min(max(-s0 / (s * speed), -1), 1)
            return (s0 * (1 - lowest) + s * speed * (1 - lowest**2) / 2) / 2

        if s0 + s <= 0:
            return 0.0
        kink = m * abs(s0) / mpmath.sqrt(s * s - s0 * s0) if s > abs(s0) else 0
        low = kink if s0 < 0 else 0
        start = max(kinetic(low), excess if statistics > 0 else 0)
        high = momentum(start + 50 * T)
        marks = [kink, *(momentum(start + step * T) for step in range(-40, 51, 2))]
        marks += [high / 2**n for n in range(50 if statistics < 0 else 20)]
        marks = sorted({low, *(p for p in marks if low < p <= high)})
        total = 0
        for a, b in itertools.pairwise(marks):
            for node, weight in _RULE:
                p = a + (b - a) * (1 + mpmath.mpf(node)) / 2
                k = kinetic(p)
                total += (b - a) * float(weight) * p * p * occupation(k) * outwards(p / (k + m))
        return float(total / (4 * mpmath.pi**2))


def _at_rest(u, velocity, dsigma):
    """Return the element's time part, and the length of its space part, in the rest frame."""
    flow = mpmath.matrix([float(x) for x in (u if velocity is None else velocity)])
    if velocity is not None:
        flow /= mpmath.sqrt(1 - mpmath.norm(flow) ** 2)
    gamma = mpmath.sqrt(1 + mpmath.norm(flow) ** 2)
    boost = mpmath.matrix(4, 4)
    boost[0, 0], boost[1:, 0], boost[0, 1:] = gamma, flow, flow.T
    boost[1:, 1:] = mpmath.eye(3) + flow * flow.T / (gamma + 1)
    element = boost * mpmath.matrix([float(x) for x in dsigma])
    return element[0], mpmath.norm(element[1:, 0])
