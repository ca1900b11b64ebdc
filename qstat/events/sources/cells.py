"""The fluid cells that represent any source, and the limits on their values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons import formulas, records
from qstat._released import cells_as_pickled, cells_from_pickle
from qstat._support.arrays import Floats, Indices, Ints
from qstat.events.sources.flow import Flow

POTENTIALS = ("mu_B", "mu_S", "mu_Q")
NET_DENSITIES = ("n_B", "n_S", "n_Q")
LARGEST_RAPIDITY = 30.0
PIECE = 8000  # this many cells fit in cache; a power of two would make their columns collide
#: The fields of Cells that hold a value or a vector for each cell.
PER_CELL = ("position", "u", "sigma", "volume", "size", "span", "T", "mu")
#: The row of `Cells.stress` for each element of the contravariant shear tensor, and the row for Pi.
SHEAR_ROWS = np.array([[0, 1, 2, 3], [1, 4, 5, 6], [2, 5, 7, 8], [3, 6, 8, 9]])
BULK_ROW = 10


class Geometry(IntEnum):
    """How a cell extends along the beam."""

    CARTESIAN = records.CARTESIAN
    MILNE = records.MILNE
    BOOST_INVARIANT = records.BOOST_INVARIANT
    BLAST_WAVE = records.BLAST_WAVE


@dataclass(frozen=True, eq=False)
class Cells:
    """A source's fluid cells. Arrays run over them on the last axis. Vectors are Cartesian."""

    geometry: Geometry
    position: Floats
    u: Floats
    sigma: Floats
    volume: Floats  # fm^3 that the cell would emit from if its hadrons moved at the speed of light
    size: Floats  # the side of the square or cube over which hadrons are spread
    span: Floats  # half the range of rapidity over which they are spread
    T: Floats
    mu: Floats  # a row for each of POTENTIALS
    blast: Flow | None = None  # None for a surface
    has_one_bound: bool = False  # whether a blast wave uses gamma_max, not patches, where it can
    lines: Ints | None = None  # each cell's line number in its file; 0 in a binary file
    numbers: Indices | None = None  # each cell's index in the input, if any were skipped
    files: tuple[tuple[int, str], ...] = ()  # (first cell, path) of each file, if there are several
    skips_bad: bool = False
    stress: Floats | None = None  # in the input's axes, in GeV/fm^3; see SHEAR_ROWS and BULK_ROW
    has_milne_stress: bool = False  # whether `stress` is along each cell's Milne axes
    has_viscous_columns: bool = False  # whether `stress` comes from files, and is not all 0
    #: T, the potentials and the files' e in GeV/fm^3, for a few cells that each stand for an equal
    #: share of the volume. e is 0 where a file has none.
    energy_sample: Floats | None = None
    pressure_over_energy: float = np.nan  # the files' typical P/e, if they have both
    #: Those of e, in GeV/fm^3, and of NET_DENSITIES, in 1/fm^3, that the files give for each cell.
    densities: dict[str, NDArray[np.float32]] | None = None

    @property
    def kinetic_T(self) -> float:
        """The temperature of a blast wave's momenta, or 0 if that is `T`."""
        return self.blast.kinetic_T if self.blast else 0.0

    @property
    def y_max(self) -> float:
        """The rapidity window of a boost-invariant source, or 0 for any other source."""
        is_slice = self.geometry == Geometry.BOOST_INVARIANT
        has_window = self.blast.is_boost_invariant if self.blast else is_slice
        return float(self.span[0]) if has_window else 0.0

    def __getstate__(self) -> dict[str, Any]:
        return cells_as_pickled(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(cells_from_pickle(state, Flow))

    def take(self, indices: Indices) -> Cells:
        """Return the cells at `indices`, without their places in the input and their densities."""
        arrays = {name: getattr(self, name).take(indices, -1) for name in PER_CELL}
        if self.stress is not None:
            arrays["stress"] = self.stress.take(indices, -1)
        return replace(self, **arrays, lines=None, numbers=None, files=(), densities=None)

    def states(self, chosen: Indices) -> Floats:
        """Return the rows 1/T, mu_B/T, mu_S/T and mu_Q/T for the chosen cells."""
        states = np.empty((4, chosen.size))
        np.divide(1, self.T.take(chosen), out=states[0])
        for row, mu in zip(states[1:], self.mu, strict=True):
            np.multiply(mu.take(chosen), states[0], out=row)
        return states

    def name(self, index: int) -> str:
        if self.geometry == Geometry.BLAST_WAVE:
            return "the blast wave"
        return name_cell(index, self.lines, self.numbers, self.files)


def rest_frame_element(cells: Cells, chosen: Indices | None = None) -> Floats:
    """Return the rows s0, s and s^2 - s0^2, where (s0, s) is dsigma in the cell's rest frame.

    s0 is the time component, and s is the length of the spatial part.
    """
    return formulas.evaluate(formulas.REST_ELEMENT, [*cells.u, *cells.sigma], chosen)


def rest_shear(cells: Cells, chosen: Indices | None = None) -> Floats:
    """Return six rows of the traceless shear tensor in the rest frame, and a row of its norm.

    An eighth row has the input's deviation from transverse and traceless, relative to the norm.
    """
    assert cells.stress is not None
    columns = [*cells.stress[:BULK_ROW], *cells.u]
    if not cells.has_milne_stress:
        return formulas.evaluate(formulas.REST_SHEAR, columns, chosen)
    t, _, _, z = cells.position
    return formulas.evaluate(formulas.REST_SHEAR_FROM_MILNE, [*columns, t, z], chosen)


def spread_points(count: int) -> Floats:
    """Return a point in each of `count` equal parts of (0, 1), to pick cells by their weights.

    The points are placed unevenly, to avoid aliasing with the grid that the cells come from.
    """
    parts = np.arange(count, dtype=np.float64)
    return np.asarray((parts + (0.5 + 0.618034 * parts) % 1) / count)


def name_cell(
    index: int, lines: Ints | None, numbers: Indices | None, files: tuple[tuple[int, str], ...]
) -> str:
    first, path = next((file for file in reversed(files) if file[0] <= index), (0, ""))
    name = f"cell {index - first if numbers is None else numbers[index]}"
    if lines is not None and lines[index]:
        name += f" (line {lines[index]})"
    return f"{name} of {path!r}" if path else name


def describe_fault(
    name: str, values: Floats, index: int, rule: str, where: Callable[[int], str]
) -> str:
    value: Any = values[..., index].tolist()
    return f"{name}={tuple(value) if isinstance(value, list) else value} in {where(index)} {rule}"


def require(holds: Any, name: str, values: Floats, rule: str, where: Callable[[int], str]) -> None:
    """Raise a ValueError that names the first cell for which `holds` is false."""
    if not holds.all():
        raise ValueError(describe_fault(name, values, int(np.argmin(holds)), rule, where))


def thermal_limits(T: Floats, mu: Floats) -> Iterator[tuple[str, Floats, float, float, str]]:
    """Yield (name, values, lower limit, upper limit, rule in words) for T and each potential."""
    yield "T", T, 1e-4, 1e3, "must be from 1e-4 to 1000 GeV"
    for name, values in zip(POTENTIALS, mu, strict=True):
        yield name, values, -100, 100, "must be from -100 to 100 GeV"


def check_thermal(T: Floats, mu: Floats, where: Callable[[int], str]) -> None:
    for name, values, low, high, rule in thermal_limits(T, mu):
        require((values >= low) & (values <= high), name, values, rule, where)
