"""Envelope parameters over a grid of laws."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qstat._core.laws.rejection.grid import Grid
from qstat._parameters import STATISTICS, WEIGHTS, Statistics, Weight, as_q, as_weight
from qstat._support.arrays import Floats, as_reals
from qstat._support.files import PathLike
from qstat.table import file as table_file
from qstat.table.check import blaming, gaps, solved
from qstat.table.file import Contents


class Table:
    """Precomputed envelopes on a grid of A = m/T and M = mu/m, for one statistics and weight.

    An envelope is the comparison function of the paper's rejection method. A `Sampler` with a table
    takes its envelope from a nearby grid point instead of solving for it. That envelope still lies
    above the density, so a table speeds up the set-up and never changes the distribution. Make a
    table with `precompute` or `load`.

    Examples
    --------
    >>> from qstat import Sampler
    >>> table = Table.precompute(
    ...     A=np.geomspace(0.1, 100, 40), M=np.linspace(0, 0.99, 20), statistics="bose"
    ... )
    >>> table.parameters["x_m"].shape
    (40, 20)
    >>> Sampler(A=0.9, M=0.3, statistics="bose", table=table).envelope_source
    'table'
    """

    def __init__(self, contents: Contents) -> None:
        if not isinstance(contents, Contents):
            raise TypeError("make a Table with Table.precompute or Table.load")
        for array in (contents.A, contents.axis, *contents.parameters.values()):
            array.flags.writeable = False
        self._contents = contents
        by_M = contents.axis_name == "M"
        ascending = np.s_[:, ::-1] if by_M else np.s_[:, :]  # in the gap
        x_m, x_minus, x_plus, decay = (
            contents.parameters[name][ascending] for name in ("x_m", "x_minus", "x_plus", "decay")
        )
        self._grid = Grid(
            contents.A,
            gaps(contents)[ascending],
            x_m,
            x_minus,
            x_plus,
            decay,
            q=as_q(contents.statistics),
            weight=as_weight(contents.weight),
            M_range=(contents.axis[0], contents.axis[-1]) if by_M else None,
        )

    @classmethod
    def precompute(
        cls,
        A: ArrayLike,
        M: ArrayLike = 0.0,
        *,
        statistics: Statistics | int,
        weight: Weight = "number",
        progress: Callable[[int], object] | None = None,
    ) -> Table:
        """Make a table by solving for the envelope at every point of a grid.

        Parameters
        ----------
        A, M
            The values of m/T and of mu/m, each strictly increasing. The grid may have up to
            1,000,000 points.
        statistics, weight
            As for `Sampler`.
        progress
            A function that is called with the number of points solved since its last call.
        """
        axes = [np.atleast_1d(as_reals(name, axis)) for name, axis in (("A", A), ("M", M))]
        table_file.check_size(axes[0].size, axes[1].size)
        rows, columns = (np.array(axis, dtype=np.float64) for axis in axes)
        names = STATISTICS[as_q(statistics)], WEIGHTS[as_weight(weight)]
        return cls(solved(Contents(*names, rows, "M", columns, {}), progress)[0])

    @classmethod
    def load(cls, path: PathLike) -> Table:
        """Read a table from a file, and check every number in it by solving for it again.

        Parameters
        ----------
        path
            A file that `save` or the command ``precompute`` wrote.

        Raises
        ------
        TableError
            If the file is not a valid table. The message names the cause.
        """
        with blaming(path):
            return cls(solved(table_file.parse(table_file.read_bytes(path)))[0])

    def save(self, path: PathLike) -> None:
        """Write the table as a plain .npz file, which appears only once it is complete.

        Parameters
        ----------
        path
            The name of the file. No suffix is added to it.
        """
        table_file.write(path, self._contents)

    @property
    def statistics(self) -> Statistics:
        """The statistics, which is ``"bose"``, ``"fermi"`` or ``"boltzmann"``."""
        return STATISTICS[self._grid.q]

    @property
    def weight(self) -> Weight:
        """The weight of the distribution, which is ``"number"`` or ``"energy"``."""
        return WEIGHTS[self._grid.weight]

    @property
    def A(self) -> Floats:
        """The grid's values of m/T."""
        return self._contents.A

    @property
    def M(self) -> Floats:
        """The grid's values of mu/m.

        They form a matrix, with a row for each A, in qstat's own tables and in those that were made
        for a campaign.
        """
        if self._contents.axis_name == "M":
            return self._contents.axis
        return 1 - self._contents.axis / self.A[:, None]

    @property
    def parameters(self) -> Mapping[str, Floats]:
        """The envelopes' parameters, by the names that the result of `solve_envelope` has.

        Each is a read-only matrix, with a row for each A and a column for each M.
        """
        return MappingProxyType(self._contents.parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._contents,)

    def __repr__(self) -> str:
        A, name, axis = self.A, self._contents.axis_name, self._contents.axis
        return (
            f"<Table for {self.statistics} statistics, {self.weight} weight: "
            f"{A.size} A from {A[0]:g} to {A[-1]:g}, "
            f"{axis.size} {name} from {axis[0]:g} to {axis[-1]:g}>"
        )
