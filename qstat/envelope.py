"""The paper's comparison function."""

from __future__ import annotations

from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from qstat._core.laws.rejection.paper import FIELDS, solve_rows, status_of
from qstat._parameters import CheckedLaw, Statistics, Weight
from qstat._support.arrays import Floats, Scalar, as_reals


@dataclass(frozen=True)
class Envelope:
    """The paper's comparison function for rejection sampling. `solve_envelope` returns one.

    It lies above the density S of x = p/mc, and has a linear, a flat and an exponential piece. Call
    it to get its values.

    Attributes
    ----------
    x_m
        The position of the maximum of S.
    S_m
        The maximum of S. It has the paper's normalisation, as do `y_minus`, `y_plus` and `y_inf`,
        so all four underflow to 0 beyond A (1 - M) = 745.
    log_S_m
        The natural logarithm of `S_m`, which does not underflow.
    x_l
        The point where the linear piece touches S: the root of Eq. (9) with the largest S/x.
    x_minus
        The lower end of the flat piece.
    x_plus
        The upper end of the flat piece.
    x_u
        The point where the exponential piece touches S. There S has fallen to ``S_m / e``.
    decay
        The rate at which the exponential piece falls, the paper's lambda.
    y_minus
        The integral of the envelope up to `x_minus`.
    y_plus
        The integral of the envelope up to `x_plus`.
    y_inf
        The integral of the whole envelope.
    acceptance
        The fraction of trials that are accepted: the integral of S, divided by `y_inf`.
    """

    x_m: float
    S_m: float
    x_l: float
    x_minus: float
    x_u: float
    decay: float
    x_plus: float
    y_minus: float
    y_plus: float
    y_inf: float
    acceptance: float
    log_S_m: float

    @overload
    def __call__(self, x: Scalar) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> Floats: ...
    def __call__(self, x: ArrayLike) -> float | Floats:
        """Evaluate the comparison function S'(x) of the paper's Eq. (17).

        It has the paper's normalisation, so it lies above ``x^2 E^w / (exp(A (E - M)) + q)`` and
        touches that density at `x_l`, `x_m` and `x_u`. Like the density it is 0 below x = 0, and 0
        or inf where it is too small or too large for a double.

        Parameters
        ----------
        x
            The momentum p/mc, as a number or an array.

        Examples
        --------
        >>> envelope = solve_envelope(A=2, M=0.993, statistics="bose", weight="energy")
        >>> x = np.array([0.05, envelope.x_m, 5])
        >>> S = np.hypot(1, x) * x**2 / np.expm1(2 * (np.hypot(1, x) - 0.993))
        >>> (S / envelope(x)).round(3)
        array([0.716, 1.   , 0.603])
        """
        at = as_reals("x", x).astype(np.float64)
        # Through logarithms: S_m or the exponential may be out of range where their product is not.
        with np.errstate(all="ignore"):
            rising = np.where(at < self.x_minus, np.log(at) - np.log(self.x_minus), 0.0)
            shape = rising + np.minimum(self.decay * (self.x_plus - at), 0.0)
            return np.where((at < 0) | (shape == -np.inf), 0.0, np.exp(self.log_S_m + shape))[()]


def solve_envelope(
    A: float, M: float = 0.0, *, statistics: Statistics | int, weight: Weight = "number"
) -> Envelope:
    """Compute the paper's comparison function, or envelope, without using a table.

    Parameters
    ----------
    A, M, statistics, weight
        As for `Sampler`, except that fermions need A (M - 1) <= 1e9.

    See Also
    --------
    Table.precompute : Solve for the envelopes on a whole grid.

    Examples
    --------
    >>> envelope = solve_envelope(A=2, M=0.993, statistics="bose", weight="energy")
    >>> round(envelope.x_m, 5), round(envelope.decay, 5), round(envelope.acceptance, 3)
    (1.02735, 0.94069, 0.914)
    """
    law = CheckedLaw.from_ratios(A, M, statistics, weight)
    if status_of(1.0, law.T, law.mu, law.q):
        raise ValueError(
            f"M={law.mu!r} is too large for A={law.ratio!r}: the Fermi edge is too sharp to "
            "solve for in double precision, so fermions need A*(M - 1) <= 1e9 here"
        )
    row = np.empty((1, len(FIELDS)))
    solve_rows(np.array([law.a]), np.array([law.gap]), law.q, law.weight, row)
    return Envelope(**dict(zip(FIELDS, row[0].tolist(), strict=True)))
