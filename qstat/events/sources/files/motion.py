"""Checks that a file's flow along the beam agrees with its positions.

Matter that has come from the collision to eta moves with a rapidity near eta. So along the beam
the flow follows eta in Cartesian components, and is small in Milne ones.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.sources.files.formats import VHLLE, VHLLE_MILNE
from qstat.events.sources.files.layout import Layout

_IF_MILNE = f'if it is from {VHLLE_MILNE.description}, give format="{VHLLE_MILNE.name}"'
_IF_CARTESIAN = (
    'if vHLLE was built for t, x, y, z, give coordinates="cartesian" (--coordinates cartesian)'
)


class _Motion(NamedTuple):
    rapidity: Floats  # of the flow along the beam, in the file's own axes
    fourth: Floats  # the fourth coordinate: eta, or z
    from_z: Floats  # what eta would be if the rows started with t, x, y, z


class _Lag(NamedTuple):
    """How strong the evidence is that the flow's rapidity is far below the expected one."""

    is_likely: bool
    is_clear: bool


def _motion(layout: Layout, sample: Floats) -> _Motion:
    u, (t, fourth) = layout.four_velocity(sample)[1:], layout.take(sample, "tau", "eta")
    return _Motion(
        np.arcsinh(u[2] / np.sqrt(1 + u[0] * u[0] + u[1] * u[1])),
        fourth,
        np.arctanh(np.clip(fourth / np.maximum(t, 1e-9), -0.999, 0.999)),
    )


def _rms(values: Floats) -> float:
    return math.sqrt(np.mean(np.minimum(values * values, 1e6)))


def _lag(rapidity: Floats, expected: Floats) -> _Lag:
    """Fit rapidity = slope * expected, and judge the slope's shortfall from 1 by the scatter."""
    if not (size := _rms(expected)):
        return _Lag(False, False)
    slope = float(np.mean(rapidity * expected)) / (size * size)
    lag, scatter = (1 - slope) * size, rapidity - slope * expected
    error = _rms(scatter) / math.sqrt(max(np.unique(scatter).size - 1, 1))  # repeats count once
    # Allow more for a small sample, or a slice on one side of the collision: either may deviate.
    leeway = 0.7 / expected.size + 0.3 * abs(float(expected.mean())) / size
    return _Lag(
        slope < 0.6 and lag > 0.03 + 3 * error, slope < 0.4 and lag > 0.03 + 3 * error + leeway
    )


def wrong_flow(layout: Layout, sample: Floats, cartesian: bool) -> str | None:
    """Return a complaint if the flow is far from what the format and the coordinates imply."""
    if layout.is_slice or not sample.size:
        return None
    rapidity, fourth, from_z = _motion(layout, sample)
    clear = 0.3 + 1 / math.sqrt(rapidity.size)  # a small sample may deviate more by chance
    as_eta, as_z = _rms(rapidity - fourth), _rms(rapidity - from_z)
    follows = as_eta < 0.3 * _rms(fourth)
    if cartesian:
        if follows and as_z > clear:
            return f"its flow follows {layout.place('eta')} as if that were eta, and not z"
    elif layout.format.has_cartesian_axes:
        slow = _rms(rapidity) < 0.4 * _rms(fourth)
        if as_eta > clear and (slow or as_z < 0.4 * as_eta):
            return f"its flow contradicts its positions: {_sizes(rapidity, fourth)}"
    elif follows and _rms(fourth) > clear:
        return "its u^eta is as large as the flow along z would be in Cartesian components"
    return None


def _sizes(rapidity: Floats, eta: Floats) -> str:
    return f"the flow's rapidity is about {_rms(rapidity):.2g} where |eta| is about {_rms(eta):.2g}"


def check_flow(layout: Layout, sample: Floats, coordinates: str | None) -> str | None:
    """Return a remark if the flow contradicts the positions.

    For vHLLE this may raise an error instead, since its three kinds of file have the same columns.
    """
    if layout.is_slice or not sample.size:
        return None
    complaint = wrong_flow(layout, sample, coordinates == "cartesian")
    if coordinates == "cartesian" and complaint:
        return f'{complaint}: is coordinates="cartesian" right?'
    if layout.format is VHLLE:
        (time,) = layout.take(sample, "tau")
        return _check_vhlle(_motion(layout, sample), time, coordinates, complaint)
    if layout.format is VHLLE_MILNE:
        rapidity, eta, _ = _motion(layout, sample)
        if complaint or _lag(eta - rapidity, eta).is_clear:
            raise ValueError(
                f'its flow follows eta, as Cartesian components do; it fits format="{VHLLE.name}"'
            )
    return complaint and f"{complaint}: are its conventions those of {layout.format.name}?"


def _check_vhlle(
    motion: _Motion, time: Floats, coordinates: str | None, complaint: str | None
) -> str | None:
    rapidity, fourth, from_z = motion
    if coordinates == "cartesian":
        could_be_eta = np.abs(fourth).max() < 12
        if could_be_eta and (_lag(rapidity, from_z).is_likely or (np.abs(fourth) > time).any()):
            return f"it does not expand from z = 0 at t = 0, as a collision does; {_IF_MILNE}"
        return None
    if coordinates == "milne" and _rms(rapidity - from_z) < 0.1 * _rms(from_z):
        return None  # the flow suggests Cartesian positions, but the caller has ruled them out
    lag = _lag(rapidity, fourth)
    advice = _IF_MILNE if coordinates else f"{_IF_MILNE}; {_IF_CARTESIAN}"
    if lag.is_clear or (complaint and (lag.is_likely or not coordinates)):
        raise ValueError(
            f"its flow contradicts its positions: {_sizes(rapidity, fourth)}; {advice}; if it is "
            "from another code, give that code's format and the argument columns (--columns)"
        )
    return f"{_sizes(rapidity, fourth)}; {advice}" if lag.is_likely else None
