"""The Cooper-Frye integral over many cells, as a function of the mass.

The weight W of ``flux.pxd`` is max(s0, 0) + s (v - v0)^2 / (4 v), where v0 = |s0|/s and the second
term counts only above v0. The integrand is smooth in 1/T and mu, so each cell hands its share of
both terms to a few nodes, by polynomial interpolation. No array has cells times species.

Events with exact charges depend on these numbers, so their bits are the same on every processor.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from qstat._core.laws.quadrature import totals
from qstat._support.arrays import Floats, Indices
from qstat.events.numerics.chebyshev import (
    chebyshev_nodes,
    coefficients_along,
    polynomials,
    transform,
)
from qstat.events.numerics.loops import add_product
from qstat.events.numerics.steady import exp, expm1, log, product
from qstat.events.sources.cells import HBAR_C, Cells, rest_frame_element
from qstat.events.sources.flow import flow_of, mean_gamma

_PIECE = 1 << 18  # elements of a temporary array
_CELLS = 1 << 12  # that are interpolated at once
_WIDEST_BOX = 3.0  # the most by which the exponent of the occupation number varies along an axis
_MASS_NODES = 24


class Elements(NamedTuple):
    """The two terms of W for each cell, in fm^3. A time-like cell has s = v0 = 0."""

    volume: Floats
    s: Floats
    v0: Floats


def elements_of(cells: Cells, chosen: Indices) -> Elements:
    if flow := flow_of(cells):
        volume = cells.volume[chosen] * mean_gamma(flow) / flow.gamma_max
        return Elements(volume, np.zeros_like(volume), np.zeros_like(volume))
    s0, s, interval = rest_frame_element(cells.u[:, chosen], cells.sigma[:, chosen])
    s = np.where(interval > 0, s, 0)
    return Elements(np.maximum(s0, 0), s, np.abs(s0) / np.where(s > 0, s, np.inf))


def densities(
    mass: Floats, T: Floats | float, mu: Floats, q: Floats | float, states: Floats | float = 1.0
) -> Floats:
    """Hadrons per fm^3. The arguments broadcast. Events depend on these bits, which never vary."""
    a, gap, signs = np.broadcast_arrays(mass / T, (mass - mu) / T, q)
    # Antiparticles and isospin partners often share a law.
    laws, which = np.unique(a * signs + 1j * gap, return_inverse=True)
    integrals = totals(np.abs(laws.real), laws.imag, np.copysign(1, laws.real))
    integrals = integrals[which].reshape(a.shape)
    integrals, scale = integrals * exp(-np.maximum(gap, 0)), T / HBAR_C
    result: Floats = states * integrals * (scale * scale * scale / (2 * math.pi * math.pi))
    return result


class _Box(NamedTuple):
    """Nodes that stand for some cells."""

    T: Floats
    mu: Floats
    volume: Floats
    flux: Floats | None  # the second term of W at each node, and at each speed of the grid


def numbers_at(masses: Floats, q: float, T: Floats, mu: Floats, elements: Elements) -> Floats:
    """The mean number of one state with each of these masses, from cells with these T and mu.

    It is quickest if the cells are in the order of their v0.
    """
    total = np.zeros(masses.size)
    ends = masses.min(), masses.max()
    for members, orders in _boxes(1 / T, mu, q, *ends):
        own = Elements(*(column[members] for column in elements))
        sizes = _grid(T[members], mu[members], *ends) if own.s.any() else None
        box = _gather(1 / T[members], mu[members], own, orders, sizes)
        total += _smoothly(partial(_integrate, box, q, sizes), masses)
    return total


def _boxes(
    beta: Floats, mu: Floats, q: float, lightest: float, heaviest: float
) -> Iterator[tuple[Indices, tuple[int, int] | None]]:
    """Sets of cells, each with the orders that interpolate over it; or None if they are few."""
    waiting = [np.arange(beta.size)] if beta.size else []
    while waiting:
        members = waiting.pop()
        axes = beta[members], mu[members]
        (hot, cold), (low, high) = ((axis.min(), axis.max()) for axis in axes)
        widths = [
            (cold - hot) * (max(heaviest - low, high - lightest) + 6 / hot),
            (high - low) * cold,
        ]
        if q < 0 and high > low:  # keep as far from condensation as the box is wide
            widths[1] = max(widths[1], _WIDEST_BOX * (high - low) / max(lightest - high, 1e-300))
        first, second = (math.ceil(4 + 2 * min(w, _WIDEST_BOX)) if w else 1 for w in widths)
        if members.size <= first * second:
            yield members, None
        elif max(widths) <= _WIDEST_BOX:
            yield members, (first, second)
        else:
            axis = axes[int(widths[1] > widths[0])]
            lower = axis < max((axis.min() + axis.max()) / 2, np.nextafter(axis.min(), np.inf))
            waiting += [members[lower], members[~lower]]


def _grid(T: Floats, mu: Floats, lightest: float, heaviest: float) -> Floats:
    """Values of p/m at equal steps of their logarithm, which resolve any Fermi edge."""
    depth = max(float(np.max((mu - lightest) / T)), 0)
    kinetic = (depth + 45) * T.max() / lightest
    first, last = 1e-3 * math.sqrt(T.min() / heaviest), math.sqrt(kinetic * (kinetic + 2))
    step = 0.025 / min(max(depth / 20, 1), 20)
    return exp(np.arange(float(log(first)), float(log(last)) + step, step))


class _Axis:
    """Chebyshev nodes over some values."""

    def __init__(self, values: Floats, order: int) -> None:
        self._values, self._low, self._range = values, values.min(), np.ptp(values)
        points = chebyshev_nodes(order if self._range > 1e-12 * abs(self._low) else 1)
        self.nodes: Floats = self._low + self._range * (1 + points) / 2
        #: From sums of Chebyshev polynomials to the weights of the nodes.
        self.to_nodes = transform(points.size)

    def polynomials(self, part: slice) -> Floats:
        """A row for each degree."""
        x = (self._values[part] - self._low) * (2 / (self._range or 1)) - 1
        return polynomials(x, self.nodes.size)


def _gather(
    beta: Floats,
    mu: Floats,
    elements: Elements,
    orders: tuple[int, int] | None,
    sizes: Floats | None,
) -> _Box:
    """Sum the terms of W over the cells whose v0 lies at each speed, and then up the speeds."""
    speeds = np.zeros(0) if sizes is None else sizes / np.sqrt(1 + sizes * sizes)
    onsets = np.searchsorted(speeds, elements.v0)
    volume, s, v0 = elements
    terms = np.array([volume, s, s * v0, s * v0 * v0])
    if orders is None:
        sums = np.zeros((4, speeds.size + 1, beta.size))
        sums[:, onsets, np.arange(beta.size)] = terms
    else:
        first, second = _Axis(beta, orders[0]), _Axis(mu, orders[1])
        grid = np.zeros((speeds.size + 1, second.nodes.size, 4 * first.nodes.size))
        for start in range(0, beta.size, _CELLS):
            part = slice(start, start + _CELLS)
            left, right = second.polynomials(part), terms[:, None, part] * first.polynomials(part)
            right = np.ascontiguousarray(right.reshape(grid.shape[2], -1).T)
            ends = np.flatnonzero(np.diff(onsets[part], prepend=-1, append=-1))
            for low, high in pairwise(ends):
                add_product(left[:, low:high], right[low:high], grid[onsets[start + low]])
        grid = product(grid.reshape(*grid.shape[:2], 4, -1), first.to_nodes).transpose(2, 0, 3, 1)
        sums = product(grid, second.to_nodes).reshape(4, speeds.size + 1, -1)
        beta, mu = (
            np.repeat(first.nodes, second.nodes.size),
            np.tile(second.nodes, first.nodes.size),
        )
    if sizes is None:
        return _Box(1 / beta, mu, sums[0, 0], None)
    plain, linear, square = np.cumsum(sums[1:, :-1], axis=1).transpose(0, 2, 1)
    return _Box(
        1 / beta, mu, sums[0].sum(axis=0), (speeds * plain - 2 * linear + square / speeds) / 4
    )


def _integrate(box: _Box, q: float, sizes: Floats | None, masses: Floats) -> Floats:
    result = np.empty(masses.size)
    step = max(_PIECE // (box.T.size * (16 if sizes is None else sizes.size)), 1)
    for part in (slice(start, start + step) for start in range(0, masses.size, step)):
        mass = masses[part, None]
        result[part] = (densities(mass, box.T, box.mu, q) * box.volume).sum(axis=1)
        if sizes is None or box.flux is None:
            continue
        kinetic = mass * sizes**2 / (1 + np.sqrt(1 + sizes**2))
        exponent = (kinetic[:, None, :] + (mass - box.mu)[:, :, None]) / box.T[:, None]
        occupation = (exponent < 690) / (expm1(np.minimum(exponent, 690)) + (1 + q))
        step_in_log, scale = float(log(sizes[1] / sizes[0])), masses[part] / HBAR_C
        weights = box.flux * (sizes * sizes * sizes * (step_in_log / (2 * math.pi * math.pi)))
        result[part] += (occupation * weights).sum(axis=(1, 2)) * (scale * scale * scale)
    return np.maximum(result, 0)


def _smoothly(function: Callable[[Floats], Floats], masses: Floats) -> Floats:
    """A costly function that never rises, at many masses, by interpolating its logarithm."""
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
            return exp(chebyshev.chebval(x, chebyshev.chebtrim(series, 1e-11)))
    result = np.empty(masses.size)
    for side in x < 0, x >= 0:
        result[side] = _smoothly(function, masses[side])
    return result
