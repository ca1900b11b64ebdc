"""Conversion of the positions, dsigma and flow that users and files give into checked cells.

Every array has the cells along its last axis. Call the functions under
``np.errstate(all="ignore")``: bad cells are carried to the end, where their volume is counted.
"""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from qstat._core.hadrons import formulas
from qstat._support.arguments import as_real
from qstat._support.arrays import Floats, Indices
from qstat.events.numerics.reproducible import cosh_sinh
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import (
    LARGEST_RAPIDITY,
    Cells,
    Geometry,
    require,
    thermal_limits,
)
from qstat.events.sources.loops import from_milne_axes, milne_spans

Coordinates: TypeAlias = Literal["milne", "cartesian"]

COORDINATES: tuple[Coordinates, ...] = get_args(Coordinates)
MAX_CELLS = 50_000_000
ROUNDED_ZERO = 1e-9  # a smaller component along the beam is taken as 0 with a rounding error
LARGEST_ETA = 12.0  # Cartesian components lose a factor exp(2 eta) of their precision
SMALLEST_CELL = 1e-3  # fm; positions then differ within the six decimals that afterburners compare
TAU_RANGE, COMPONENT_RANGE, LARGEST_U_SQUARED = (5e-324, 1e9), (-1e30, 1e30), 1e12
_IF_CARTESIAN = ' (are the positions t, x, y, z? Then give coordinates="cartesian")'


class Vectors(NamedTuple):
    """The position, surface element and flow of each cell, in Cartesian components. For a
    boost-invariant surface they are taken at eta = 0, and `sigma` lacks the factor tau."""

    geometry: Geometry
    position: Floats
    sigma: Floats  # covariant
    u: Floats
    from_milne: bool = False  # whether the input, and so its stress tensor, had Milne components


def as_y_max(value: object) -> float | None:
    y_max = None if value is None else as_real("y_max", value)
    if y_max is not None and not 0 < y_max <= LARGEST_RAPIDITY:
        raise ValueError(f"y_max={y_max!r} must be above 0 and at most {LARGEST_RAPIDITY:g}")
    return y_max


def as_eta_width(value: object) -> float | None:
    width = None if value is None else as_real("eta_width", value)
    if width is not None and not 1e-6 <= width <= 2 * LARGEST_RAPIDITY:
        raise ValueError(f"eta_width={width!r} must be from 1e-6 to {2 * LARGEST_RAPIDITY:g}")
    return width


def lowered(sigma: Floats) -> Floats:
    return np.concatenate([sigma[:1], -sigma[1:]])


def u_from_velocity(velocity: Floats, sieve: Sieve) -> Floats:
    square = (velocity * velocity).sum(axis=0)
    sieve.require(square <= 1 - 1e-12, "velocity", velocity, "must be finite with |velocity| < 1")
    u: Floats = velocity / np.sqrt(1 - square)
    return u


def slice_vectors(x: Floats, sigma: Floats, u: Floats) -> Vectors:
    """Return a boost-invariant surface's vectors, with 0 for missing components along the beam."""

    def padded(vectors: Floats, rows: int) -> Floats:
        return np.concatenate([vectors, np.zeros((rows - len(vectors), vectors.shape[1]))])

    return Vectors(Geometry.BOOST_INVARIANT, padded(x, 4), padded(sigma, 4), padded(u, 3))


def milne_position(x: Floats, sieve: Sieve) -> tuple[Floats, Floats, Floats]:
    """Return (t, x, y, z) from (tau, x, y, eta), and the cosh and sinh of eta."""
    tau, eta = x[0], x[3]
    sieve.within("tau", tau, *TAU_RANGE, "must be positive, and below 1e9")
    rule = f"must be within {LARGEST_ETA:g} of 0{_IF_CARTESIAN}"
    sieve.within("eta", eta, -LARGEST_ETA, LARGEST_ETA, rule)
    cosh, sinh = cosh_sinh(eta)
    return np.array([tau * cosh, x[1], x[2], tau * sinh]), cosh, sinh


def milne_vectors(
    x: Floats, sigma: Floats, u: Floats, boost_invariant: bool, sieve: Sieve, hint: str = ""
) -> Vectors:
    """Convert from Milne: `sigma` is covariant and lacks the Jacobian tau; u[2] is tau u^eta.

    `hint` ends the error for a cell that cannot belong to a boost-invariant surface.
    """
    if boost_invariant:
        along = np.array([x[3], sigma[3]])
        flat = ~(np.isfinite(along) & (np.abs(along) >= ROUNDED_ZERO)).any(axis=0)
        require(flat, "(eta, sigma_eta)", along, f"must be 0 if y_max is given{hint}", sieve.where)
        sieve.within("(eta, sigma_eta)", along, -ROUNDED_ZERO, ROUNDED_ZERO, "must be finite")
        # Every slice is a boost of this one, whatever its flow along the beam.
        u = np.array([u[0], u[1], np.where(np.abs(u[2]) < ROUNDED_ZERO, 0.0, u[2])])
        return slice_vectors(x[:3], sigma[:3], u)
    position, cosh, sinh = milne_position(x, sieve)
    sigma, u = from_milne_axes(x[0], cosh, sinh, sigma, u)
    return Vectors(Geometry.MILNE, position, sigma, u, from_milne=True)


def assemble(
    vectors: Vectors,
    T: Floats,
    mu: Floats,
    y_max: float | None,
    cell_size: Floats | None,
    sieve: Sieve,
    stress: Floats | None,
) -> tuple[Cells, Indices | None]:
    """Return the valid cells and their indices (None if all). They may share the input arrays."""
    geometry, position, sigma, u, from_milne = vectors
    sliced = geometry == Geometry.BOOST_INVARIANT
    if y_max is not None and not sliced:
        raise ValueError("y_max is only for boost-invariant surfaces; this one is 3+1-dimensional")
    for name, values in (("x", position), ("dsigma", sigma)):
        sieve.within(name, values[: 4 - sliced], *COMPONENT_RANGE, "must be finite, and below 1e30")
    for limit in thermal_limits(T, mu):
        sieve.within(*limit)
    is_slow = (u * u).sum(axis=0) <= LARGEST_U_SQUARED
    sieve.require(is_slow, "u", u, "must be finite with |u| <= 1e6")
    if sieve.skips:
        sieve.check_mesons(mu)

    span = np.full(T.size, y_max or 0.5 * sliced)
    if sliced:
        sieve.require(position[0] > 0, "tau", position[0], "must be positive")
        size = np.sqrt(np.sqrt((sigma * sigma).sum(axis=0)))
        sigma = sigma * (2 * span * position[0])
    volume, side = formulas.evaluate(formulas.VOLUME, [*u, *sigma])
    if cell_size is None:
        size = np.maximum(size if sliced else side, SMALLEST_CELL)
    else:
        size, allowed = cell_size, (cell_size >= 0) & (cell_size <= 1e9)
        require(allowed, "cell_size", size, "must be from 0 to 1e9", sieve.where)
    if geometry == Geometry.MILNE:
        span = milne_spans(position, size, LARGEST_RAPIDITY)

    cells = Cells(
        geometry, position, u, sigma, volume, size, span, T, mu,
        skips_bad=sieve.skips, stress=stress, has_milne_stress=from_milne,
    )  # fmt: skip
    kept = sieve.close_block(volume)
    return (cells if kept is None else cells.take(kept)), kept
