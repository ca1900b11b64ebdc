"""The columns that each hydrodynamic code writes, and their conventions."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat.events.sources.assembly import (
    Vectors,
    milne_position,
    milne_vectors,
    slice_vectors,
    u_from_velocity,
)
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import BULK_ROW, HBAR_C, Geometry

#: Widths of MUSIC's text in which column 28 is the bulk pressure or the baryon density.
MUSIC_AMBIGUOUS = (29, 33)
# The first of the four columns of baryon diffusion, by MUSIC's width; 30 in all wider files.
_MUSIC_DIFFUSION = {28: 28, 29: 29, 32: 28, 33: 29}


class Matter(NamedTuple):
    """What a file says about the fluid, in GeV and fm. None is for what it does not say."""

    u: Floats  # four components along orthonormal axes: the cell's Milne axes, or Cartesian ones
    energy: Floats | None = None  # the density e
    enthalpy: Floats | None = None  # e + P


class Format(NamedTuple):
    """The functions take a block of a file, with each column as a row."""

    name: str
    text_widths: tuple[int, ...]
    binary_type: str
    binary_widths: tuple[int, ...]
    names: dict[str, int]  # the place of each column whose name is beyond doubt
    is_cell: Callable[[Floats], NDArray[np.bool_]]  # by the rules that hold in any coordinates
    vectors: Callable[[Floats, bool, bool, Sieve], Vectors]  # if Cartesian, if boost-invariant
    thermal: Callable[[Floats], tuple[Floats, Floats]] | None  # T and mu, if the rows have them
    matter: Callable[[Floats], Matter]
    stress: Callable[[Floats], Floats | None]  # as in Cells, along the axes of Matter.u
    sigma: slice
    cartesian_flow: bool = False  # even where the positions are Milne


def _has_unit_flow(values: Floats) -> NDArray[np.bool_]:
    """To the precision of a float32 and of interpolation between cells."""
    u = values[8:12]
    result: NDArray[np.bool_] = np.abs(u[0] / np.sqrt(1 + (u[1:] * u[1:]).sum(axis=0)) - 1) < 1e-3
    return result


def _osu_is_cell(values: Floats) -> NDArray[np.bool_]:
    slower_than_light = values[6] * values[6] + values[7] * values[7] < 1
    placed = (values[0] > 1e-6) & (np.abs(values[:3]) < 1e9).all(axis=0)
    result: NDArray[np.bool_] = slower_than_light & placed
    return result


def _osu_vectors(values: Floats, cartesian: bool, boost_invariant: bool, sieve: Sieve) -> Vectors:
    if cartesian:
        raise ValueError('its surfaces are boost-invariant: coordinates="cartesian" does not apply')
    return slice_vectors(values[:3], values[3:6], u_from_velocity(values[6:8], sieve))


def _osu_matter(values: Floats) -> Matter:
    v, zero = values[6:8], np.zeros(values.shape[1])
    u = np.array([zero + 1, *v, zero]) / np.sqrt(1 - (v * v).sum(axis=0))
    return Matter(u)


def _osu_stress(values: Floats) -> Floats:
    """It writes tt, tx, ty, xx, xy, yy, zz at eta = 0, and Pi."""
    stress = np.zeros((BULK_ROW + 1, values.shape[1]))
    stress[[0, 1, 2, 4, 5, 7, 9, BULK_ROW]] = values[8:]
    return stress


def _music_vectors(values: Floats, cartesian: bool, boost_invariant: bool, sieve: Sieve) -> Vectors:
    if cartesian:  # CoorType = 1, on the JETSCAPE and XSCAPE branches
        return Vectors(Geometry.CARTESIAN, values[:4], values[4:8], values[9:12])
    return milne_vectors(values[:4], values[4:8], values[9:12], boost_invariant, sieve)


def _music_matter(values: Floats) -> Matter:
    """Column 17 is (e + P)/T."""
    return Matter(values[8:12], values[12] * HBAR_C, values[17] * values[13] * HBAR_C)


def _music_stress(values: Floats) -> Floats:
    """It writes the upper triangle, in 1/fm^4. Each index eta carries a factor tau already."""
    if len(values) in (28, 32):
        return np.concatenate([values[18:28] * HBAR_C, np.zeros((1, values.shape[1]))])
    return values[18:29] * HBAR_C


def music_diffusion(values: Floats) -> Floats:
    return values[_MUSIC_DIFFUSION.get(len(values), 30) :][:4]


def _vhlle_vectors(values: Floats, cartesian: bool, boost_invariant: bool, sieve: Sieve) -> Vectors:
    if cartesian:
        return Vectors(Geometry.CARTESIAN, values[:4], values[4:8], values[9:12])
    return Vectors(Geometry.MILNE, milne_position(values[:4], sieve)[0], values[4:8], values[9:12])


def _vhlle_matter(values: Floats) -> Matter:
    return Matter(values[8:12], values[27] if len(values) > 27 else None)


def _vhlle_stress(values: Floats) -> Floats | None:
    """It writes the lower triangle, Cartesian. Some Cartesian builds never set its diagonal."""
    return values[[16, 17, 19, 22, 18, 20, 23, 21, 24, 25, 26]] if len(values) > 17 else None


_POSITION = {"tau": 0, "x": 1, "y": 2}
OSU_HYDRO = Format(
    "osu-hydro",
    text_widths=(16,),
    binary_type="<f8",
    binary_widths=(16,),
    names={**_POSITION, "vx": 6, "vy": 7},
    is_cell=_osu_is_cell,
    vectors=_osu_vectors,
    thermal=None,
    matter=_osu_matter,
    stress=_osu_stress,
    sigma=np.s_[3:6],
)
MUSIC = Format(
    "music",
    text_widths=(28, 29, 30, 32, 33, 34),  # with bulk pressure, baryon density or diffusion
    binary_type="<f4",
    binary_widths=(34, 36, 72, 74),  # XSCAPE adds two densities, and vorticity adds 38 columns
    names={**_POSITION, "eta": 3, "ux": 9, "uy": 10, "mub": 14, "mus": 15, "muq": 16, "muc": 16},
    is_cell=_has_unit_flow,
    vectors=_music_vectors,
    thermal=lambda values: (values[13] * HBAR_C, values[14:17] * HBAR_C),
    matter=_music_matter,
    stress=_music_stress,
    sigma=np.s_[4:8],
)
VHLLE = Format(
    "vhlle",
    text_widths=(27, 29, 17),  # usual, extended, and built without viscous output
    binary_type="",
    binary_widths=(),
    names={**_POSITION, "eta": 3, "ux": 9, "uy": 10, "mub": 13, "muq": 14, "mus": 15},
    is_cell=_has_unit_flow,
    vectors=_vhlle_vectors,
    thermal=lambda values: (values[12], values[[13, 15, 14]]),
    matter=_vhlle_matter,
    stress=_vhlle_stress,
    sigma=np.s_[4:8],
    cartesian_flow=True,
)
SURFACE_FORMATS = {format.name: format for format in (OSU_HYDRO, MUSIC, VHLLE)}
