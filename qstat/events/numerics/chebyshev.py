"""Interpolation of a costly function of a few variables, by Chebyshev series in boxes.

Events depend on the results, so nothing here uses BLAS or NumPy's elementary functions.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from qstat._support.arrays import Floats, Ints
from qstat._support.threads import map_in_threads, slices
from qstat.events.numerics.loops import LIMITS, ExpSeries, sheared_box
from qstat.events.numerics.reproducible import exp, sums_along, total

_AXES, _MOST_ORDERS = LIMITS
_TOLERANCE = 2e-5  # on the error along each axis, and on the terms that are left out
_MOST_NODES = 40_000
_PROBED_ORDER = 13  # so that even four axes of this order stay within _MOST_NODES
_PIECE = 1024  # points in one call of the function
_SERIES_PIECE = 1 << 15  # points in one evaluation of a series
_FLOOR = -500.0  # the least value of a logarithm, as in the series' kernel

#: A function that takes points, as columns, and a number of threads. It returns a row of logarithms
#: for each output, with NaN at points outside its domain.
Logarithms = Callable[[Floats, int], Floats]


@cache
def chebyshev_nodes(order: int) -> Floats:
    """Return the zeros of the Chebyshev polynomial T_order, ascending, by the sine's series."""
    x = (np.arange(order) - (order - 1) / 2) * (math.pi / order)
    series = np.ones(order)
    for k in range(26, 0, -2):
        series = 1 - x * x * series / (k * (k + 1))
    result: Floats = x * series
    return result


def polynomials(x: Floats, order: int) -> Floats:
    """Return the Chebyshev polynomials at x, with a row for each degree below `order`."""
    rows = np.ones((max(order, 2), x.size))
    rows[1] = x
    for k in range(2, order):
        rows[k] = 2 * x * rows[k - 1] - rows[k - 2]
    return rows[:order]


@cache
def transform(order: int) -> Floats:
    """Return the matrix that turns values at the Chebyshev nodes into Chebyshev coefficients."""
    matrix = polynomials(chebyshev_nodes(order), order) * (2 / order)
    matrix[0] /= 2
    return matrix


def coefficients_along(values: Floats, axis: int) -> Floats:
    moved = np.moveaxis(values, axis, -1)[..., None, :]
    return np.moveaxis(sums_along(moved * transform(moved.shape[-1]), -1), -1, axis)


def interpolated(
    function: Logarithms,
    points: Floats,
    outputs: int,
    signed: int = 0,
    threads: int = 1,
    probe: bool = False,
) -> Floats:
    """Return exp(function) at the points, by interpolation.

    The variables should be scaled so that the function's slopes are of order 1. The last `signed`
    outputs are values of order 1 rather than logarithms, and are not exponentiated.

    Boxes are halved until a series converges in each. A box with fewer points than the series has
    nodes is evaluated directly. `probe` estimates the orders first, which is faster than raising
    them step by step, but changes the bits that released seeds depend on.
    """
    result, slopes = np.empty((outputs, points.shape[1])), _slopes(points)
    pieces = slices(points.shape[1], _SERIES_PIECE)
    boxes = np.array(map_in_threads(lambda i: sheared_box(points[:, i], slopes), pieces, threads))
    low, high = boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)
    centre, extent = (low + high) / 2, high - low
    orders = np.select([extent < 1e-9, extent < 0.03, extent < 1.5], [1, 3, 5], 7)

    def at(places: Floats) -> Floats:
        """Evaluate the function at coordinates that run from -1 to 1 across the box."""
        nodes = centre[:, None] + (extent / 2)[:, None] * places
        return _in_pieces(function, nodes + (slopes[:, :, None] * nodes).sum(axis=1), threads)

    if probe and math.prod(orders.tolist()) < points.shape[1]:
        orders = _probed(at, orders)
    while True:
        if (count := math.prod(orders.tolist())) >= points.shape[1]:
            return _directly(function, points, outputs - signed, threads)
        axes = [chebyshev_nodes(int(order)) for order in orders]
        series = at(np.reshape(np.meshgrid(*axes, indexing="ij"), (-1, count)))
        series = series.reshape(outputs, *orders)
        if np.isnan(series).any():
            if count == 1:
                return _directly(function, points, outputs - signed, threads)
            worst = int(np.argmax(extent))
            break
        for axis in np.flatnonzero(orders > 1):
            series = coefficients_along(series, int(axis) + 1)
        tails = np.array([_tail(series, axis + 1) for axis in range(len(orders))])
        if tails.max() <= _TOLERANCE:
            scale = 2 / np.maximum(extent, 1e-9)
            fit = ExpSeries(*_terms(series), outputs - signed, slopes, centre, scale)
            map_in_threads(partial(fit.evaluate, points, result), pieces, threads)
            return result
        orders += 2 * (tails > _TOLERANCE) + 2 * (tails > 100 * _TOLERANCE)
        if orders.max() > _MOST_ORDERS or math.prod(orders.tolist()) > _MOST_NODES:
            worst = int(np.argmax(np.where(orders > _MOST_ORDERS, np.inf, tails)))
            break
    lower = _sheared(points, slopes)[worst] <= centre[worst]
    for side in np.flatnonzero(lower), np.flatnonzero(~lower):
        own = points.take(side, axis=1)
        result[:, side] = interpolated(function, own, outputs, signed, threads, probe)
    return result


def _probed(at: Callable[[Floats], Floats], usual: Ints) -> Ints:
    """Return the least orders that suffice on lines along each axis, near two opposite corners."""
    count, order = usual.size, _PROBED_ORDER
    lines = np.empty((count, count, order, 2))
    lines[:] = -0.9, 0.9
    lines[range(count), range(count)] = chebyshev_nodes(order)[:, None]
    values = at(lines.reshape(count, -1)).reshape(-1, count, order, 2)
    if np.isnan(values).any():
        return usual
    series, orders = coefficients_along(values, 2), usual.copy()
    for axis in np.flatnonzero(usual > 1):
        enough = (n for n in range(3, order) if _tail(series[:, axis, :n], 1) <= _TOLERANCE)
        orders[axis] = next(enough, order)
    return orders


def _slopes(points: Floats) -> Floats:
    """Return the regression slopes of each variable on the earlier, already sheared, variables.

    The cells of a real surface lie near a curve, so shearing makes the box around them thin.
    """
    sample, slopes = points[:, :: 1 + points.shape[1] // 500], np.zeros((len(points), len(points)))
    for later, earlier in zip(*np.tril_indices(len(points), -1), strict=True):
        x, y = (row - _mean(row) for row in _sheared(sample, slopes)[[earlier, later]])
        xx, xy, yy = _mean(x * x), _mean(x * y), _mean(y * y)
        if min(xx, yy) > 1e-16 and xy * xy > 0.3 * xx * yy and abs(xy) < 100 * xx:
            slopes[later, earlier] = xy / xx
    return slopes


def _mean(values: Floats) -> float:
    return total(values) / values.size


def _sheared(points: Floats, slopes: Floats) -> Floats:
    """Subtract from each variable its linear prediction from the earlier variables."""
    sheared = np.array(points, order="C")
    for later, earlier in zip(*np.nonzero(slopes), strict=True):
        sheared[later] -= slopes[later, earlier] * sheared[earlier]
    return sheared


def _in_pieces(function: Logarithms, points: Floats, threads: int) -> Floats:
    """Evaluate the function in pieces. Threads share the pieces or, if few, the work in each."""
    pieces = slices(points.shape[1], _PIECE)
    outer, inner = (threads, 1) if len(pieces) > threads else (1, threads)
    return np.hstack(map_in_threads(lambda i: function(points[:, i], inner), pieces, outer))


def _directly(function: Logarithms, points: Floats, count: int, threads: int) -> Floats:
    values = _in_pieces(function, points, threads)
    logarithms = values[:count]
    values[:count] = np.where(np.isnan(logarithms), np.nan, exp(np.maximum(logarithms, _FLOOR)))
    return values


def _tail(series: Floats, axis: int) -> float:
    """Estimate the error along an axis, from the last coefficients and how fast they fall.

    Every second coefficient may vanish by symmetry.
    """
    if series.shape[axis] == 1:
        return 0.0
    sizes = np.moveaxis(np.abs(series), axis, 1).reshape(len(series), series.shape[axis], -1)
    third, second, last = sums_along(sizes[:, -3:], 2).T
    ratio = np.sqrt(np.minimum(last / (third + 1e-9), 0.7))
    return float(np.max(np.maximum(last, 0.01 * second) * np.maximum(6 * ratio / (1 - ratio), 0.5)))


def _terms(series: Floats) -> tuple[Ints, Floats]:
    """Return the degrees and the coefficients of a series, without its negligible terms."""
    flat = series.reshape(len(series), -1)
    sizes = np.abs(flat).max(axis=0)
    sizes[0] = np.inf
    order = np.argsort(sizes, kind="stable")
    kept = np.sort(order[np.cumsum(sizes[order]) > _TOLERANCE])
    degrees = np.zeros((kept.size, _AXES), np.int64)
    degrees[:, : series.ndim - 1] = np.transpose(np.unravel_index(kept, series.shape[1:]))
    return degrees, np.ascontiguousarray(flat[:, kept].T)


class Axis:
    """The values of one variable, and Chebyshev nodes that span their range."""

    def __init__(self, values: Floats, low: float, high: float, order: int) -> None:
        self.values, self.low, self.scale = values, low, 2 / (high - low or 1)
        points = chebyshev_nodes(order if high - low > 1e-12 * abs(low) else 1)
        self.nodes: Floats = low + (high - low) * (1 + points) / 2
        #: The matrix that turns sums of Chebyshev polynomials into the weights of the nodes.
        self.to_nodes = transform(points.size)
