"""Freeze-out surfaces."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstat._support.arguments import as_choice, as_flag, as_real
from qstat._support.arrays import Floats, as_reals, as_vectors
from qstat._support.files import Paths, as_paths
from qstat._support.threads import as_threads
from qstat._support.units import if_too_hot
from qstat.events.gas import HadronGas
from qstat.events.sources.assembly import (
    COORDINATES,
    MAX_CELLS,
    Coordinates,
    Vectors,
    as_y_max,
    assemble,
    lowered,
    milne_vectors,
    slice_vectors,
    u_from_velocity,
)
from qstat.events.sources.bad_cells import BAD_CELLS, BadCells, Sieve
from qstat.events.sources.blast_wave import BlastWave
from qstat.events.sources.cells import BULK_ROW, POTENTIALS, SHEAR_ROWS, Cells, Geometry
from qstat.events.sources.files.formats import SurfaceFormat
from qstat.events.sources.files.reading import name_files, read_files
from qstat.events.sources.matching import Q_OVER_B, matched
from qstat.warnings import labelled, warn


class Surface:
    """A freeze-out hypersurface, made of cells.

    This constructor takes arrays with one row for each cell; `read` takes files. The vectors of a
    3+1-dimensional surface have four components, which are Cartesian unless `coordinates` says
    otherwise. For a boost-invariant surface, give the slice at eta = 0, and leave out the
    components along the beam.

    Parameters
    ----------
    x
        The positions, in fm: (t, x, y, z), or (tau, x, y) for a boost-invariant surface.
    dsigma
        The surface elements, with covariant components. There are four, in fm^3. A boost-invariant
        surface has three, in fm^2, without the factor tau.
    velocity, u
        The flow: either its velocity (vx, vy, vz) or (vx, vy) in units of c, or u, which is the
        Lorentz factor times that. By default the matter is at rest.
    T, mu_B, mu_S, mu_Q
        The temperature, and the baryon, strangeness and charge chemical potentials, in GeV. Each
        is one value, or one for each cell.
    shear
        The contravariant shear-stress tensor in GeV/fm^3, with the shape (n, 4, 4) for n cells. It
        is in the coordinates of `x`, and is multiplied by tau for each eta index. It is 4 by 4 for
        a boost-invariant surface too, taken at eta = 0.
    bulk
        The bulk pressure, in GeV/fm^3. `shear` and `bulk` are used only if `generate` or `yields`
        is given a ``viscosity``.
    y_max
        The rapidity window of a boost-invariant surface, which emits into ``|y| <= y_max``. The
        default is 0.5.
    cell_size
        The side, in fm, of the square or cube over which a cell's hadrons are spread. By default
        it follows from the size of the element. With 0 they all start at the cell's position.
    coordinates
        ``"cartesian"`` or ``"milne"``. In Milne coordinates, `x` is (tau, x, y, eta), `u` is
        (u^x, u^y, tau u^eta), and `velocity` is `u` divided by u^tau. `dsigma` is covariant and
        lacks the Jacobian tau: a cell at fixed tau has (dx dy deta, 0, 0, 0), and one at fixed eta
        has (0, 0, 0, dtau dx dy). If the cells lie at eta = 0 and you give `y_max`, the surface is
        boost-invariant; u^eta need not vanish.
    contravariant
        Set it to True if `dsigma` is contravariant, so that its spatial components have the
        opposite sign.
    bad_cells
        What to do with a cell that has a value that is NaN or out of range, or in which a boson's
        chemical potential exceeds its mass. ``"error"`` raises an error. ``"skip"`` leaves such
        cells out, and a warning gives their number and their fraction of the volume.

    See Also
    --------
    BlastWave, generate, yields

    Examples
    --------
    >>> Surface(x=[[10, 0, 0, 0]], dsigma=[[500, 0, 0, 0]], velocity=[[0, 0, 0.5]], T=0.15)
    <Surface of 1 cells, 3+1-dimensional>
    >>> Surface([[10, 0, 0, 0]], [[50, 0, 0, 0]], T=0.15, coordinates="milne", y_max=1)
    <Surface of 1 cells, boost-invariant>
    """

    def __init__(
        self,
        x: ArrayLike,
        dsigma: ArrayLike,
        *,
        velocity: ArrayLike | None = None,
        u: ArrayLike | None = None,
        T: ArrayLike,
        mu_B: ArrayLike = 0.0,
        mu_S: ArrayLike = 0.0,
        mu_Q: ArrayLike = 0.0,
        shear: ArrayLike | None = None,
        bulk: ArrayLike | None = None,
        y_max: float | None = None,
        cell_size: ArrayLike | None = None,
        coordinates: Coordinates | None = None,
        contravariant: bool = False,
        bad_cells: BadCells = "error",
    ) -> None:
        if coordinates is not None:
            coordinates = as_choice("coordinates", coordinates, COORDINATES)
        y_max = as_y_max(y_max)
        sieve = Sieve(as_choice("bad_cells", bad_cells, BAD_CELLS) == "skip")
        position = _positions(x, coordinates)
        dimensions, count = position.shape
        sigma = _per_cell("dsigma", dsigma, (count, dimensions))
        if as_flag("contravariant", contravariant):
            sigma = lowered(sigma)
        potentials = zip(POTENTIALS, (mu_B, mu_S, mu_Q), strict=True)
        mu = np.array([_per_cell(name, value, (count,)) for name, value in potentials])
        size = None if cell_size is None else _per_cell("cell_size", cell_size, (count,))
        with np.errstate(all="ignore"):
            flow = _flow(velocity, u, (count, dimensions - 1), sieve)
            if dimensions == 3:
                vectors = slice_vectors(position, sigma, flow)
            elif coordinates == "milne":
                vectors = milne_vectors(position, sigma, flow, y_max is not None, sieve)
            else:
                vectors = Vectors(Geometry.CARTESIAN, position, sigma, flow)
            T, stress = _per_cell("T", T, (count,)), _stress(shear, bulk, count, sieve)
            cells, kept = assemble(vectors, T, mu, y_max, size, sieve, stress)
        self._cells = replace(cells, numbers=kept)
        warn(sieve.remarks(cells.volume) + if_too_hot(cells.T.max()))

    @classmethod
    def read(
        cls,
        path: Paths,
        format: SurfaceFormat | None = None,
        *,
        columns: str | Sequence[str] | None = None,
        eta_width: float | None = None,
        T: float | None = None,
        mu_B: float | None = None,
        mu_S: float | None = None,
        mu_Q: float | None = None,
        y_max: float | None = None,
        cell_size: float | None = None,
        coordinates: Coordinates | None = None,
        contravariant: bool = False,
        bad_cells: BadCells = "error",
        threads: int = 1,
    ) -> Surface:
        """Read the surface that a hydrodynamic code wrote, and check that it is consistent.

        The shear stress and the bulk pressure are kept for ``generate(..., viscosity=...)``.
        `generate` warns if it is called without a viscosity, and so ignores them.

        Parameters
        ----------
        path
            A file or a pipe, or a list of them that make one surface; some may be empty. Each is
            text or binary, and may be compressed with gzip, bzip2 or xz.
        format
            ``"osu-hydro"``, ``"music"``, ``"music-old"`` (before October 2018), ``"is3d"`` or
            ``"vhlle"``. By default it is recognised from the contents. Files from vHLLE's branch
            with Milne components need ``"vhlle-milne"``.
        columns
            The names of the file's columns in order, for a layout that is not built in, or to
            overrule a guess. `format` is then needed, and gives only the units and coordinates.
            The names are ``tau x y eta``, ``ds0`` to ``ds3``, ``u0`` to ``u3``, ``e T P``,
            ``mu_B mu_S mu_Q n_B n_S n_Q``, ``piMN`` and ``Pi``, with ``_`` for one to pass over.
            You may leave out ``u0``, every ``pi0N``, and one of ``pi11 pi22 pi33``.
        eta_width
            Says that a 3+1-dimensional file holds a slice of a boost-invariant flow, and gives the
            width in eta of all its layers together. The surface is then boost-invariant.
        T, mu_B, mu_S, mu_Q
            The temperature and the chemical potentials in GeV, for files whose rows lack them, such
            as osu-hydro's. T may also come from a ``# T = ...`` line in the file.
        y_max
            As for `Surface`. Without `eta_width`, giving it declares that a MUSIC or iS3D surface
            with all its cells at eta = 0 is boost-invariant.
        coordinates
            By default, rows are taken to start with (tau, x, y, eta). Give ``"cartesian"`` if the
            code ran in (t, x, y, z). Give ``"milne"`` to confirm the default for a file whose flow
            looks Cartesian.
        cell_size, contravariant, bad_cells
            As for `Surface`.
        threads
            The number of threads that check and convert the rows. The surface does not depend on
            it.

        Raises
        ------
        ValueError
            If a file has an error, in which case the message gives the line and the cause, or if
            several formats fit.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "surface.dat")
        ...     _ = path.write_text("# T = 150 MeV\\n10 0 0  50 0 0  0.5 0" + " 0" * 8)
        ...     Surface.read(path)
        <Surface of 1 cells, boost-invariant>
        """
        paths = as_paths("path", path)
        reading = read_files(
            paths,
            format,
            columns=columns,
            eta_width=eta_width,
            T=T,
            mu_B=mu_B,
            mu_S=mu_S,
            mu_Q=mu_Q,
            y_max=y_max,
            cell_size=cell_size,
            coordinates=coordinates,
            contravariant=contravariant,
            bad_cells=bad_cells,
            threads=threads,
        )
        warn(labelled(name_files(paths), reading.remarks) + if_too_hot(reading.cells.T.max()))
        surface = cls.__new__(cls)
        surface._cells = reading.cells
        return surface

    def matched_to(
        self, gas: HadronGas, *, widths: bool = False, Q_over_B: float = Q_OVER_B, threads: int = 1
    ) -> Surface:
        """Return a surface whose cells have the T and mu at which `gas` has their densities.

        Events then carry the energy and the baryon number of the fluid, even if its equation of
        state was not that of the gas. The flow and the viscous stress stay as they are.

        Parameters
        ----------
        gas
            The gas whose species are to carry the densities. Give the whole gas, even if you will
            emit only some of its species.
        widths
            Whether the gas has Breit-Wigner masses. Give `generate` the same value.
        Q_over_B
            The ratio n_Q/n_B, for files without n_Q. Files without n_S are taken to have none.
        threads
            The number of threads to use. The surface does not depend on it.

        Raises
        ------
        ValueError
            If the surface's files lack the column e, or lack n_B although mu_B is not 0. A cell for
            which there is no solution is a bad cell: it raises this error, unless the surface was
            read with ``bad_cells="skip"``.
        """
        if not isinstance(gas, HadronGas):
            raise TypeError(f"gas must be a HadronGas, not {type(gas).__name__}")
        if not 0 <= (Q_over_B := as_real("Q_over_B", Q_over_B)) <= 1:
            raise ValueError(f"Q_over_B={Q_over_B!r} must be from 0 to 1")
        surface, widths = copy.copy(self), as_flag("widths", widths)
        surface._cells, remarks = matched(self._cells, gas, widths, Q_over_B, as_threads(threads))
        warn(remarks + if_too_hot(surface._cells.T.max()))
        return surface

    @property
    def boost_invariant(self) -> bool:
        """True if the cells are a slice that repeats at every space-time rapidity."""
        return self._cells.geometry == Geometry.BOOST_INVARIANT

    def __len__(self) -> int:
        return self._cells.T.size

    def __repr__(self) -> str:
        kind = "boost-invariant" if self.boost_invariant else "3+1-dimensional"
        return f"<Surface of {len(self)} cells, {kind}>"


def cells_of(source: BlastWave | Surface) -> Cells:
    if not isinstance(source, (BlastWave, Surface)):
        raise TypeError(f"source must be a BlastWave or a Surface, not {type(source).__name__}")
    return source._cells


def _in_shape(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    array = as_vectors(name, value, shape[1:]) if len(shape) == 2 else as_reals(name, value)
    if array.shape not in (shape, shape[1:], (1, *shape[1:])):
        raise ValueError(f"{name} has shape {array.shape}: it must be {shape} or {shape[1:]}")
    return np.broadcast_to(array, shape)


def _per_cell(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """Return a float64 copy of an argument, with the cells along the last axis."""
    return np.array(_in_shape(name, value, shape).T, np.float64, order="C")


def _stress(
    shear: ArrayLike | None, bulk: ArrayLike | None, count: int, sieve: Sieve
) -> Floats | None:
    if shear is None and bulk is None:
        return None
    stress, rule = np.zeros((BULK_ROW + 1, count)), "must be finite, and below 1e30"
    if bulk is not None:
        stress[BULK_ROW] = _in_shape("bulk", bulk, (count,))
        sieve.within("bulk", stress[BULK_ROW], -1e30, 1e30, rule)
    if shear is not None:
        tensors, symmetric = _in_shape("shear", shear, (count, 4, 4)), np.ones(count, bool)
        i, j = np.triu_indices(4)
        for piece in (slice(start, start + 2048) for start in range(0, count, 2048)):
            block = tensors[piece].transpose(1, 2, 0)
            upper, lower = np.asarray(block[i, j], np.float64), block[j, i]
            if not (upper == lower).all():
                gaps = np.abs(upper - lower).max(axis=0)
                symmetric[piece] = ~(gaps > 1e-3 * np.abs(upper).max(axis=0) + 1e-12)
                upper = (upper + lower) / 2
            stress[SHEAR_ROWS[i, j], piece] = upper
        sieve.within("shear", stress[:BULK_ROW], -1e30, 1e30, rule)
        sieve.check(symmetric, lambda cell: f"shear in {sieve.where(cell)} is not symmetric")
    return stress


def _positions(value: ArrayLike, coordinates: Coordinates | None) -> Floats:
    widths = (4,) if coordinates == "cartesian" else (3, 4)
    x = np.atleast_2d(as_vectors("x", value, widths))
    if x.ndim != 2 or x.shape[1] not in widths or not 0 < len(x) <= MAX_CELLS:
        full = "(tau, x, y, eta)" if coordinates == "milne" else "(t, x, y, z)"
        raise ValueError(
            f"x has shape {x.shape}: it needs from 1 to {MAX_CELLS} rows, each {full}"
            + ", or (tau, x, y) for a boost-invariant surface" * (3 in widths)
        )
    return _per_cell("x", x, x.shape)


def _flow(
    velocity: ArrayLike | None, u: ArrayLike | None, shape: tuple[int, int], sieve: Sieve
) -> Floats:
    if velocity is None:
        return np.zeros(shape[::-1]) if u is None else _per_cell("u", u, shape)
    if u is not None:
        raise TypeError("give either velocity or u, not both")
    return u_from_velocity(_per_cell("velocity", velocity, shape), sieve)
