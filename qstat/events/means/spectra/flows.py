"""The mean over a blast wave's ellipse, as a sum over a few transverse rapidities."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.numerics.lagrange import BELOW, ORDER, spread
from qstat.events.sources.flow import Flow

_MOST_POINTS = 3e7


class Rule(NamedTuple):
    """A quadrature for the means of R and of R cos(2 phi) over the ellipse.

    R is any even function of the flow's rapidity, and phi is the azimuth of the flow.
    """

    rapidities: Floats
    weights: Floats  # a column for each mean

    def coarsened(self, step: float) -> Rule:
        """Return this quadrature with its nodes moved to the multiples of a longer step."""
        grid = np.zeros((int(self.rapidities[-1] / step) + ORDER + 1, 2))
        spread(self.rapidities / step + BELOW, self.weights, grid)
        return _rule(grid, step)


def fastest_rapidity(flow: Flow) -> float:
    return float(_rapidity(flow, np.array(flow.edge * (1 + abs(flow.rho2)))))


def rapidity_rule(flow: Flow, step: float, depth: float) -> Rule:
    """Return a quadrature with this rapidity step. It omits the inner exp(-depth) of the area."""
    fastest = fastest_rapidity(flow)
    # As in mean_gamma, the variable is the logit of the area inside a point.
    stride = 1 / max(3.5, flow.power, fastest / (8 * step))
    logit = (
        stride * np.arange(-int(depth / stride), int(36 / stride)) if flow.power else np.zeros(1)
    )
    sectors = _sectors(flow, step, fastest)
    if logit.size * sectors > _MOST_POINTS:
        raise ValueError(
            "the flow of this blast wave varies too much, for its T and pt, for spectra to "
            "integrate over it: use generate"
        )
    inside, outside = np.logaddexp(0, -logit), np.logaddexp(0, logit)
    profile, areas = np.exp(-flow.power / 2 * inside), np.exp(-inside - outside)
    areas /= areas.sum()
    cosines, shares = _azimuths(flow, sectors)
    grid = np.zeros((int(fastest / step) + ORDER + 1, 2))
    for part in np.array_split(np.arange(sectors), math.ceil(logit.size * sectors / 1e5)):
        rho = _rapidity(flow, np.outer(flow.edge * (1 + flow.rho2 * cosines[part]), profile))
        weights = np.outer(shares[part], areas)
        columns = np.column_stack([weights.ravel(), (weights * cosines[part, None]).ravel()])
        spread(rho.ravel() / step + BELOW, columns, grid)
    return _rule(grid, step)


def _rule(grid: Floats, step: float) -> Rule:
    """Make a quadrature from weights that begin BELOW steps under 0, by folding them at 0."""
    grid[BELOW + 1 : 2 * BELOW + 1] += grid[:BELOW][::-1]
    used = np.flatnonzero(grid[BELOW:, 0])
    return Rule(step * used.astype(np.float64), grid[BELOW + used])


def _rapidity(flow: Flow, value: Floats) -> Floats:
    result: Floats = np.arctanh(value) if flow.is_velocity else value
    return result


def _sectors(flow: Flow, step: float, fastest: float) -> int:
    """Return the number of azimuths that a quadrant of the ellipse needs."""
    if not flow.rho2:
        return 1
    swing = 2 * flow.edge * abs(flow.rho2)  # about the most that rho changes in a radian
    if flow.is_velocity:
        swing = min(swing * math.cosh(fastest) ** 2, 2 * math.sqrt(swing) * math.cosh(fastest))
    stretch = math.sqrt(max(flow.radius_x / flow.radius_y, flow.radius_y / flow.radius_x))
    return math.ceil(stretch * (7 + swing / (3 * step)))


def _azimuths(flow: Flow, sectors: int) -> tuple[Floats, Floats]:
    """Return cos(2 phi) and area fractions, at equal steps of an angle that keeps both smooth."""
    ratio = flow.radius_x / flow.radius_y
    if not flow.rho2:  # the speed is the same at every azimuth, so the mean cosine is enough
        return np.array([(1 - ratio) / (1 + ratio)]), np.ones(1)
    y = np.sin((np.arange(sectors) + 0.5) * (math.pi / 2 / sectors)) ** 2
    x = y[::-1]
    shares = 1 / (ratio * x + y)
    return (x - ratio * y) / (x + ratio * y), shares / shares.sum()
