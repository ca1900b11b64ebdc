"""Conversion of a block of a file's rows into checked cells. No block depends on another."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat.events.sources.assembly import ROUNDED_ZERO, assemble, lowered
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import PER_CELL, POTENTIALS, Geometry, name_cell
from qstat.events.sources.files.columns import Rows
from qstat.events.sources.files.formats import IS3D, MUSIC, OLD_MUSIC, Format

PLACEHOLDER_T = 1.0  # for rows that lack T, until all the file's comments have been read
_MAY_BE_SLICES = (MUSIC, OLD_MUSIC, IS3D)  # whose boost-invariant runs look like any other


class Options(NamedTuple):
    """The arguments of `Surface.read`, checked."""

    thermal: dict[str, float]
    y_max: float | None
    cell_size: float | None
    coordinates: str | None
    contravariant: bool
    skips_bad: bool

    def potentials(self, count: int) -> Floats:
        return np.repeat([[self.thermal.get(name, 0.0)] for name in POTENTIALS], count, axis=1)


class Block(NamedTuple):
    #: Fields of Cells, and "energy", which is 0 if the file has none. Some may be views of Rows.
    arrays: dict[str, NDArray[Any]]
    geometry: Geometry
    has_milne_stress: bool
    sieve: Sieve  # with the count of the cells that were left out
    bad_velocities: int  # the number of rows that hold no four-velocity
    diffuses: bool
    is_flat: bool  # whether the block could be a boost-invariant slice


def block_of(format: Format, rows: Rows, done: int, path: str | None, options: Options) -> Block:
    """Convert rows to checked cells. `done` counts the file's earlier rows, and `path` names the
    file in messages if there are several files."""
    values, lines = rows
    numbers, files = np.arange(done, done + lines.size), ((0, path),) if path else ()
    sieve = Sieve(options.skips_bad, partial(name_cell, lines=lines, numbers=numbers, files=files))
    bad_velocities = _check_rows(format, rows, done, sieve)
    diffuses = bool(format.diffusion and (np.abs(format.diffusion(values)) > 0).any())
    is_flat = format in _MAY_BE_SLICES and not (np.abs(values[3:8:4]) >= ROUNDED_ZERO).any()
    if options.contravariant:
        values = values.copy()
        values[format.sigma] = lowered(values[format.sigma])

    cartesian, sliced = options.coordinates == "cartesian", options.y_max is not None
    vectors = format.vectors(values, cartesian, sliced, sieve)
    if format.thermal:
        (T, mu), energy = format.thermal(values), format.matter(values).energy
    else:
        T, energy = np.full(lines.size, options.thermal.get("T", PLACEHOLDER_T)), None
        mu = options.potentials(lines.size)
    size = None if options.cell_size is None else np.full(lines.size, options.cell_size)
    cells, kept = assemble(vectors, T, mu, options.y_max, size, sieve, format.stress(values))

    arrays = {"energy": np.zeros(lines.size) if energy is None else energy, "lines": lines}
    if options.skips_bad:
        arrays["numbers"] = numbers
    if kept is not None:
        arrays = {name: array[kept] for name, array in arrays.items()}
    arrays |= {name: getattr(cells, name) for name in PER_CELL}
    if cells.stress is not None:
        arrays["stress"] = cells.stress
    return Block(
        arrays, cells.geometry, cells.has_milne_stress, sieve, bad_velocities, diffuses, is_flat
    )


def _check_rows(format: Format, rows: Rows, done: int, sieve: Sieve) -> int:
    """Check that rows are finite and have u.u = 1. Return how many fail only the second test."""
    values, lines = rows
    if not (finite := np.isfinite(values)).all():

        def describe(row: int) -> str:
            column = int(np.argmin(finite[:, row]))
            place = f"line {lines[row]}" if lines[row] else f"cell {done + row}"
            return f"{place} has {values[column, row]} in column {column + 1}"

        sieve.check(finite.all(axis=0), describe)
    if not format.thermal or (unit := format.is_cell(values)).all():
        return 0
    sieve.require(unit, "u", values[8:12], "is not a four-velocity, with u.u = 1 and |v| < 1")
    return int(np.count_nonzero(~unit & np.isfinite(values).all(axis=0)))
