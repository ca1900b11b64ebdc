"""The density of one law and its integrals from either end, on vectors of float64."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np

from qstat._core.laws.quadrature import Quadrature
from qstat._parameters import CheckedLaw
from qstat._support.arrays import Floats

_FAR = 660.0  # T above the edge, from where on the panels miss part of the tail
_TINY = 1e-270  # an integral below it may have lost digits to underflow


class Curve:
    """Momenta p are in the sampler's unit, and positions x = (p - low)/unit in the kernels'."""

    def __init__(self, law: CheckedLaw) -> None:
        self._law, self.unit = law, law.unit
        self.low, self.high = law.support
        self.origin, self._span = self.low / self.unit, (self.high - self.low) / self.unit
        # At T = 0 the support ends the sphere, so the edge of its stand-in is moved out of the way.
        gap = law.gap if law.T else 2 * law.gap
        self._sharpness = min(self.unit / law.T, 1e300) if law.T else 1.0
        self._quadrature = Quadrature(law.a, gap, law.q, law.weight, self.origin, self._span)
        self.dropped_exponent = self._quadrature.dropped_exponent
        self._edges = self._quadrature.edges
        panels = self._quadrature.integrals(self._edges[:-1], self._edges[1:])
        self._below = np.concatenate([[0.0], np.cumsum(panels)])
        self._above = np.concatenate([np.cumsum(panels[::-1])[::-1], [0.0]])
        self.total = float(self._below[-1])
        kinetic = self._quadrature.edge + _FAR
        self._far = math.sqrt(kinetic * (kinetic + 2 * law.a)) - self.origin

    def rule(self, parts: int = 1) -> tuple[Floats, Floats]:
        """Positions, and weights that add up to `total`."""
        panels = len(self._edges) - 1
        steps = np.arange(panels * parts + 1) / parts
        return self._quadrature.rule(np.interp(steps, np.arange(panels + 1), self._edges))

    def logpdf(self, p: Floats) -> Floats:
        log_norm = math.log(self.total) + math.log(self.unit)
        outside = (p < self.low) | (p > self.high)
        return np.where(outside, -np.inf, self._log_density(p / self.unit) - log_norm)

    def cdf(self, p: Floats) -> Floats:
        return np.minimum(self._lower(self._position(p)) / self.total, 1.0)

    def sf(self, p: Floats) -> Floats:
        x = self._position(p)
        result: Floats = np.minimum(self._upper(x) / self._above[0], 1.0)
        if np.count_nonzero(far := x > self._far):
            result[far] = np.exp(self._log_far(x[far]) - math.log(self.total))
        return result

    def logcdf(self, p: Floats) -> Floats:
        x = self._position(p)
        integral = self._lower(x)
        result: Floats = np.log(integral / self.total)
        if (tiny := (integral < _TINY * max(self.total, 1.0)) & (x > 0)).any():
            result[tiny] = self._log_near(x[tiny]) - math.log(self.total)
        most = integral > 0.5 * self.total
        result[most] = np.log1p(-self.sf(p[most]))
        return result

    def logsf(self, p: Floats) -> Floats:
        x = self._position(p)
        integral = self._upper(x)
        result = np.log(integral) - math.log(self._above[0])
        if np.count_nonzero(far := x > self._far):
            result[far] = self._log_far(x[far]) - math.log(self.total)
        most = integral > 0.5 * self.total
        result[most] = np.log1p(-self.cdf(p[most]))
        return result

    def quantiles(self, q: Floats, from_above: bool) -> Floats:
        """Each is found from its nearer end."""
        x = np.full(q.shape, np.nan)
        near, other = (q > 0) & (q <= 0.5), (q > 0.5) & (q < 1)
        x[near] = self._invert(q[near], from_above)
        x[other] = self._invert(1 - q[other], not from_above)
        p: Floats = np.minimum(self.low + x * self.unit, self.high)
        p[q == from_above], p[q == (not from_above)] = self.low, self.high
        return p

    def _position(self, p: Floats) -> Floats:
        return (p - self.low) / self.unit

    def _panel_of(self, x: Floats) -> tuple[Floats, Any]:
        x = np.clip(x, 0.0, self._edges[-1])
        return x, np.searchsorted(self._edges[1:-1], x, side="right")

    def _lower(self, x: Floats) -> Floats:
        x, panel = self._panel_of(x)
        result: Floats = self._below[panel] + self._quadrature.integrals(self._edges[panel], x)
        return result

    def _upper(self, x: Floats) -> Floats:
        x, panel = self._panel_of(x)
        end = self._edges[panel + 1]
        result: Floats = self._above[panel + 1] + self._quadrature.integrals(x, end)
        return result

    def _log_density(self, p: Floats) -> Floats:
        """ln D of ``_core/laws/density.pxd``, for the whole range of doubles."""
        a, c, edge = self._law.a, self._quadrature.c, self._quadrature.edge
        if c == 0 and a > 0:  # D(0) is 0/0, with a finite limit
            p = np.maximum(p, 1e-140)
        energy = np.hypot(p, a)
        kinetic = p * (p / (energy + a))
        if edge > 0:  # c is 2 at a Fermi edge, and 1 in a bin far out
            log_inverse = np.logaddexp((kinetic - edge) * self._sharpness, np.log(c - 1))
        else:
            log_inverse = np.logaddexp(kinetic + np.log(-np.expm1(-kinetic)), np.log(c))
        result = 2 * np.log(p) - log_inverse + (np.log(energy) if self._law.weight else 0.0)
        return np.where((p == 0) | (p == np.inf), -np.inf, result)

    def _log_near(self, x: Floats) -> Floats:
        """The logarithm of `_lower` where that underflows. D is then all but a power of p."""
        nodes, weights = _unit_rule()
        at_end = self._log_density(self.origin + x)
        logs = self._log_density(self.origin + np.outer(x, nodes)) - at_end[:, None]
        result: Floats = at_end + np.log(x) + np.log((np.exp(logs) * weights).sum(axis=1))
        return result

    def _log_far(self, x: Floats) -> Floats:
        """The logarithm of `_upper` in the Boltzmann tail, as an integral over the energy."""
        nodes, weights = _unit_rule()
        a, p, end = self._law.a, self.origin + x, self.origin + self._span
        energy = np.hypot(p, a)
        rest = (self._span - x) * ((end + p) / (math.hypot(end, a) + energy))
        reach = np.fmin(rest * self._sharpness, 42.0)
        steps = np.outer(reach, nodes) / self._sharpness
        gain = steps / energy[:, None]  # of E, and from it that of p
        growth = np.sqrt(1 + gain * (2 + gain) * ((energy / p) ** 2)[:, None])
        terms = growth * (1 + gain) ** (1 + self._law.weight) * np.exp(-np.outer(reach, nodes))
        width = (terms * weights).sum(axis=1) * reach * (energy / p) / self._sharpness
        return np.where(x < self._span, self._log_density(p) + np.log(width), -np.inf)

    def _invert(self, share: Floats, from_above: bool) -> Floats:
        """Newton's method within a panel: on a power law near an end, else on an exponential."""
        target = share * self.total
        if from_above:
            panel = np.searchsorted(-self._above[1:-1], -target)
        else:
            panel = np.searchsorted(self._below[1:-1], target)
        low, high = self._edges[panel], self._edges[panel + 1]
        x = 0.5 * (low + high)
        active = np.arange(x.size)
        for _ in range(50):
            if not active.size:
                break
            old = x[active]
            integral = self._upper(old) if from_above else self._lower(old)
            density = np.exp(self._log_density(self.origin + old))
            step = np.log(target[active] / integral) * integral / density
            if not from_above:
                new = old * np.exp(step / old)
            elif self._span == self._edges[-1]:
                new = old - (self._span - old) * np.expm1(step / (self._span - old))
            else:
                new = old - step
            x[active] = np.where(np.isfinite(new), np.clip(new, low[active], high[active]), old)
            active = active[np.abs(x[active] - old) > 1e-14 * old + 4e-16 * self.origin]
        if (lost := x > self._far if from_above else target < _TINY).any():
            x[lost] = self._invert_logarithm(share[lost], from_above)
        return x

    def _invert_logarithm(self, share: Floats, from_above: bool) -> Floats:
        """Where the panels underflow: by bisection on the bits of x."""
        target = np.log(share) + math.log(self.total)
        ends = (
            (self._far, min(self._span, 2 * self._edges[-1]))
            if from_above
            else (0, self._edges[-1] * 1e-15)
        )
        low, high = (np.full(share.shape, float(end)).view(np.int64) for end in ends)
        for _ in range(63):
            middle = low + (high - low) // 2
            x = middle.view(np.float64)
            beyond = self._log_far(x) < target if from_above else self._log_near(x) > target
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        return low.view(np.float64)


class PointMass:
    """What `Curve` is for a gas at rest."""

    low = high = 0.0

    def logpdf(self, p: Floats) -> Floats:
        return np.select([p == 0, np.isnan(p)], [np.inf, np.nan], -np.inf)

    def cdf(self, p: Floats) -> Floats:
        return np.heaviside(p, 1.0)

    def sf(self, p: Floats) -> Floats:
        return 1 - self.cdf(p)

    def logcdf(self, p: Floats) -> Floats:
        return np.log(self.cdf(p))

    def logsf(self, p: Floats) -> Floats:
        return np.log(self.sf(p))

    def quantiles(self, q: Floats, from_above: bool) -> Floats:
        return np.where((q >= 0) & (q <= 1), 0.0, np.nan)


@cache
def _unit_rule() -> tuple[Floats, Floats]:
    """Gauss and Legendre's, on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    return (1 + nodes) / 2, weights / 2
