"""Many quantiles of one law, from polynomials through a few thousand exact ones."""

from __future__ import annotations

from functools import cache

import numpy as np

from qstat._support.arrays import Floats
from qstat.distribution.curve import Curve
from qstat.distribution.polynomials import OCTAVES, PARTS, TERMS, evaluate

WORTH_A_TABLE = 1 << 12  # quantiles, which cost about as much as it does
_DEEPEST = 3  # tables; beyond them 1 - q is not a double, and few ask
_PIECE = 1 << 15


class Quantiles:
    """Table n serves the probabilities that are 2^-(16 n + 1) to 2^-(16 n + 17) from an end.

    Which tables a call uses depends on its arguments alone, and not on what has been built.
    """

    def __init__(self, curve: Curve) -> None:
        self._curve = curve
        self._tables: dict[int, Floats] = {}

    def fill(self, q: Floats, from_above: bool, out: Floats, depth: int = 0) -> None:
        """`q` and `out` are contiguous vectors."""
        curve = self._curve
        if depth not in self._tables:
            self._tables[depth] = self._table(depth)
        table = self._tables[depth]
        if not evaluate(table, depth * OCTAVES, from_above, curve.low, curve.high, q, out):
            return
        missed = np.flatnonzero(np.isnan(out))
        rest, found = q[missed], np.empty(missed.size)
        if missed.size >= WORTH_A_TABLE and depth < _DEEPEST:
            self.fill(rest, from_above, found, depth + 1)
        else:
            for start in range(0, rest.size, _PIECE):
                piece = slice(start, start + _PIECE)
                found[piece] = curve.quantiles(rest[piece], from_above)
        out[missed] = found

    def _table(self, depth: int) -> Floats:
        """A piece whose Chebyshev series has not died out is NaN, and left to the exact method."""
        nodes, to_series, to_powers = _chebyshev()
        octave, part = np.divmod(np.arange(OCTAVES * PARTS)[:, None], PARTS)
        t = np.ldexp(2 - (part + (1 - nodes) / 2) / PARTS, -(octave + depth * OCTAVES + 2))
        values = np.reshape(
            [self._curve.quantiles(t.ravel(), side) for side in (False, True)], (2, *t.shape)
        )
        middle = values[..., TERMS // 2, None]
        series = (values - middle) @ to_series
        table: Floats = series @ to_powers
        table[..., :1] += middle
        table[~(np.abs(series[..., -2:]) <= middle * [1e-12, 3e-14]).all(axis=-1)] = np.nan
        return table


@cache
def _chebyshev() -> tuple[Floats, Floats, Floats]:
    """Nodes, the matrix from values there to a Chebyshev series, and that from it to powers."""
    chebyshev = np.polynomial.chebyshev
    nodes = chebyshev.chebpts1(TERMS)
    to_powers = np.zeros((TERMS, TERMS))
    for order in range(TERMS):
        to_powers[order, : order + 1] = chebyshev.cheb2poly([0] * order + [1])
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, TERMS - 1)).T
    return nodes, to_series.astype(np.float64), to_powers
