"""The conventions of each hydrodynamic code, and the lists of columns that it writes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from qstat._support.units import HBAR_C


@dataclass(frozen=True, eq=False)
class Format:
    """One code's units and coordinates, and the layouts in which it writes them."""

    name: str
    unit: float  # the factor that takes T, mu, e, P and the stress to GeV or GeV/fm^3
    text: tuple[str, ...]  # the columns of each layout, as in the argument `columns`
    binary: tuple[str, ...] = ()
    binary_type: str = ""
    suggested: tuple[str, ...] = ()  # layouts that are never recognised, but may be advised
    has_cartesian_axes: bool = False  # whether vectors are Cartesian even with Milne positions
    sigma_with_tau: int = 0  # how many components of dsigma, from the first, have the Jacobian tau
    eta_lacks_tau: bool = False  # whether u and pi lack the factor tau for each index eta
    may_be_cartesian: bool = False  # whether the code can run in (t, x, y, z)
    may_be_flat: bool = False  # whether a boost-invariant run writes its cells at eta = 0
    unit_tolerance: float = 1e-3  # on u.u = 1, for float32 and for interpolation
    bulk_or_density: tuple[int, ...] = ()  # the widths at which the column Pi may hold n_B instead
    description: str = ""  # for a format that is easily taken for another


_CELL = "tau x y eta ds0 ds1 ds2 ds3"
_UPPER_SHEAR = "pi00 pi01 pi02 pi03 pi11 pi12 pi13 pi22 pi23 pi33"
_LOWER_SHEAR = "pi00 pi01 pi11 pi02 pi12 pi22 pi03 pi13 pi23 pi33"
_DIFFUSION = "V0 V1 V2 V3"

_OSU = "tau x y ds0 ds1 ds2 vx vy pi00 pi01 pi02 pi11 pi12 pi22 pi33 Pi"
OSU_HYDRO = Format("osu-hydro", unit=1.0, text=(_OSU,), binary=(_OSU,), binary_type="<f8")

_MUSIC = f"{_CELL} u0 u1 u2 u3 e T mu_B mu_S mu_Q (e+P)/T {_UPPER_SHEAR}"
_VORTICITY = " _" * 38
MUSIC = Format(
    "music",
    unit=HBAR_C,
    text=(
        _MUSIC,
        f"{_MUSIC} Pi",
        f"{_MUSIC} Pi n_B",
        f"{_MUSIC} {_DIFFUSION}",
        f"{_MUSIC} Pi {_DIFFUSION}",
        f"{_MUSIC} Pi n_B {_DIFFUSION}",
    ),
    binary=(
        f"{_MUSIC} Pi n_B {_DIFFUSION}",
        f"{_MUSIC} Pi n_B n_Q n_S {_DIFFUSION}",  # the XSCAPE branch
        f"{_MUSIC} Pi n_B {_DIFFUSION}{_VORTICITY}",
        f"{_MUSIC} Pi n_B n_Q n_S {_DIFFUSION}{_VORTICITY}",
    ),
    binary_type="<f4",
    may_be_cartesian=True,
    may_be_flat=True,
    bulk_or_density=(29, 33),
    description="MUSIC since October 2018, with mu_S and mu_Q",
)

_OLD_MUSIC = f"{_CELL} u0 u1 u2 u3 e T mu_B (e+P)/T {_UPPER_SHEAR}"
OLD_MUSIC = Format(
    "music-old",
    unit=HBAR_C,
    text=(
        _OLD_MUSIC,
        f"{_OLD_MUSIC} Pi",
        f"{_OLD_MUSIC} Pi n_B",
        f"{_OLD_MUSIC} {_DIFFUSION}",
        f"{_OLD_MUSIC} Pi {_DIFFUSION}",
        f"{_OLD_MUSIC} Pi n_B {_DIFFUSION}",
    ),
    binary=(f"{_OLD_MUSIC} Pi n_B {_DIFFUSION}",),
    binary_type="<f4",
    may_be_cartesian=True,
    may_be_flat=True,
    bulk_or_density=(27, 31),
    description="MUSIC before October 2018, with (e + P)/T after mu_B",
)

_IS3D_MODE_0 = f"{_CELL} u0 u1 u2 u3 e T P {_UPPER_SHEAR} Pi"
_IS3D_MODE_1 = f"{_CELL} u1 u2 u3 e T P pi11 pi12 pi13 pi22 pi23 Pi"
_IS3D_BARYONS = f"{_IS3D_MODE_1} mu_B n_B V1 V2 V3"
IS3D = Format(
    "is3d",
    unit=HBAR_C,
    text=(
        _IS3D_MODE_0,
        f"{_IS3D_MODE_0} mu_B",
        f"{_IS3D_MODE_0} mu_B n_B {_DIFFUSION}",
        _IS3D_MODE_1,
        _IS3D_BARYONS,
    ),
    # Mode 5 adds six columns of vorticity, which makes it as wide as other layouts.
    suggested=(_IS3D_MODE_1 + " _" * 6, _IS3D_BARYONS + " _" * 6),
    sigma_with_tau=4,
    eta_lacks_tau=True,
    may_be_flat=True,
    unit_tolerance=0.02,  # these codes interpolate u^tau like the rest, and do not renormalise
    description="iS3D, with P after T and with tau in dsigma",
)

_VHLLE = f"{_CELL} u0 u1 u2 u3 T mu_B mu_Q mu_S"
# These are the usual layout, the extended one, and that of a build without viscous output.
_VHLLE_LAYOUTS = f"{_VHLLE} {_LOWER_SHEAR} Pi", f"{_VHLLE} {_LOWER_SHEAR} Pi e n_B", f"{_VHLLE} _"
VHLLE = Format(
    "vhlle",
    unit=1.0,
    text=_VHLLE_LAYOUTS,
    has_cartesian_axes=True,
    sigma_with_tau=4,
    may_be_cartesian=True,
)
VHLLE_MILNE = Format(
    "vhlle-milne",
    unit=1.0,
    text=_VHLLE_LAYOUTS,
    sigma_with_tau=3,
    description="vHLLE's branch Milne_freezeout_output, with Milne components",
)

SurfaceFormat: TypeAlias = Literal[
    "osu-hydro", "music", "music-old", "is3d", "vhlle", "vhlle-milne"
]
SURFACE_FORMATS = {
    format.name: format for format in (OSU_HYDRO, MUSIC, OLD_MUSIC, IS3D, VHLLE, VHLLE_MILNE)
}
