"""Files that hold a slice in eta of a boost-invariant flow, with a width that they do not store."""

from __future__ import annotations

import math

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.sources.cells import SHEAR_ROWS, Cells, spread_points

_OPTION = "eta_width (--eta-width)"
_FOR_SUMS, _FOR_HULL = 30_000, 2000  # so many cells give a volume to about 1%
_LATITUDES = 24  # steps from pole to pole, in the directions that find a convex hull
_NARROW = 3.0  # a narrower range of eta gives too few hadrons even in the middle of the range
_LARGEST_LAG = 0.015  # of a boost-invariant flow's rapidity behind eta, over the range of eta


def to_milne_axes(vector: Floats, cosh: Floats, sinh: Floats) -> Floats:
    """Boost contravariant components by -eta. For covariant ones, change the sign of `sinh`."""
    t, x, y, z = vector
    return np.array([t * cosh - z * sinh, x, y, z * cosh - t * sinh])


def stress_on_milne_axes(stress: Floats, cosh: Floats, sinh: Floats) -> Floats:
    shear = stress[SHEAR_ROWS]
    for _ in range(2):  # once for each index
        shear = to_milne_axes(shear, cosh, sinh).swapaxes(0, 1)
    return np.concatenate([shear[np.triu_indices(4)], stress[-1:]])


def open_ends(cells: Cells) -> str | None:
    """Return a remark if a 3+1-dimensional surface is a slice, which is open at both ends in eta.

    A wide surface with a flow along the beam is passed over: its grid merely ends too soon.
    """
    few = slice(None, None, 1 + cells.T.size // 1000)
    eta, u = np.arctanh(cells.position[3, few] / cells.position[0, few]), cells.u[:, few]
    lag = np.arcsinh(u[2] / np.sqrt(1 + u[0] * u[0] + u[1] * u[1])) - eta
    is_invariant = np.abs(lag).mean() < _LARGEST_LAG * np.ptp(eta)
    if not (is_invariant or np.ptp(eta) < _NARROW):
        return None

    (t, x, y, z), sigma = _thinned_elements(cells)
    tau, eta = np.sqrt((t - z) * (t + z)), np.arctanh(z / t)
    points, sigma = np.array([tau, x, y]), to_milne_axes(sigma, t / tau, -z / tau)
    volume = _enclosed_volume(points, sigma[1:3] / tau)
    # By Gauss's law, each of these sums is the enclosed volume if the opposite end is closed.
    closures = [(eta - end) @ sigma[3] / volume for end in (eta.min(), eta.max())]
    if not all(abs(closure) < 0.5 for closure in closures):
        return None
    width = volume / _hull_volume(points)
    if width > _NARROW and not is_invariant:
        return None
    estimate = f", which seems to be about {width:.2g}" if width > 0 else ""
    return (
        "it is open at both ends in eta, so it emits only a slice of a fireball; if its flow is "
        f"boost-invariant, give the width of that slice as {_OPTION}{estimate}"
    )


def wrong_width(cells: Cells, eta: Floats, tilt: float, eta_width: float) -> str | None:
    """Return a remark if a file does not fit the `eta_width` with which its `cells` were made.

    `eta` has the positions of some rows, and `tilt` is the share of dsigma along the beam.
    """
    if eta.size and (extent := float(np.ptp(eta))) > 1.01 * eta_width:
        raise ValueError(
            f"its cells span {extent:.3g} in eta, which is more than eta_width={eta_width!r}: "
            "give the width of all layers together"
        )
    if tilt > 0.1:
        return (
            f"it is not boost-invariant, as {_OPTION} declares: about {tilt:.0%} of dsigma "
            "lies along the beam, and that part is dropped"
        )
    position, sigma = _thinned_elements(cells)
    points, normals = position[:3], sigma[1:3] / (2 * cells.y_max * position[0])
    width = eta_width * _enclosed_volume(points, normals) / _hull_volume(points)
    if width < 0.6 * eta_width or width > 1.4 * eta_width:
        return f"its elements suggest a width of about {width:.2g} in eta, not {eta_width!r}"
    return None


def _thinned(columns: Floats, most: int) -> Floats:
    """Return at most `most` of the columns, spread over them all."""
    if (count := columns.shape[1]) <= most:
        return columns
    chosen = (spread_points(most) * count).astype(np.intp)
    return np.array([row.take(chosen) for row in columns])


def _thinned_elements(cells: Cells) -> tuple[Floats, Floats]:
    """Return the position and dsigma of some cells, with dsigma enlarged to stand for all."""
    sigma = _thinned(cells.sigma, _FOR_SUMS)
    return _thinned(cells.position, _FOR_SUMS), sigma * (cells.T.size / sigma.shape[1])


def _enclosed_volume(points: Floats, normals: Floats) -> float:
    """Return the enclosed volume in (tau, x, y, eta), or NaN unless it is closed around the beam.

    `points` has rows of tau, x and y. `normals` has dsigma_x and dsigma_y, without the factor tau.
    """
    terms = ((points[1:] - points[1:].mean(axis=1, keepdims=True)) * normals).sum(axis=0)
    is_closed = np.abs(normals.sum(axis=1)).sum() < 0.1 * np.abs(normals).sum()
    is_clear = terms.sum() > 3 * math.sqrt(terms @ terms)  # and not the chance of a few cells
    return float(terms.sum()) / 2 if is_closed and is_clear else math.nan


def _hull_volume(points: Floats) -> float:
    """Return the volume of the points' convex hull to about 2%, or NaN if they lie in a plane.

    The farthest points in a grid of directions form a closed mesh on the hull. SciPy's exact hull
    would take longer to import than most surfaces take to read.
    """
    points = _thinned(points, _FOR_HULL)
    sides = np.ptp(points, axis=1, keepdims=True)
    scaled = (points - points[:, :1]) / sides
    angles = np.linspace(0, 2 * np.pi, 2 * _LATITUDES + 1)
    cos, sin = np.cos(angles).round(12), np.sin(angles).round(12)  # so that the mesh closes
    across = np.outer(cos, scaled[1]) + np.outer(sin, scaled[2])
    farthest = [(sin[i] * across + cos[i] * scaled[0]).argmax(1) for i in range(_LATITUDES + 1)]
    mesh = scaled.T[np.array(farthest)]
    a, b, c, d = mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]
    volume = float((np.cross(a, b - d) * c).sum()) / 6  # of the cones on the triangles abc and acd
    return volume * float(sides.prod()) if volume > 1e-9 else math.nan
