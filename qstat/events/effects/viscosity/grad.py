"""The coefficients of Grad's bulk correction.

The bulk term is a sum over the five functions BE, SE, QE, m^2 and p^2. Divided by E, these are also
the weights of the five moments that the conditions fix: n_B, n_S, n_Q, e - 3P and 3P. So the
equations have the symmetric, positive matrix of the integrals of F f_i f_j / E.
"""

from __future__ import annotations

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.effects.viscosity.medium import Medium
from qstat.events.numerics.reproducible import log, sums_along

_DEPENDENT = 1e-10  # a charge is dependent if elimination leaves less than this share of its norm


def grad_coefficients(medium: Medium, points: Floats, threads: int = 1) -> Floats:
    """Return ln P, ln J, and J times the factors of m^2, BE, SE, QE and p^2 (each of order 1)."""
    square, shift, rows = medium.sums(points, 12, threads)
    f4, F6, by_charge = rows[0], rows[2], rows[3:]
    gamma = np.sqrt(1 + square)
    matrix = np.empty((5, 5, len(f4)))
    upper = np.triu_indices(3)
    matrix[upper] = matrix[upper[::-1]] = sums_along(by_charge[3:] * gamma, 2)
    for i, one in (3, 1.0), (4, square):
        matrix[i, :3] = matrix[:3, i] = sums_along(by_charge[:3] * one, 2)
        for j, other in (3, 1.0), (4, square):
            matrix[i, j] = sums_along(F6 * (one * other / gamma), 1)
    P, J = sums_along(f4 * (square / gamma), 1) / 3, matrix[4, 4] / 15
    factors = _solved(matrix, np.outer([0, 0, 0, -3, 3], J))[[3, 0, 1, 2, 4]]
    factors[np.abs(factors) < 1e-12] = 0  # these vanish by symmetry, up to rounding
    return np.vstack([log(P) + shift, log(J) + shift, factors + 0 * shift])


def _solved(matrix: Floats, right: Floats) -> Floats:
    """Solve the equations at every point by elimination. An absent or dependent charge gets 0."""
    norms, inverses = matrix[range(5), range(5)], np.zeros_like(right)
    for i in range(5):
        least = _DEPENDENT * norms[i] + 1e-300
        inverses[i] = ((matrix[i, i] > least) | (i >= 3)) / np.maximum(matrix[i, i], 1e-6 * least)
        for j in range(i + 1, 5):
            factor = matrix[j, i] * inverses[i]
            matrix[j], right[j] = matrix[j] - factor * matrix[i], right[j] - factor * right[i]
    for i in reversed(range(5)):
        right[i] = (right[i] - (matrix[i, i + 1 :] * right[i + 1 :]).sum(axis=0)) * inverses[i]
    return right
