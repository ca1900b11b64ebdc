"""Elementary functions that give the same bits on every processor.

NumPy picks its own by instruction set, and events must not depend on where they were made.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from qstat._support.arrays import Floats
from qstat.events.numerics.loops import add_product, steady_expm1, steady_log


def exp(x: ArrayLike) -> Floats:
    """Zero below -700."""
    grown = np.array(np.abs(x), np.float64, order="C")
    steady_expm1(grown.reshape(-1))
    grown += 1
    return np.where(np.less(x, 0), np.greater(x, -700) / grown, grown)


def expm1(x: ArrayLike) -> Floats:
    """It saturates at x = 709."""
    result = np.array(x, np.float64, order="C")
    steady_expm1(result.reshape(-1))
    return result


def product(left: Floats, right: Floats) -> Floats:
    """``left @ right``, for a matrix on the right."""
    result = np.zeros((*left.shape[:-1], right.shape[1]))
    flat = result.reshape(-1, right.shape[1])
    add_product(left.reshape(len(flat), -1), np.ascontiguousarray(right), flat)
    return result


def cosh_sinh(x: ArrayLike) -> tuple[Floats, Floats]:
    grown = exp(x)
    return (grown + 1 / grown) / 2, (grown - 1 / grown) / 2


def log(x: ArrayLike) -> Floats:
    """That of 1e-300 for anything smaller."""
    result = np.array(np.maximum(x, 1e-300), np.float64, order="C")
    steady_log(result.reshape(-1))
    return result


def arctan(x: Floats) -> Floats:
    """By its series, after halving the angle three times."""
    for _ in range(3):
        x = x / (1 + np.sqrt(1 + x * x))
    total = np.zeros_like(x)
    for k in reversed(range(13)):
        total = 1 / (2 * k + 1) - x * x * total
    return 8 * x * total


def cube_root(x: Floats) -> Floats:
    return exp(log(x) / 3)
