"""What each cell's stress does to its hadrons; docs/viscosity.md has the definitions."""

from __future__ import annotations

import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Indices
from qstat.events.effects.viscosity.grad import grad_coefficients
from qstat.events.effects.viscosity.medium import DEEPEST, Medium
from qstat.events.effects.viscosity.stress import grad_rows, rest_shear, shear_factors
from qstat.events.numerics.chebyshev import interpolated
from qstat.events.numerics.steady import log
from qstat.events.sources.cells import BULK_ROW, Cells, require, rest_frame_element

_LEAST_PRESSURE = 0.01  # P + Pi, over P
_MOST_PRESSURE = 0.8  # Pi over e/3 - P; at 1 the pressure would be that of radiation
_ROUNDING = 1e-3  # of the shear tensor, by which it may fail to be transverse and traceless
_DIAGONAL = (0, 3, 5)  # of a row of corrections


class Corrections(NamedTuple):
    """For each of the chosen cells."""

    rows: Floats  # as the struct Correction
    volume: Floats  # that would give the cell's candidates, in equilibrium
    is_space_like: NDArray[np.bool_]
    is_weighted: bool  # by 1 + delta, and not mapped
    sees_charges: bool  # whether it has terms in B, S or Q


def corrections_for(
    cells: Cells, chosen: Indices, medium: Medium, form: str, has_shear: bool, has_bulk: bool
) -> Corrections:
    """It warns of a stress that is inconsistent or too large."""
    assert cells.stress is not None

    def where(index: int) -> str:
        return cells.name(chosen[index])

    width = 10 if form == "grad" else 8
    if has_shear:
        rows = rest_shear(
            cells.stress, cells.u, cells.position, cells.has_milne_stress, chosen, width
        )
    else:
        rows = np.zeros((chosen.size, width))
    bulk = cells.stress[BULK_ROW].take(chosen) if has_bulk else np.zeros(chosen.size)
    size, off = rows[:, 6].copy(), rows[:, 7].copy()
    for name, values in ("|shear|", size), ("bulk", bulk):
        require(np.abs(values) < 1e31, name, values, "is too large", where)

    T, points = cells.T.take(chosen), np.empty((5, chosen.size))
    np.divide(1, T, out=points[0])
    cells.mu.take(chosen, 1, points[1:4], "clip")  # "raise" would take a buffer
    points[1:4] *= points[0]
    if form == "grad":
        coefficients = interpolated(partial(grad_coefficients, medium), points[:4], 7, signed=5)
    else:
        function, outputs = (medium.for_linear, 4) if form == "linear" else (medium.for_ptb, 3)
        coefficients = interpolated(function, points[:4], outputs)
    rule = f"is too low: viscosity needs (mu - m)/T <= {DEEPEST:g} for every species of the medium"
    P = coefficients[0]
    require(P > 0, "T", T, rule, where)
    scale: Floats | float = 2.0
    if is_weighted := form != "ptb":
        is_edge = (shear_factors(rows, P + bulk) < 1) | (np.abs(bulk) > P)
        (grad_rows if form == "grad" else _linear)(rows, bulk, coefficients)
    else:
        scale, is_edge = _ptb(rows, bulk, coefficients, points, medium)

    volume = cells.volume.take(chosen)
    _remark_on_shear(np.where(size > 1e-6 * P, off, 0.0), volume)
    _remark_on_edges(is_edge, volume, is_weighted)
    bound, is_space_like = _flux_bounds(cells)
    sees_charges = form == "grad" and bool(coefficients[3:6].any())
    return Corrections(
        rows, scale * bound.take(chosen), is_space_like.take(chosen), is_weighted, sees_charges
    )


def _flux_bounds(cells: Cells) -> tuple[Floats, NDArray[np.bool_]]:
    """`paired_flux` of fluid.pxd at the speed of light, and which elements are space-like."""
    bound, is_space_like = np.empty(cells.T.size), np.empty(cells.T.size, bool)
    for piece in _pieces(bound.size):
        s0, s, interval = rest_frame_element(cells.u[:, piece], cells.sigma[:, piece])
        bound[piece], is_space_like[piece] = np.maximum(s0, (s0 + s) / 2), interval > 0
    return np.maximum(bound, 0, out=bound), is_space_like


def _pieces(count: int) -> list[slice]:
    """Slices of cells that fit in cache."""
    return [slice(start, start + 4096) for start in range(0, count, 4096)]


def _linear(rows: Floats, bulk: Floats, coefficients: Floats) -> None:
    """Turn rows of the shear stress into corrections."""
    _, J, c, K = coefficients
    for piece in _pieces(len(rows)):
        rows[piece] *= (0.5 / J[piece])[:, None]
        rows[piece, 6] = scaled = bulk[piece] / K[piece]
        rows[piece, 7] = c[piece] * scaled


def _ptb(
    rows: Floats, bulk: Floats, coefficients: Floats, points: Floats, medium: Medium
) -> tuple[Floats, NDArray[np.bool_]]:
    """The same. Return z and the edge cells. It overwrites the fifth row of the points."""
    P, anomaly, beta = coefficients
    allowed = np.clip(bulk, (_LEAST_PRESSURE - 1) * P, _MOST_PRESSURE / 3 * anomaly)
    factors = shear_factors(rows, P + allowed)
    stretch = z = np.broadcast_to(1.0, P.shape)
    if allowed.any():
        points[4] = log((1 + allowed / P) / (1 - 3 * allowed / anomaly))
        stretch, z = interpolated(medium.bulk_scales, points, 2)
    for piece in _pieces(len(rows)):
        rows[piece] *= (factors[piece] / (2 * beta[piece]))[:, None]
        for column in _DIAGONAL:
            rows[piece, column] += stretch[piece]
    return z, (factors < 1) | (allowed != bulk)


def _share(which: NDArray[np.bool_], volume: Floats) -> str:
    count, share = np.count_nonzero(which), volume[which].sum() / volume.sum()
    return f"{count} of {which.size} cells, with {100 * share:.3g}% of the volume"


def _remark_on_shear(off: Floats, volume: Floats) -> None:
    if (wrong := off > _ROUNDING).any():
        mean = (np.minimum(off, 1) * volume)[wrong].sum() / volume[wrong].sum()
        warnings.warn(
            f"the shear tensor is not transverse to the flow and traceless in "
            f"{_share(wrong, volume)}: it is off by {100 * mean:.2g}% on average there, and was "
            "made so from its spatial components",
            stacklevel=1,
        )


def _remark_on_edges(is_edge: NDArray[np.bool_], volume: Floats, is_weighted: bool) -> None:
    if is_edge.any():
        remedy = "the cut of delta to +-1 limits it" if is_weighted else "it was reduced to fit"
        warnings.warn(
            f"the viscous stress exceeds the pressure in {_share(is_edge, volume)}; there {remedy}",
            stacklevel=1,
        )
