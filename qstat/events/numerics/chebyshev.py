"""A costly function of a few variables at many points, by Chebyshev series in boxes.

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
from qstat.events.numerics.reproducible import exp

_AXES, _MOST_ORDERS = LIMITS
_TOLERANCE = 2e-5  # on the error along each axis, and on the terms that are left out
_MOST_NODES = 40_000
_PROBED_ORDER = 13  # so that even four axes stay within that
_PIECE = 1024  # points in one call of the function
_SERIES_PIECE = 1 << 15  # and of a series
_FLOOR = -500.0  # of a logarithm, as in the kernel

#: From points, as columns, and a number of threads, to a row of logarithms for each output. NaN is
#: outside the domain.
Logarithms = Callable[[Floats, int], Floats]


@cache
def chebyshev_nodes(order: int) -> Floats:
    """The zeros of the polynomial of this degree, ascending, by the series of the sine."""
    x = (np.arange(order) - (order - 1) / 2) * (math.pi / order)
    total = np.ones(order)
    for k in range(26, 0, -2):
        total = 1 - x * x * total / (k * (k + 1))
    result: Floats = x * total
    return result


def polynomials(x: Floats, order: int) -> Floats:
    """A row for each degree below the order."""
    rows = np.ones((max(order, 2), x.size))
    rows[1] = x
    for k in range(2, order):
        rows[k] = 2 * x * rows[k - 1] - rows[k - 2]
    return rows[:order]


@cache
def transform(order: int) -> Floats:
    """Row k, times the values at the nodes, sums to coefficient k."""
    matrix = polynomials(chebyshev_nodes(order), order) * (2 / order)
    matrix[0] /= 2
    return matrix


def coefficients_along(values: Floats, axis: int) -> Floats:
    moved = np.moveaxis(values, axis, -1)[..., None, :]
    result: Floats = np.moveaxis((moved * transform(moved.shape[-1])).sum(axis=-1), -1, axis)
    return result


def interpolated(
    function: Logarithms,
    points: Floats,
    outputs: int,
    signed: int = 0,
    threads: int = 1,
    probe: bool = False,
) -> Floats:
    """The exponentials of the function. Each variable should change it by about as much as itself.

    Its last `signed` outputs are no logarithms, but values of order 1, and stay as they are.

    Boxes are halved until a series converges in them. One with fewer points than the series would
    need nodes is evaluated at its points. To `probe` for the orders is quicker than to raise them
    step by step, but gives other bits than those that released seeds depend on.
    """
    result, slopes = np.empty((outputs, points.shape[1])), _slopes(points)
    pieces = slices(points.shape[1], _SERIES_PIECE)
    boxes = np.array(map_in_threads(lambda i: sheared_box(points[:, i], slopes), pieces, threads))
    low, high = boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)
    centre, extent = (low + high) / 2, high - low
    orders = np.select([extent < 1e-9, extent < 0.03, extent < 1.5], [1, 3, 5], 7)

    def at(places: Floats) -> Floats:
        """The function where each variable is from -1 to 1 across the box."""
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
    """The least orders that suffice on lines along each axis, near two opposite corners."""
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
    """With which each variable is predicted from the earlier ones, once those are sheared.

    The cells of a real surface lie near a curve, around which shearing makes the box thin.
    """
    sample, slopes = points[:, :: 1 + points.shape[1] // 500], np.zeros((len(points), len(points)))
    for later, earlier in zip(*np.tril_indices(len(points), -1), strict=True):
        x, y = (row - row.mean() for row in _sheared(sample, slopes)[[earlier, later]])
        xx, xy, yy = (x * x).mean(), (x * y).mean(), (y * y).mean()
        if min(xx, yy) > 1e-16 and xy * xy > 0.3 * xx * yy and abs(xy) < 100 * xx:
            slopes[later, earlier] = xy / xx
    return slopes


def _sheared(points: Floats, slopes: Floats) -> Floats:
    """Each variable less what the earlier ones predict of it."""
    sheared = np.array(points, order="C")
    for later, earlier in zip(*np.nonzero(slopes), strict=True):
        sheared[later] -= slopes[later, earlier] * sheared[earlier]
    return sheared


def _in_pieces(function: Logarithms, points: Floats, threads: int) -> Floats:
    """The threads share the pieces or, if those are few, the work within each."""
    pieces = slices(points.shape[1], _PIECE)
    outer, inner = (threads, 1) if len(pieces) > threads else (1, threads)
    return np.hstack(map_in_threads(lambda i: function(points[:, i], inner), pieces, outer))


def _directly(function: Logarithms, points: Floats, count: int, threads: int) -> Floats:
    values = _in_pieces(function, points, threads)
    logarithms = values[:count]
    values[:count] = np.where(np.isnan(logarithms), np.nan, exp(np.maximum(logarithms, _FLOOR)))
    return values


def _tail(series: Floats, axis: int) -> float:
    """The error along an axis, from the last coefficients and how fast they fall.

    Every other degree may vanish by symmetry.
    """
    if series.shape[axis] == 1:
        return 0.0
    sizes = np.moveaxis(np.abs(series), axis, 1).reshape(len(series), series.shape[axis], -1)
    third, second, last = sizes[:, -3:].sum(axis=2).T
    ratio = np.sqrt(np.minimum(last / (third + 1e-9), 0.7))
    return float(np.max(np.maximum(last, 0.01 * second) * np.maximum(6 * ratio / (1 - ratio), 0.5)))


def _terms(series: Floats) -> tuple[Ints, Floats]:
    """The degrees and the coefficients, without the smallest terms."""
    flat = series.reshape(len(series), -1)
    sizes = np.abs(flat).max(axis=0)
    sizes[0] = np.inf
    order = np.argsort(sizes, kind="stable")
    kept = np.sort(order[np.cumsum(sizes[order]) > _TOLERANCE])
    degrees = np.zeros((kept.size, _AXES), np.int64)
    degrees[:, : series.ndim - 1] = np.transpose(np.unravel_index(kept, series.shape[1:]))
    return degrees, np.ascontiguousarray(flat[:, kept].T)


class Axis:
    """Chebyshev nodes over some values."""

    def __init__(self, values: Floats, low: float, high: float, order: int) -> None:
        self.values, self.low, self.scale = values, low, 2 / (high - low or 1)
        points = chebyshev_nodes(order if high - low > 1e-12 * abs(low) else 1)
        self.nodes: Floats = low + (high - low) * (1 + points) / 2
        #: From sums of Chebyshev polynomials to the weights of the nodes.
        self.to_nodes = transform(points.size)
