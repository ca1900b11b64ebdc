"""Conversion of a block of a file's rows into checked cells. No block depends on another."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat.events.sources.assembly import (
    ROUNDED_ZERO,
    Vectors,
    assemble,
    lowered,
    milne_position,
    milne_vectors,
    slice_vectors,
    u_from_velocity,
)
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import NET_DENSITIES, PER_CELL, POTENTIALS, Geometry, name_cell
from qstat.events.sources.files.columns import Rows
from qstat.events.sources.files.layout import Layout
from qstat.events.sources.files.names import DIFFUSION, FLOW, POSITION, SIGMA, VELOCITY
from qstat.events.sources.files.short_cut import sound_music_cells
from qstat.events.sources.files.slices import stress_on_milne_axes, to_milne_axes

PLACEHOLDER_T = 1.0  # for rows that lack T, until all the file's comments have been read
_IF_SLICE = "if it is a slice of a boost-invariant flow, give its eta_width (--eta-width) too"


class Options(NamedTuple):
    """The arguments of `Surface.read`, checked."""

    thermal: dict[str, float]
    y_max: float | None
    eta_width: float | None
    cell_size: float | None
    coordinates: str | None
    contravariant: bool
    skips_bad: bool

    @property
    def are_plain(self) -> bool:
        """Whether the cells are as the file has them: in Milne coordinates, with nothing given."""
        is_changed = self.thermal or self.contravariant or self.coordinates == "cartesian"
        return not is_changed and self.y_max is self.eta_width is self.cell_size is None

    def potentials(self, count: int) -> Floats:
        return np.repeat([[self.thermal.get(name, 0.0)] for name in POTENTIALS], count, axis=1)


class Block(NamedTuple):
    #: Fields of Cells; any of NET_DENSITIES; and "energy", which is 0 if the file has none.
    arrays: dict[str, NDArray[Any]]
    geometry: Geometry
    has_milne_stress: bool
    sieve: Sieve  # with the count of the cells that were left out
    bad_velocities: int  # the number of rows that hold no four-velocity
    diffuses: bool
    is_flat: bool  # whether the block could be a boost-invariant slice


def block_of(layout: Layout, rows: Rows, done: int, path: str | None, options: Options) -> Block:
    """Convert rows to checked cells. `done` counts the file's earlier rows, and `path` names the
    file in messages if there are several files."""
    values, lines = rows
    numbers, files = np.arange(done, done + lines.size), ((0, path),) if path else ()
    sieve = Sieve(options.skips_bad, partial(name_cell, lines=lines, numbers=numbers, files=files))
    diffuses = layout.reaches(values, DIFFUSION)
    is_flat = layout.format.may_be_flat and not layout.reaches(values, ("eta", "ds3"), ROUNDED_ZERO)

    extras: dict[str, NDArray[Any]] = {"lines": lines}
    if options.skips_bad:
        extras["numbers"] = numbers
    for name in filter(layout.__contains__, NET_DENSITIES):
        extras[name] = values[layout.columns.index(name)].astype(np.float32)
    extras["energy"] = layout.in_gev(values, "e")[0].astype(np.float32)
    if options.are_plain and (found := sound_music_cells(layout, values, options.skips_bad)):
        return Block(found | extras, Geometry.MILNE, True, sieve, 0, diffuses, is_flat)

    bad_velocities = _check_rows(layout, rows, done, sieve)
    stress = layout.stress(values)
    if options.eta_width is None:
        vectors = _vectors(layout, values, options, sieve)
    else:
        x, sigma, u, stress = on_milne_axes(layout, values, stress, options, sieve)
        vectors = slice_vectors(x[:3], sigma[:3] / options.eta_width, u)
    T, mu = _thermal(layout, values, options)
    size = None if options.cell_size is None else np.full(lines.size, options.cell_size)
    cells, kept = assemble(vectors, T, mu, options.y_max, size, sieve, stress)

    arrays = extras if kept is None else {name: array[kept] for name, array in extras.items()}
    arrays |= {name: getattr(cells, name) for name in PER_CELL}
    if cells.stress is not None:
        arrays["stress"] = cells.stress
    return Block(
        arrays, cells.geometry, cells.has_milne_stress, sieve, bad_velocities, diffuses, is_flat
    )


def _thermal(layout: Layout, values: Floats, options: Options) -> tuple[Floats, Floats]:
    """Return T and the potentials, each from its column or else from the user's arguments."""
    T, mu = layout.thermal(values)
    if "T" not in layout:
        T = np.full(T.size, options.thermal.get("T", PLACEHOLDER_T))
    for row, name in zip(mu, POTENTIALS, strict=True):
        if name in options.thermal:
            row[:] = options.thermal[name]
    return T, mu


def _as_written(
    layout: Layout, values: Floats, options: Options, sieve: Sieve
) -> tuple[Floats, Floats, Floats]:
    """Return the position, the covariant dsigma and the spatial flow, along the file's axes."""
    sigma = layout.take(values, *SIGMA)
    if "vx" in layout:
        u = u_from_velocity(layout.take(values, *VELOCITY), sieve)
    else:
        u = layout.four_velocity(values)[1:]
    return layout.take(values, *POSITION), lowered(sigma) if options.contravariant else sigma, u


def _without_tau(layout: Layout, sigma: Floats, tau: Floats) -> Floats:
    count = layout.format.sigma_with_tau
    return np.concatenate([sigma[:count] / tau, sigma[count:]]) if count else sigma


def _vectors(layout: Layout, values: Floats, options: Options, sieve: Sieve) -> Vectors:
    x, sigma, u = _as_written(layout, values, options, sieve)
    if layout.is_slice:
        return slice_vectors(x, _without_tau(layout, sigma, x[0]), u)
    is_cartesian, is_flat = options.coordinates == "cartesian", options.y_max is not None
    if is_flat and (is_cartesian or not layout.format.may_be_flat):
        raise ValueError(
            f"y_max is only for boost-invariant surfaces; this one is 3+1-dimensional: {_IF_SLICE}"
        )
    if is_cartesian:
        return Vectors(Geometry.CARTESIAN, x, sigma, u)
    if layout.format.has_cartesian_axes:
        return Vectors(Geometry.MILNE, milne_position(x, sieve)[0], sigma, u)
    sigma = _without_tau(layout, sigma, x[0])
    return milne_vectors(x, sigma, u, is_flat, sieve, hint=f"; {_IF_SLICE}")


def on_milne_axes(
    layout: Layout, values: Floats, stress: Floats | None, options: Options, sieve: Sieve
) -> tuple[Floats, Floats, Floats, Floats | None]:
    """Return (tau, x, y, eta), dsigma without tau, the flow and the stress, on orthonormal axes.

    These are the Cartesian components that each cell would have if it were boosted to eta = 0.
    """
    x, sigma, u = _as_written(layout, values, options, sieve)
    if options.coordinates == "cartesian":
        t, z = x[0], x[3]
        sieve.require(np.abs(z) < t, "(t, z)", x[::3], "must have |z| < t if eta_width is given")
        tau = np.sqrt((t - z) * (t + z))
        cosh, sinh = t / tau, z / tau
        x = np.array([tau, x[1], x[2], np.arcsinh(sinh)])
    else:
        _, cosh, sinh = milne_position(x, sieve)
        if not layout.format.has_cartesian_axes:
            sigma = _without_tau(layout, sigma, x[0])
            return x, np.concatenate([sigma[:3], sigma[3:] / x[0]]), u, stress
    gamma = np.sqrt(1 + u[0] * u[0] + u[1] * u[1] + u[2] * u[2])
    u = to_milne_axes(np.array([gamma, *u]), cosh, sinh)[1:]
    stress = None if stress is None else stress_on_milne_axes(stress, cosh, sinh)
    return x, to_milne_axes(sigma, cosh, -sinh) / x[0], u, stress


def _check_rows(layout: Layout, rows: Rows, done: int, sieve: Sieve) -> int:
    """Check that rows are finite and have u.u = 1. Return how many fail only the second test."""
    values, lines = rows
    if not (finite := np.isfinite(values)).all():

        def describe(row: int) -> str:
            column = int(np.argmin(finite[:, row]))
            place = f"line {lines[row]}" if lines[row] else f"cell {done + row}"
            return f"{place} has {values[column, row]} in column {column + 1}"

        sieve.check(finite.all(axis=0), describe)
    if "u0" not in layout or (unit := layout.is_cell(values)).all():
        return 0
    u = layout.take(values, *FLOW)
    sieve.require(unit, "u", u, "is not a four-velocity, with u.u = 1 and |v| < 1")
    return int(np.count_nonzero(~unit & np.isfinite(values).all(axis=0)))
