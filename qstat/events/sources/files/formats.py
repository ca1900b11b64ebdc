"""The columns that each hydrodynamic code writes, and their conventions."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat._support.units import HBAR_C
from qstat.events.sources.assembly import (
    Vectors,
    milne_position,
    milne_vectors,
    slice_vectors,
    u_from_velocity,
)
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import BULK_ROW, SHEAR_ROWS, Geometry

# The first of the four columns of baryon diffusion, for each width of MUSIC's rows. XSCAPE's binary
# files have n_Q and n_S before these columns.
_MUSIC_DIFFUSION = {32: 28, 33: 29, 34: 30, 72: 30, 36: 32, 74: 32}


class Matter(NamedTuple):
    """The state of the fluid in a file, in GeV and fm. A field is None if the file lacks it."""

    u: Floats  # four components along orthonormal axes: the cell's Milne axes, or Cartesian ones
    energy: Floats | None = None  # the density e
    enthalpy: Floats | None = None  # e + P


class Format(NamedTuple):
    """The layout of one code's files. Its functions take a block whose row i is column i."""

    name: str
    text_widths: tuple[int, ...]
    binary_type: str
    binary_widths: tuple[int, ...]
    names: dict[str, int]  # the index of each column whose name in a heading is unambiguous
    is_cell: Callable[[Floats], NDArray[np.bool_]]  # tests that hold in any coordinates
    vectors: Callable[[Floats, bool, bool, Sieve], Vectors]  # flags: Cartesian, boost-invariant
    thermal: Callable[[Floats], tuple[Floats, Floats]] | None  # T and mu, if the rows have them
    matter: Callable[[Floats], Matter]
    stress: Callable[[Floats], Floats | None]  # as in Cells, along the axes of Matter.u
    sigma: slice
    layout: str = ""  # a description, for a format that is easily taken for another
    cartesian_flow: bool = False  # whether u is Cartesian even where the positions are Milne
    diffusion: Callable[[Floats], Floats] | None = None  # the baryon diffusion's columns, if any
    bulk_or_density: tuple[tuple[int, int], ...] = ()  # (width, column) that may be Pi or n_B


def _is_unit(u: Floats, tolerance: float) -> NDArray[np.bool_]:
    norm = u[0] / np.sqrt(1 + (u[1:] * u[1:]).sum(axis=0))
    result: NDArray[np.bool_] = np.abs(norm - 1) < tolerance
    return result


def _has_unit_flow(values: Floats) -> NDArray[np.bool_]:
    """Tell which rows have u.u = 1, to the precision of float32 and of interpolation."""
    return _is_unit(values[8:12], 1e-3)


def _require_milne(cartesian: bool) -> None:
    if cartesian:
        raise ValueError(
            'its rows start with tau, x, y, eta: coordinates="cartesian" does not apply'
        )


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
    """Return the stress. osu-hydro writes tt, tx, ty, xx, xy, yy, zz at eta = 0, and Pi."""
    stress = np.zeros((BULK_ROW + 1, values.shape[1]))
    stress[[0, 1, 2, 4, 5, 7, 9, BULK_ROW]] = values[8:]
    return stress


def _music_vectors(values: Floats, cartesian: bool, boost_invariant: bool, sieve: Sieve) -> Vectors:
    if cartesian:  # CoorType = 1, on the JETSCAPE and XSCAPE branches
        return Vectors(Geometry.CARTESIAN, values[:4], values[4:8], values[9:12])
    return milne_vectors(values[:4], values[4:8], values[9:12], boost_invariant, sieve)


def _music_matter(values: Floats) -> Matter:
    """Return u, e and e + P. MUSIC's values[17] is (e + P)/T."""
    return Matter(values[8:12], values[12] * HBAR_C, values[17] * values[13] * HBAR_C)


def _music_stress(values: Floats, first: int = 18) -> Floats:
    """Return the stress. MUSIC writes the upper triangle in 1/fm^4, times tau per eta index."""
    if len(values) - first in (10, 14):  # no Pi, with or without diffusion
        return np.concatenate([values[first : first + 10] * HBAR_C, np.zeros((1, values.shape[1]))])
    return values[first : first + 11] * HBAR_C


def _music_diffusion(values: Floats) -> Floats:
    return values[_MUSIC_DIFFUSION.get(len(values), len(values)) :][:4]


def _baryons_only(T: Floats, mu_B: Floats) -> tuple[Floats, Floats]:
    """Return T and (mu_B, 0, 0) in GeV, from two columns in 1/fm."""
    mu = np.zeros((3, T.size))
    mu[0] = mu_B * HBAR_C
    return T * HBAR_C, mu


def _old_music_matter(values: Floats) -> Matter:
    return Matter(values[8:12], values[12] * HBAR_C, values[15] * values[13] * HBAR_C)


def _is3d_flow(values: Floats) -> Floats:
    """Return (u^tau, u^x, u^y, tau u^eta). iS3D's files have u^eta in 1/fm."""
    return np.concatenate([values[8:11], values[:1] * values[11:12]])


def _is3d_vectors(values: Floats, cartesian: bool, boost_invariant: bool, sieve: Sieve) -> Vectors:
    """Return the vectors. In iS3D's files all components of dsigma include the Jacobian tau."""
    _require_milne(cartesian)
    sigma, u = values[4:8] / values[0], _is3d_flow(values)[1:]
    return milne_vectors(values[:4], sigma, u, boost_invariant, sieve)


def _is3d_thermal(values: Floats) -> tuple[Floats, Floats]:
    return _baryons_only(values[13], values[26] if len(values) > 26 else np.zeros(values.shape[1]))


def _is3d_matter(values: Floats) -> Matter:
    """Return u, e and e + P. iS3D's values[14] is P."""
    return Matter(_is3d_flow(values), values[12] * HBAR_C, (values[12] + values[14]) * HBAR_C)


def _is3d_stress(values: Floats) -> Floats:
    """Return the stress. iS3D's is like MUSIC's, but lacks the factor tau for each eta index."""
    stress, tau = values[15:26] * HBAR_C, values[0]
    stress[SHEAR_ROWS[3]] *= tau
    stress[SHEAR_ROWS[3, 3]] *= tau
    return stress


def _vhlle_vectors(values: Floats, cartesian: bool, boost_invariant: bool, sieve: Sieve) -> Vectors:
    if cartesian:
        return Vectors(Geometry.CARTESIAN, values[:4], values[4:8], values[9:12])
    return Vectors(Geometry.MILNE, milne_position(values[:4], sieve)[0], values[4:8], values[9:12])


def _vhlle_milne_vectors(
    values: Floats, cartesian: bool, boost_invariant: bool, sieve: Sieve
) -> Vectors:
    """Return the vectors. The file's dsigma includes the Jacobian, and lies along orthonormal
    axes, so its eta component is divided by tau."""
    _require_milne(cartesian)
    sigma = np.concatenate([values[4:7] / values[0], values[7:8]])
    return milne_vectors(values[:4], sigma, values[9:12], False, sieve)


def _vhlle_matter(values: Floats) -> Matter:
    return Matter(values[8:12], values[27] if len(values) > 27 else None)


def _vhlle_stress(values: Floats) -> Floats | None:
    """Return the stress. vHLLE writes the lower triangle; some Cartesian builds never set the
    diagonal."""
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
    layout="MUSIC since October 2018, with mu_S and mu_Q",
    diffusion=_music_diffusion,
    bulk_or_density=((29, 28), (33, 28)),
)
OLD_MUSIC = MUSIC._replace(
    name="music-old",
    text_widths=(26, 27, 28, 30, 31, 32),
    binary_widths=(32,),
    names={**_POSITION, "eta": 3, "ux": 9, "uy": 10, "mub": 14},
    thermal=lambda values: _baryons_only(values[13], values[14]),
    matter=_old_music_matter,
    stress=lambda values: _music_stress(values, first=16),
    layout="MUSIC before October 2018, with (e + P)/T after mu_B",
    diffusion=lambda values: values[-4:] if len(values) >= 30 else values[:0],
    bulk_or_density=((27, 26), (31, 26)),
)
IS3D = Format(
    "is3d",
    text_widths=(26, 27, 32),  # plain, with mu_B, or with mu_B, n_B and diffusion
    binary_type="",
    binary_widths=(),
    names={**_POSITION, "eta": 3, "ux": 9, "uy": 10, "mub": 26},
    # Codes that write this format interpolate u^tau like the rest of u, and do not renormalise.
    is_cell=lambda values: _is_unit(_is3d_flow(values), 0.02),
    vectors=_is3d_vectors,
    thermal=_is3d_thermal,
    matter=_is3d_matter,
    stress=_is3d_stress,
    sigma=np.s_[4:8],
    layout="iS3D, with P after T and with tau in dsigma",
    diffusion=lambda values: values[28:],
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
VHLLE_MILNE = VHLLE._replace(
    name="vhlle-milne",
    vectors=_vhlle_milne_vectors,
    layout="vHLLE's branch Milne_freezeout_output, with Milne components",
    cartesian_flow=False,
)
SURFACE_FORMATS = {
    format.name: format for format in (OSU_HYDRO, MUSIC, OLD_MUSIC, IS3D, VHLLE, VHLLE_MILNE)
}
