"""Elementary functions and sums that give the same bits on every processor, with every NumPy.

NumPy's own vary with the instruction set and the release, and events must not depend on either.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qstat._core.hadrons import formulas
from qstat._support.arrays import Floats
from qstat.events.numerics.loops import add_product, pairwise_sums


def _applied(formula: int, x: ArrayLike) -> Floats:
    values = np.asarray(x, np.float64)
    return formulas.evaluate(formula, [values.reshape(-1)]).reshape(values.shape)


def exp(x: ArrayLike) -> Floats:
    """Return exp(x), or 0 for x below -700."""
    return _applied(formulas.EXP, x)


def expm1(x: ArrayLike) -> Floats:
    """Return exp(x) - 1, which saturates at x = 709."""
    return _applied(formulas.EXPM1, x)


def product(left: Floats, right: Floats) -> Floats:
    """Return ``left @ right``, where `right` is a matrix."""
    result = np.zeros((*left.shape[:-1], right.shape[1]))
    flat = result.reshape(-1, right.shape[1])
    add_product(left.reshape(len(flat), -1), np.ascontiguousarray(right), flat)
    return result


def solve_definite(matrix: Iterable[Any], right: Iterable[Any]) -> Floats:
    """Solve linear equations that need no pivoting. Each entry is a number, or an array of them.

    The diagonal is raised a little, since dependent charges make such a matrix singular.
    """
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for i, row in enumerate(rows):
        row[i] = row[i] * (1 + 1e-9) + 1e-100
    for i, pivot in enumerate(rows):
        for row in rows[:i] + rows[i + 1 :]:
            factor = row[i] / pivot[i]
            row[:] = [value - factor * other for value, other in zip(row, pivot, strict=True)]
    return np.array([row[-1] / row[i] for i, row in enumerate(rows)])


def total(values: Floats) -> float:
    """Return the sum of all values, with the bits that NumPy 2.3 gives for a contiguous array."""
    return float(pairwise_sums(values.ravel("K")[None])[0])


def sums_along(values: Floats, axis: int) -> Floats:
    """Return the sums along an axis, with the bits that NumPy 2.3 gives.

    Every NumPy adds in pairs along the axis that is densest in memory, but older ones start afresh
    after 8192 terms. Along any other axis it adds one term after the other.
    """
    axis %= values.ndim
    rows = values.transpose(*range(axis), *range(axis + 1, values.ndim), axis)
    steps = [abs(step) for step, n in zip(rows.strides, rows.shape, strict=True) if n > 1]
    if not rows.size or min(steps, default=0) < abs(rows.strides[-1]):
        return np.asarray(values.sum(axis=axis))
    result = np.empty_like(rows[..., 0])  # its layout decides the order of any later sum
    flat = np.ascontiguousarray(rows).reshape(-1, rows.shape[-1])
    result[...] = pairwise_sums(flat).reshape(result.shape)
    return result


def spaced(start: float, stop: float, step: float) -> Floats:
    """Return ``np.arange(start, stop, step)`` without the fused multiply-add that ARM allows."""
    values = start + np.arange(math.ceil((stop - start) / step)) * ((start + step) - start)
    values[1:2] = start + step
    return values


def cosh_sinh(x: ArrayLike) -> tuple[Floats, Floats]:
    grown = exp(x)
    shrunk = 1 / grown
    return (grown + shrunk) * 0.5, (grown - shrunk) * 0.5


def log(x: ArrayLike) -> Floats:
    """Return ln(max(x, 1e-300))."""
    return _applied(formulas.LOG, x)


def arctan(x: Floats) -> Floats:
    """Return arctan(x) by its Taylor series, after halving the angle three times."""
    for _ in range(3):
        x = x / (1 + np.sqrt(1 + x * x))
    series = np.zeros_like(x)
    for k in reversed(range(13)):
        series = 1 / (2 * k + 1) - x * x * series
    return 8 * x * series
