"""The flow of a blast wave: its mean Lorentz factor, and patches that bound it closely."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstat._core.hadrons.blast import PatchFlow
from qstat._core.hadrons.records import PATCH
from qstat._support.arrays import Floats
from qstat.events.numerics.reproducible import cosh_sinh, exp, log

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
    kinetic_T: float = 0.0  # the T of the momenta, or 0 if that is the cell's own
    pce: bool = False  # whether the gas cools to that in partial chemical equilibrium


def gamma_of(value: ArrayLike, is_velocity: bool) -> Floats:
    """The Lorentz factor of a rapidity or a velocity."""
    if not is_velocity:
        return cosh_sinh(value)[0]
    result: Floats = 1 / np.sqrt(np.subtract(1, value) * np.add(1, value))
    return result


@lru_cache(maxsize=16)
def mean_gamma(flow: Flow) -> float:
    """Over the ellipse, by the trapezoidal rule in variables that spread out every steep part."""
    logit = np.arange(-28, 40, 0.25)  # of the area inside a point
    odds = exp(-logit)
    profile, weights = exp(-flow.power / 2 * log(1 + odds)), odds / np.square(1 + odds)
    factors, shares = np.ones(1), np.ones(1)
    if flow.rho2:
        slope = np.arange(-28, 28, 0.2)  # the logarithm of y/x on the unstretched circle
        cosh, sinh = cosh_sinh(slope + log(flow.radius_x / flow.radius_y))
        factors, shares = 1 - flow.rho2 * sinh / cosh, 1 / cosh_sinh(slope)[0]
    gamma = gamma_of(flow.edge * np.outer(profile, factors), flow.is_velocity)
    return float((np.outer(weights, shares) * gamma).sum() / (weights.sum() * shares.sum()))


def in_patches(flow: Flow) -> tuple[PatchFlow, float]:
    """The stage that draws from patches, and the mean of their bounds on the Lorentz factor."""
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
    """Edges in r^2, at equal steps of the fastest rapidity, and the largest r^n in each ring."""
    fastest = flow.edge * (1 + abs(flow.rho2))
    if flow.power < 1e-9 or fastest < 1e-3:
        return np.array([0.0, 1.0]), np.ones(1)
    profiles = np.arange(1, _RINGS) / _RINGS
    if flow.is_velocity:
        cosh, sinh = cosh_sinh(profiles * log((1 + fastest) / (1 - fastest)) / 2)
        profiles = sinh / cosh / fastest
    return np.array([0, *exp(2 / flow.power * log(profiles)), 1]), np.append(profiles, 1)


def _sectors(flow: Flow) -> tuple[Floats, Floats]:
    """Edges in the slope of a patch, and the largest 1 + rho2 cos(2 phi) in each sector."""
    slopes = steps = np.arange(_SECTORS + 1) / _SECTORS
    if flow.rho2:  # also cut at equal steps of cos(2 phi)
        x, y = flow.radius_x * np.sqrt(1 - steps[1:-1]), flow.radius_y * np.sqrt(steps[1:-1])
        slopes = np.union1d(steps, y / (x + np.sqrt(x * x + y * y)))
    x, y = flow.radius_y * (1 - slopes) * (1 + slopes), flow.radius_x * 2 * slopes
    factors = 1 + flow.rho2 * (x * x - y * y) / (x * x + y * y)
    return slopes, np.maximum(factors[:-1], factors[1:])
