"""Elementary functions that give the same bits on every processor.

NumPy's versions vary with the instruction set, and events must not depend on where they were made.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from qstat._core.hadrons import formulas
from qstat._support.arrays import Floats
from qstat.events.numerics.loops import add_product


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
    total = np.zeros_like(x)
    for k in reversed(range(13)):
        total = 1 / (2 * k + 1) - x * x * total
    return 8 * x * total
