"""The Cooper-Frye integral over many cells, as a function of the mass.

The flux weight W of ``flux.pxd`` at the speed v is max(s0, 0) + s (v - v0)^2 / (4 v). Here s0 and s
are the time part and the spatial length of the surface element at rest, and the second term counts
only above v0 = |s0|/s. The integrand is smooth in 1/T and mu, so polynomial interpolation moves
each cell's terms onto a few nodes. No array has the size of cells times species.

Events with exact charges depend on these numbers, so their bits are the same on every processor.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from qstat._core.laws.quadrature import totals
from qstat._support.arrays import Floats, Indices
from qstat._support.threads import slices
from qstat._support.units import HBAR_C
from qstat.events.means.moments import moments
from qstat.events.means.occupations import occupation_sums
from qstat.events.numerics.chebyshev import Axis, chebyshev_nodes, coefficients_along
from qstat.events.numerics.loops import chebyshev_values
from qstat.events.numerics.reproducible import exp, expm1, log, product, spaced, sums_along
from qstat.events.sources.cells import Cells, rest_frame_element
from qstat.events.sources.flow import mean_gamma

_PIECE = 1 << 15  # elements of a temporary array
_WIDEST_BOX = 3.0  # the most by which the exponent of the occupation number varies along an axis
_MASS_NODES = 24
# For each q, the least (m - mu)/T at which the grid of p/m serves for both terms of W.
_LEAST_GAPS = {-1.0: 0.1, 1.0: -20.0}


class Elements(NamedTuple):
    """The two terms of W for each cell, in fm^3. A time-like cell has s = v0 = 0."""

    volume: Floats
    s: Floats
    v0: Floats


def elements_of(cells: Cells, chosen: Indices) -> Elements:
    if flow := cells.blast:
        volume = cells.volume[chosen] * mean_gamma(flow) / flow.gamma_max
        return Elements(volume, np.zeros_like(volume), np.zeros_like(volume))
    s0, s, interval = rest_frame_element(cells, chosen)
    s = np.where(interval > 0, s, 0)
    return Elements(np.maximum(s0, 0), s, np.abs(s0) / np.where(s > 0, s, np.inf))


def densities(
    mass: Floats, T: Floats | float, mu: Floats, q: Floats | float, states: Floats | float = 1.0
) -> Floats:
    """Return hadrons per fm^3. The arguments broadcast. Events depend on the exact bits."""
    a, gap, signs = np.broadcast_arrays(mass / T, (mass - mu) / T, q)
    # Antiparticles and isospin partners often share a distribution.
    laws, which = np.unique(a * signs + 1j * gap, return_inverse=True)
    integrals = totals(np.abs(laws.real), laws.imag, np.copysign(1, laws.real))
    integrals = integrals[which].reshape(a.shape)
    integrals, scale = integrals * exp(-np.maximum(gap, 0)), T / HBAR_C
    result: Floats = states * integrals * (scale * scale * scale / (2 * math.pi * math.pi))
    return result


class _Box(NamedTuple):
    """Nodes in T and mu, whose weights replace a set of cells in the integral."""

    T: Floats
    mu: Floats
    volume: Floats
    flux: Floats | None  # the second term of W at each node, and at each speed of the grid


class FamilyCells(NamedTuple):
    """A set of cells, with the chemical potential that one family of species has in each."""

    T: Floats
    beta: Floats
    mu: Floats
    elements: Elements

    def take(self, members: Indices) -> FamilyCells:
        elements = Elements(*(column.take(members) for column in self.elements))
        return FamilyCells(
            self.T.take(members), self.beta.take(members), self.mu.take(members), elements
        )


def numbers_at(masses: Floats, q: float, cells: FamilyCells) -> Floats:
    """Return the mean number of hadrons that the cells emit, per spin state, at each mass.

    The sum is fastest if the cells are sorted by v0.
    """
    total, waiting = np.zeros(masses.size), [cells] if cells.T.size else []
    while waiting:
        waiting += add_or_halve(total, masses, q, waiting.pop())
    return total


def add_or_halve(
    total: Floats, masses: Floats, q: float, cells: FamilyCells, quick: bool = False
) -> list[FamilyCells]:
    """Add the cells' mean numbers to `total`, if they fit in one box. If not, return two halves.

    `quick` is as accurate, but changes the bits that released seeds depend on.
    """
    lightest, heaviest = masses.min(), masses.max()
    (hot, cold), (low, high) = ((axis.min(), axis.max()) for axis in (cells.beta, cells.mu))
    widths = [
        (cold - hot) * (max(heaviest - low, high - lightest) + 6 / hot),
        (high - low) * cold,
    ]
    if q < 0 and high > low:  # a box may be no wider than its distance from condensation
        widths[1] = max(widths[1], _WIDEST_BOX * (high - low) / max(lightest - high, 1e-300))
    first, second = (math.ceil(4 + 2 * min(w, _WIDEST_BOX)) if w else 1 for w in widths)
    if cells.T.size <= first * second:
        axes = None  # the cells are their own nodes
    elif max(widths) <= _WIDEST_BOX:
        axes = Axis(cells.beta, hot, cold, first), Axis(cells.mu, low, high, second)
    else:
        axis, least, most = (
            (cells.mu, low, high) if widths[1] > widths[0] else (cells.beta, hot, cold)
        )
        lower = axis < max((least + most) / 2, np.nextafter(least, np.inf))
        return [cells.take(np.flatnonzero(side)) for side in (lower, ~lower)]
    if quick and (lightest - high) * (hot if q < 0 else cold) > _LEAST_GAPS[q]:
        grid = _grid(cells.T, cells.mu, lightest, heaviest)
        integral = partial(_integrate_on_grid, _gather(cells, axes, grid), q, grid)
    else:
        sizes = _grid(cells.T, cells.mu, lightest, heaviest) if cells.elements.s.max() else None
        integral = partial(_integrate, _gather(cells, axes, sizes), q, sizes)
    total += _interpolated_in_mass(integral, masses)
    return []


def _grid(T: Floats, mu: Floats, lightest: float, heaviest: float) -> Floats:
    """Return a logarithmic grid of p/m that is fine enough to resolve any Fermi edge."""
    depth = float(np.max((mu - lightest) / T)) if mu.max() > lightest else 0
    kinetic = (depth + 45) * T.max() / lightest
    first, last = 1e-3 * math.sqrt(T.min() / heaviest), math.sqrt(kinetic * (kinetic + 2))
    step = 0.025 / min(max(depth / 20, 1), 20)
    return exp(spaced(float(log(first)), float(log(last)) + step, step))


def _gather(cells: FamilyCells, axes: tuple[Axis, Axis] | None, sizes: Floats | None) -> _Box:
    """Move the cells' terms of W onto nodes. Each speed sums the cells whose v0 is below it."""
    speeds = np.zeros(0) if sizes is None else sizes / np.sqrt(1 + sizes * sizes)
    if axes is None:
        _, beta, mu, (volume, s, v0) = cells
        sums = np.zeros((4, speeds.size + 1, beta.size))
        sums[:, np.searchsorted(speeds, v0), np.arange(beta.size)] = volume, s, s * v0, s * v0 * v0
    else:
        first, second = axes
        grid = moments(first, second, *cells.elements, speeds)
        grid = product(grid.swapaxes(2, 3), first.to_nodes).transpose(2, 0, 3, 1)
        sums = product(grid, second.to_nodes).reshape(4, speeds.size + 1, -1)
        beta, mu = (
            np.repeat(first.nodes, second.nodes.size),
            np.tile(second.nodes, first.nodes.size),
        )
    if sizes is None:
        return _Box(1 / beta, mu, sums[0, 0], None)
    plain, linear, square = np.cumsum(sums[1:, :-1], axis=1).transpose(0, 2, 1)
    return _Box(
        1 / beta, mu, sums_along(sums[0], 0), (speeds * plain - 2 * linear + square / speeds) / 4
    )


def _integrate(box: _Box, q: float, sizes: Floats | None, masses: Floats) -> Floats:
    result = np.empty(masses.size)
    for part in slices(masses.size, max(_PIECE // box.T.size, 1)):
        result[part] = sums_along(densities(masses[part, None], box.T, box.mu, q) * box.volume, 1)
    if sizes is not None and box.flux is not None:
        weights = box.flux * _measure(sizes)
        for part in slices(masses.size, max(_PIECE // weights.size, 1)):
            mass, scale = masses[part, None], masses[part] / HBAR_C
            kinetic = mass * sizes**2 / (1 + np.sqrt(1 + sizes**2))
            exponent = (kinetic[:, None, :] + (mass - box.mu)[:, :, None]) / box.T[:, None]
            occupation = (exponent < 690) / (expm1(np.minimum(exponent, 690)) + (1 + q))
            terms = (occupation * weights).reshape(scale.size, -1)
            result[part] += sums_along(terms, 1) * (scale * scale * scale)
    return np.maximum(result, 0)


def _integrate_on_grid(box: _Box, q: float, sizes: Floats, masses: Floats) -> Floats:
    """Return `_integrate`, with both terms of W summed on the grid of p/m."""
    assert box.flux is not None
    weights = np.multiply(box.flux + box.volume[:, None], _measure(sizes), order="C")
    kinetic, scale = sizes**2 / (1 + np.sqrt(1 + sizes**2)), masses / HBAR_C
    T, places = np.unique(box.T, return_inverse=True)
    fugacities, sums = exp((box.mu - masses[:, None]) / box.T), np.empty(masses.size)
    for part in slices(masses.size, max(_PIECE // (T.size * sizes.size), 1)):
        grown = 1 + expm1((masses[part, None] / T)[:, :, None] * kinetic)
        sums[part] = occupation_sums(grown, places, fugacities[part], q, weights)
    return np.maximum(sums * (scale * scale * scale), 0)


def _measure(sizes: Floats) -> Floats:
    """Return d^3p / (2 pi m)^3 at each point of the grid of p/m."""
    step_in_log = float(log(sizes[1] / sizes[0]))
    return sizes * sizes * sizes * (step_in_log / (2 * math.pi * math.pi))


def _interpolated_in_mass(function: Callable[[Floats], Floats], masses: Floats) -> Floats:
    """Evaluate a costly, non-increasing function at many masses, by interpolating its log."""
    if masses.size <= 2 * _MASS_NODES:
        return function(masses)
    logarithms = log(masses)
    low, high = logarithms.min(), logarithms.max()
    if high - low < 1e-14:
        return np.full(masses.size, function(masses[:1]))
    points = chebyshev_nodes(_MASS_NODES)
    values = function(exp(low + (high - low) * (1 + points) / 2).clip(masses.min()))
    if not values.any():
        return np.zeros(masses.size)
    x = (2 * logarithms - low - high) / (high - low)
    if values.min() > 1e-300:
        series = coefficients_along(log(values), 0)
        if np.abs(series[-3:]).max() < 1e-9:
            return exp(chebyshev_values(x, np.asarray(chebyshev.chebtrim(series, 1e-11), float)))
    result = np.empty(masses.size)
    for side in x < 0, x >= 0:
        result[side] = _interpolated_in_mass(function, masses[side])
    return result
