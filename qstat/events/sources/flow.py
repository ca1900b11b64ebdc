"""A blast wave's flow: the mean Lorentz factor, and bounds on it in patches of the ellipse."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstat._core.hadrons.blast import PatchFlow
from qstat._core.hadrons.records import PATCH
from qstat._support.arrays import Floats
from qstat.events.numerics.reproducible import cosh_sinh, exp, log, spaced, total

_RINGS, _SECTORS = 32, 16


class Flow(NamedTuple):
    """The shape and the flow of a blast wave. Pickles hold the fields in this order."""

    radius_x: float
    radius_y: float
    edge: float  # the flow's rapidity or velocity on the edge, averaged over the azimuth
    rho2: float
    power: float
    gamma_max: float
    is_velocity: bool = False
    is_boost_invariant: bool = False
    kinetic_T: float = 0.0  # the temperature of the momenta, or 0 if it equals the cell's T
    pce: bool = False  # whether the gas cools to kinetic_T in partial chemical equilibrium
    gamma_s: float = 1.0

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave out a gamma_s of 1, so that an older qstat refuses only what it would misread."""
        return Flow, self[:-1] if self.gamma_s == 1 else self[:]


def gamma_of(value: ArrayLike, is_velocity: bool) -> Floats:
    """Return the Lorentz factor for a rapidity or a velocity."""
    if not is_velocity:
        return cosh_sinh(value)[0]
    result: Floats = 1 / np.sqrt(np.subtract(1, value) * np.add(1, value))
    return result


@lru_cache(maxsize=16)
def mean_gamma(flow: Flow) -> float:
    """Return the transverse Lorentz factor, averaged over the ellipse.

    The integral uses the trapezoidal rule, in variables that spread out every steep part.
    """
    logit = np.arange(-28, 40, 0.25)  # log(r^2 / (1 - r^2)), where r is the scaled radius
    odds = exp(-logit)
    profile, weights = exp(-flow.power / 2 * log(1 + odds)), odds / np.square(1 + odds)
    factors, shares = np.ones(1), np.ones(1)
    if flow.rho2:
        slope = spaced(-28, 28, 0.2)  # the logarithm of y/x on the unstretched circle
        cosh, sinh = cosh_sinh(slope + log(flow.radius_x / flow.radius_y))
        factors, shares = 1 - flow.rho2 * sinh / cosh, 1 / cosh_sinh(slope)[0]
    gamma = gamma_of(flow.edge * np.outer(profile, factors), flow.is_velocity)
    return total(np.outer(weights, shares) * gamma) / (total(weights) * total(shares))


def in_patches(flow: Flow) -> tuple[PatchFlow, float]:
    """Cut the ellipse into patches, each with its own upper bound on the Lorentz factor.

    Return the stage that draws points from the patches, and the bound averaged over the area.
    """
    (areas, profiles), (slopes, factors) = _rings(flow), _sectors(flow)
    patches: NDArray[Any] = np.empty((profiles.size, factors.size), PATCH)
    patches["area"], patches["area_range"] = areas[:-1, None], np.diff(areas)[:, None]
    patches["slope"], patches["slope_range"] = slopes[:-1], np.diff(slopes)
    gamma = gamma_of(flow.edge * np.outer(profiles, factors), flow.is_velocity)
    patches["bound"] = gamma / (1 + slopes[:-1] * slopes[:-1])
    patches = patches[patches["area_range"] > 1e-200]
    rates = 4 / math.pi * patches["area_range"] * patches["slope_range"] * patches["bound"]
    return PatchFlow(*flow[:5], flow.is_velocity, patches, rates), math.fsum(rates)


def _rings(flow: Flow) -> tuple[Floats, Floats]:
    """Return the rings' edges in r^2, and the largest r^n in each ring.

    The edges are at equal steps of the flow rapidity, in the direction of the fastest flow.
    """
    fastest = flow.edge * (1 + abs(flow.rho2))
    if flow.power < 1e-9 or fastest < 1e-3:
        return np.array([0.0, 1.0]), np.ones(1)
    profiles = np.arange(1, _RINGS) / _RINGS
    if flow.is_velocity:
        cosh, sinh = cosh_sinh(profiles * log((1 + fastest) / (1 - fastest)) / 2)
        profiles = sinh / cosh / fastest
    return np.array([0, *exp(2 / flow.power * log(profiles)), 1]), np.append(profiles, 1)


def _sectors(flow: Flow) -> tuple[Floats, Floats]:
    """Return the sectors' edges, and the largest 1 + rho2 cos(2 phi) in each sector.
    An edge is a slope: the tangent of half the angle on the unstretched circle."""
    slopes = steps = np.arange(_SECTORS + 1) / _SECTORS
    if flow.rho2:  # also cut at equal steps of cos(2 phi)
        x, y = flow.radius_x * np.sqrt(1 - steps[1:-1]), flow.radius_y * np.sqrt(steps[1:-1])
        slopes = np.union1d(steps, y / (x + np.sqrt(x * x + y * y)))
    x, y = flow.radius_y * (1 - slopes) * (1 + slopes), flow.radius_x * 2 * slopes
    factors = 1 + flow.rho2 * (x * x - y * y) / (x * x + y * y)
    return slopes, np.maximum(factors[:-1], factors[1:])
