"""The quantities in a file's rows, found by the names of its columns and put in qstat's units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Indices
from qstat.events.sources.cells import BULK_ROW, POTENTIALS, SHEAR_ROWS
from qstat.events.sources.files.formats import Format
from qstat.events.sources.files.names import (
    ENTHALPY_OVER_T,
    FLOW,
    POSITION,
    SHEAR,
    VELOCITY,
)
from qstat.events.sources.loops import gather, reaches


class Matter(NamedTuple):
    """The densities of the fluid in GeV/fm^3. A field is None if the file lacks it."""

    energy: Floats | None
    enthalpy: Floats | None  # e + P


@dataclass(frozen=True)
class Layout:
    """A format's conventions, with the names of a file's columns in order.

    The methods take a block of the file, in which ``values[i]`` is column i. It may be in single
    precision, and have any strides. Their results are new arrays of doubles.
    """

    format: Format
    columns: tuple[str, ...]
    is_given: bool = False  # whether the user named the columns

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.columns)}

    def __contains__(self, name: str) -> bool:
        return name in self._indices

    @property
    def is_slice(self) -> bool:
        """Whether the file has no column for eta, and so is boost-invariant."""
        return "eta" not in self

    def place(self, name: str) -> str:
        return f"column {self.columns.index(name) + 1}"

    def indices(self, *names: str) -> Indices:
        """Return the column of each name, or -1 if the file lacks it."""
        return np.array([self._indices.get(name, -1) for name in names], np.intp)

    def take(self, values: Floats, *names: str, factor: float = 1.0) -> Floats:
        """Return a row of doubles for each name, with zeros for those that the file lacks."""
        return gather(values, self.indices(*names), factor)

    def in_gev(self, values: Floats, *names: str) -> Floats:
        return self.take(values, *names, factor=self.format.unit)

    def is_cell(self, values: Floats) -> NDArray[np.bool_]:
        """Tell which rows pass the tests that hold in any coordinates, such as u.u = 1."""
        if "u0" in self:
            u = self.four_velocity(values)
            norm = u[0] / np.sqrt(1 + (u[1:] * u[1:]).sum(axis=0))
            return np.asarray(np.abs(norm - 1) < self.format.unit_tolerance)
        x, v = self.take(values, *POSITION[:3]), self.take(values, *VELOCITY)
        return np.asarray((x[0] > 1e-6) & (np.abs(x) < 1e9).all(axis=0) & ((v * v).sum(axis=0) < 1))

    def four_velocity(self, values: Floats) -> Floats:
        """Return u along orthonormal axes, which are the cell's Milne axes or Cartesian ones."""
        if "vx" in self:
            v, zero = self.take(values, *VELOCITY), np.zeros(values.shape[1])
            return np.asarray([zero + 1, *v, zero] / np.sqrt(1 - (v * v).sum(axis=0)))
        u = self.take(values, *FLOW)
        if self.format.eta_lacks_tau:
            u = np.concatenate([u[:3], self.take(values, "tau") * u[3:]])
        if "u0" not in self:
            u[0] = np.sqrt(1 + u[1] * u[1] + u[2] * u[2] + u[3] * u[3])
        return u

    def thermal(self, values: Floats) -> tuple[Floats, Floats]:
        """Return T and the three potentials, in GeV."""
        return self.in_gev(values, "T")[0], self.in_gev(values, *POTENTIALS)

    def matter(self, values: Floats) -> Matter:
        if "e" not in self:
            return Matter(None, None)
        energy, enthalpy = self.in_gev(values, "e")[0], None
        if "P" in self:
            enthalpy = energy + self.in_gev(values, "P")[0]
        elif ENTHALPY_OVER_T in self:
            enthalpy = self.take(values, ENTHALPY_OVER_T)[0] * self.in_gev(values, "T")[0]
        return Matter(energy, enthalpy)

    def stress(self, values: Floats) -> Floats | None:
        """Return the rows of `Cells.stress` along the axes of `four_velocity`, if there are any."""
        has_shear = "pi12" in self
        if not (has_shear or "Pi" in self):
            return None
        stress = self.in_gev(values, *SHEAR, "Pi")
        if self.format.eta_lacks_tau:
            tau = self.take(values, "tau")[0]
            stress[SHEAR_ROWS[3]] *= tau
            stress[SHEAR_ROWS[3, 3]] *= tau
        missing = [row for row in range(BULK_ROW) if SHEAR[row] not in self]
        if has_shear and missing:
            _complete_shear(stress, self.four_velocity(values)[1:], missing)
        return stress

    def reaches(self, values: Floats, names: tuple[str, ...], least: float = 5e-324) -> bool:
        """Tell whether any value in these columns is at least this far from 0."""
        return reaches(values, self.indices(*names), least)


def layouts_of(format: Format, lists: tuple[str, ...]) -> list[Layout]:
    """Return a layout for each of a format's lists of columns, such as `format.text`."""
    return [Layout(format, tuple(columns.split())) for columns in lists]


def _complete_shear(stress: Floats, u: Floats, missing: list[int]) -> None:
    """Fill the missing rows, which are 0 so far, so that the shear is traceless and transverse.

    `u` has the three spatial components. Transversality is u^0 pi^{0N} = pi^{iN} u^i.
    """
    squares = u * u
    time_squared = 1 + squares[0] + squares[1] + squares[2]

    def along_flow(index: int) -> Floats:
        return sum((stress[SHEAR_ROWS[i + 1, index]] * u[i] for i in range(3)), np.zeros(1))

    diagonal = np.diagonal(SHEAR_ROWS)[1:]
    for axis, row in enumerate(diagonal):
        if row in missing:  # the trace vanishes if pi^{ij} u^i u^j = (u^0)^2 pi^{ii}
            projection = sum(along_flow(i + 1) * u[i] for i in range(3))
            others = 1 + squares[axis - 1] + squares[axis - 2]
            stress[row] = (projection - time_squared * stress[diagonal].sum(axis=0)) / others
    for index in 1, 2, 3, 0:  # pi^{00} needs the three before it
        if SHEAR_ROWS[0, index] in missing:
            stress[SHEAR_ROWS[0, index]] = along_flow(index) / np.sqrt(time_squared)
