"""What each cell's stress does to its hadrons; docs/guides/viscosity.md has the definitions.

The coefficients are Chebyshev series in T, the three potentials and Pi.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons import formulas
from qstat._support.arrays import Floats, Indices
from qstat._support.threads import map_in_threads, slices
from qstat.events.effects.viscosity.cut import carried_share
from qstat.events.effects.viscosity.grad import grad_coefficients
from qstat.events.effects.viscosity.medium import DEEPEST, Medium
from qstat.events.effects.viscosity.stress import fill_corrections, shear_factors
from qstat.events.numerics.chebyshev import interpolated
from qstat.events.numerics.reproducible import log
from qstat.events.options import Options
from qstat.events.sources.cells import BULK_ROW, PIECE, Cells, require, rest_shear
from qstat.warnings import LargeStressWarning, Remarks, RepairedInputWarning

_LEAST_PRESSURE = 0.01  # the least (P + Pi)/P
_MOST_PRESSURE = 0.8  # the largest Pi/(e/3 - P); at 1 the pressure would be that of radiation
# Interpolation to the surface leaves the shear tensor off transverse and traceless: by 0.4% on
# average in vHLLE, and by 6% in osu-hydro.
_MOST_OFF = 0.1
_LEAST_SHARE = 0.8  # of the shear stress, which the cut of delta may leave without a warning


class Corrections(NamedTuple):
    """The viscous corrections of the emitting cells. Arrays have an entry for each cell."""

    rows: Floats  # laid out as the struct Correction of fluid.pxd
    volume: Floats  # the volume of an equilibrium gas that gives the cell's number of candidates
    is_space_like: NDArray[np.bool_]
    is_weighted: bool  # whether momenta are weighted by 1 + delta (linear, Grad) or mapped (PTB)
    sees_charges: bool  # whether the correction has terms in B, S or Q
    remarks: Remarks  # on a stress that is inconsistent or too large


class _Parts(NamedTuple):
    """The parts of some cells' corrections. The first three are arguments of `fill_corrections`."""

    factors: Floats
    diagonal: Floats
    terms: Floats
    candidates: Floats | float  # the number of candidates, over the number in equilibrium
    is_large: NDArray[np.bool_]


def corrections_for(
    cells: Cells, chosen: Indices, medium: Medium, options: Options, threads: int
) -> Corrections:
    form, count = options.viscosity, chosen.size
    assert form
    assert cells.stress is not None
    bulk = cells.stress[BULK_ROW].take(chosen) if options.bulk else np.zeros(count)
    _require_sound("bulk", bulk, cells, chosen)
    rows, volume = np.empty((count, _FORMS[form].width)), np.empty(count)
    is_large, is_space_like = np.empty((2, count), bool)
    points = rows.reshape(-1, count)[:5]  # scratch space, until the rows are written
    coefficients = _coefficients(cells, chosen, medium, form, bulk, points, threads)
    off, norm = np.empty((2, count))

    def correct(piece: slice) -> None:
        own = chosen[piece]
        shear = rest_shear(cells, own) if options.shear else np.zeros((8, own.size))
        _require_sound("|shear|", shear[6], cells, own)
        off[piece] = np.where(shear[6] > 1e-6 * coefficients[0][piece], shear[7], 0.0)
        norm[piece] = shear[6]
        parts = _FORMS[form].parts(shear, bulk[piece], [row[piece] for row in coefficients])
        fill_corrections(shear, parts.factors, parts.diagonal, parts.terms, rows[piece])
        bound, interval = formulas.evaluate(formulas.PAIRED_VOLUME, [*cells.u, *cells.sigma], own)
        volume[piece], is_space_like[piece] = parts.candidates * bound, interval > 0
        is_large[piece] = parts.is_large

    map_in_threads(correct, slices(count, PIECE), threads)
    sees_charges = form == "grad" and any(row.any() for row in coefficients[3:6])
    coefficients.clear()
    ideal_volume = cells.volume.take(chosen)
    is_weighted = form != "ptb"
    carried = None
    if is_weighted:
        with np.errstate(all="ignore"):
            carried = carried_share(cells, chosen, rows, norm * ideal_volume, medium.rows)
    remarks = _shear_remarks(off, ideal_volume) + _stress_remarks(is_large, ideal_volume, carried)
    return Corrections(rows, volume, is_space_like, is_weighted, sees_charges, remarks)


def _require_sound(name: str, stress: Floats, cells: Cells, chosen: Indices) -> None:
    require(np.abs(stress) < 1e31, name, stress, "is too large", lambda i: cells.name(chosen[i]))


def _coefficients(
    cells: Cells,
    chosen: Indices,
    medium: Medium,
    form: str,
    bulk: Floats,
    points: Floats,
    threads: int,
) -> list[Floats]:
    """Return P and the form's other coefficients in each cell. `points` is scratch space."""
    pieces = slices(chosen.size, 4 * PIECE)

    def place(piece: slice) -> None:
        points[:4, piece] = cells.states(chosen[piece])

    map_in_threads(place, pieces, threads)
    function, _, outputs, signed, _ = _FORMS[form]
    found = interpolated(
        partial(function, medium), points[:4], outputs, signed, threads, probe=form == "grad"
    )
    rule = f"is too low: viscosity needs (mu - m)/T <= {DEEPEST:g} for every species of the medium"
    if not (sound := found[0] > 0).all():
        require(sound, "T", cells.T[chosen], rule, lambda i: cells.name(chosen[i]))
    if form != "ptb":
        return list(found)

    def set_goal(piece: slice) -> bool:
        P, anomaly, _ = found[:, piece]
        allowed = _allowed_bulk(bulk[piece], P, anomaly)
        points[4, piece] = log((1 + allowed / P) / (1 - 3 * allowed / anomaly))
        return bool(allowed.any())

    if not any(map_in_threads(set_goal, pieces, threads)):
        return [*found, *np.broadcast_to(1.0, (2, chosen.size))]
    return [*found, *interpolated(medium.bulk_scales, points, 2, threads=threads)]


def _allowed_bulk(bulk: Floats, P: Floats, anomaly: Floats) -> Floats:
    return np.minimum(np.maximum(bulk, (_LEAST_PRESSURE - 1) * P), _MOST_PRESSURE / 3 * anomaly)


def _exceeds(shear: Floats, bulk: Floats, P: Floats) -> NDArray[np.bool_]:
    result: NDArray[np.bool_] = (shear_factors(shear, P + bulk) < 1) | (np.abs(bulk) > P)
    return result


def _linear(shear: Floats, bulk: Floats, coefficients: Sequence[Floats]) -> _Parts:
    P, J, c, K = coefficients
    scaled, none = bulk / K, np.broadcast_to(0.0, P.shape)
    return _Parts(0.5 / J, none, np.array([scaled, c * scaled]), 2.0, _exceeds(shear, bulk, P))


def _grad(shear: Floats, bulk: Floats, coefficients: Sequence[Floats]) -> _Parts:
    P, J, *factors = coefficients
    inverse = 1 / J
    terms = bulk * inverse * np.array(factors)
    return _Parts(0.5 * inverse, terms[4], terms[:4], 2.0, _exceeds(shear, bulk, P))


def _ptb(shear: Floats, bulk: Floats, coefficients: Sequence[Floats]) -> _Parts:
    P, anomaly, beta, stretch, z = coefficients
    allowed = _allowed_bulk(bulk, P, anomaly)
    factors = shear_factors(shear, P + allowed)
    is_large = (factors < 1) | (allowed != bulk)
    return _Parts(factors / (2 * beta), stretch, np.empty((0, P.size)), z, is_large)


class _Form(NamedTuple):
    coefficients: Callable[..., Floats]  # evaluates a medium at points, for `interpolated`
    parts: Callable[[Floats, Floats, Sequence[Floats]], _Parts]
    outputs: int  # the number of rows that `coefficients` returns
    signed: int  # how many of these rows, at the end, are not logarithms
    width: int  # of a row of corrections


_FORMS = {
    "linear": _Form(Medium.for_linear, _linear, 4, 0, 8),
    "grad": _Form(grad_coefficients, _grad, 7, 5, 10),
    "ptb": _Form(Medium.for_ptb, _ptb, 3, 0, 6),
}


def _share(which: NDArray[np.bool_], volume: Floats) -> str:
    count, share = np.count_nonzero(which), volume[which].sum() / volume.sum()
    return f"{count} of {which.size} cells, with {100 * share:.3g}% of the volume"


def _shear_remarks(off: Floats, volume: Floats) -> Remarks:
    weighted = np.minimum(off, 1) * volume
    if not weighted.sum() > _MOST_OFF * volume.sum():
        return []
    wrong = off > _MOST_OFF
    mean = weighted[wrong].sum() / volume[wrong].sum()
    text = (
        f"the shear tensor is not transverse to the flow and traceless in "
        f"{_share(wrong, volume)}: it is off by {mean:.0%} on average there, so it was "
        "rebuilt from its spatial components"
    )
    return [RepairedInputWarning(text)]


def _stress_remarks(is_large: NDArray[np.bool_], volume: Floats, carried: float | None) -> Remarks:
    """`carried` is the share of the shear stress that the cut of delta leaves, or None for PTB."""
    loss = ""
    if carried is not None and carried < _LEAST_SHARE:
        loss = (
            f"the hadrons of the whole surface carry only about {carried:.0%} of the shear stress"
        )
    if is_large.any():
        remedy = "it was reduced to fit" if carried is None else "the cut |delta f| <= f limits it"
        text = f"the viscous stress exceeds the pressure in {_share(is_large, volume)}"
        return [LargeStressWarning(f"{text}; there {remedy}" + f", and {loss}" * bool(loss))]
    if loss:
        return [LargeStressWarning(f"the viscous stress meets the cut |delta f| <= f, so {loss}")]
    return []
