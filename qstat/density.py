"""The densities and the flux of an ideal gas, and the chemical potential from its density."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstat._core import status as codes
from qstat._core.laws import number_density as kernels
from qstat._parameters import (
    NO_MU,
    Bounds,
    Statistics,
    StatisticsArray,
    as_q,
    bound_arrays,
    describe_frame_fault,
    describe_gas_fault,
    frame_arrays,
    one_mu,
)
from qstat._support.arguments import as_flag
from qstat._support.arrays import (
    Floats,
    MemoryAdvice,
    Scalar,
    as_reals,
    as_scalar,
    common_shape,
    element_at,
    float_pieces,
)

_JOB = 1 << 14  # elements between two chances for Ctrl-C


@overload
def number_density(
    mass: Scalar,
    T: Scalar,
    mu: Scalar = NO_MU,
    *,
    kinetic_mu: Scalar | None = None,
    statistics: Statistics | Scalar,
    degeneracy: Scalar = 1,
    bounds: Sequence[Scalar] | None = None,
) -> float: ...
@overload
def number_density(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    degeneracy: ArrayLike = 1,
    bounds: Bounds | None = None,
) -> Floats: ...
def number_density(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    degeneracy: ArrayLike = 1,
    bounds: Bounds | None = None,
) -> float | Floats:
    """Compute the number density of an ideal gas in its rest frame, without any condensate.

    Parameters
    ----------
    mass, T, mu, kinetic_mu, statistics
        As for `qstat.sample`. A chemical potential of -inf gives the density 0.
    degeneracy
        The number of states at each momentum, such as 2 for electrons.
    bounds
        With (low, high), only the particles with ``low <= |p| < high`` are counted. Each limit is a
        scalar, or an array that broadcasts with the other parameters, and high may be infinite. The
        relative error is below 1e-10, even if the range is narrow or far out in the tail.

    Returns
    -------
    float or numpy.ndarray
        The density in natural units (hbar = c = k_B = 1): GeV^3, if the arguments are in GeV. It is
        0 or inf where it is too small or too large for a double.

    See Also
    --------
    energy_density, flux, chemical_potential, Distribution.number_density

    Examples
    --------
    >>> round(number_density(0, T=1, statistics="bose", degeneracy=2), 6)  # 2 zeta(3) / pi^2
    0.243588
    >>> number_density(0, T=1, statistics="bose", degeneracy=2, bounds=([0, 3], [3, 50])).round(6)
    array([0.156213, 0.087374])
    """
    return _density(0, mass, T, mu, kinetic_mu, statistics, degeneracy, bounds)


@overload
def energy_density(
    mass: Scalar,
    T: Scalar,
    mu: Scalar = NO_MU,
    *,
    kinetic_mu: Scalar | None = None,
    statistics: Statistics | Scalar,
    degeneracy: Scalar = 1,
    bounds: Sequence[Scalar] | None = None,
) -> float: ...
@overload
def energy_density(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    degeneracy: ArrayLike = 1,
    bounds: Bounds | None = None,
) -> Floats: ...
def energy_density(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    degeneracy: ArrayLike = 1,
    bounds: Bounds | None = None,
) -> float | Floats:
    """Compute the energy density of an ideal gas in its rest frame, without any condensate.

    Parameters
    ----------
    mass, T, mu, kinetic_mu, statistics, degeneracy, bounds
        As for `number_density`.

    Returns
    -------
    float or numpy.ndarray
        The energy density, including the rest mass, in natural units: GeV^4, if the arguments are
        in GeV. The relative error is below 1e-10. The result is 0 or inf where it is too small or
        too large for a double.

    See Also
    --------
    Distribution.energy_density, Distribution.pressure

    Examples
    --------
    >>> round(energy_density(0, T=1, statistics="bose", degeneracy=2), 6)  # pi^2 / 15
    0.657974

    Three groups in each of two cells:

    >>> T, edges = np.array([1.0, 2.0]), np.array([0, 1, 10, np.inf])
    >>> energy_density(0, T[:, None], statistics="fermi", bounds=(edges[:-1], edges[1:])).shape
    (2, 3)
    """
    return _density(1, mass, T, mu, kinetic_mu, statistics, degeneracy, bounds)


@overload
def flux(
    mass: Scalar,
    T: Scalar,
    mu: Scalar = NO_MU,
    *,
    kinetic_mu: Scalar | None = None,
    statistics: Statistics | Scalar,
    velocity: Sequence[float] | None = None,
    u: Sequence[float] | None = None,
    dsigma: Sequence[float] | None = None,
    degeneracy: Scalar = 1,
) -> float: ...
@overload
def flux(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    velocity: ArrayLike | None = None,
    u: ArrayLike | None = None,
    dsigma: ArrayLike | None = None,
    degeneracy: ArrayLike = 1,
) -> Floats: ...
def flux(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    velocity: ArrayLike | None = None,
    u: ArrayLike | None = None,
    dsigma: ArrayLike | None = None,
    degeneracy: ArrayLike = 1,
) -> float | Floats:
    """Compute the mean number of particles that cross a surface element outwards.

    This is the integral of ``max(p.dsigma, 0) f(p.u) d^3p / ((2 pi)^3 E)``, times the degeneracy.
    It is the number of particles to draw from `four_momenta` with the same arguments.

    Parameters
    ----------
    mass, T, mu, kinetic_mu, statistics, degeneracy
        As for `number_density`.
    velocity, u, dsigma
        The flow and the surface element, as for `four_momenta`. Here the size of `dsigma` matters
        too: (V, 0, 0, 0) is a volume V, and (0, A t, 0, 0) is a wall of area A during a time t. The
        components run along the last axis, and the other axes broadcast with the parameters.

    Returns
    -------
    float or numpy.ndarray
        The mean number, if `dsigma` is in natural units: GeV^-3, if the mass is in GeV. It is 0 for
        an element that emits nothing. The relative error is below 1e-8.

    Examples
    --------
    A quarter of the photons in a unit volume pass a unit wall in unit time:

    >>> wall = flux(0, T=1, statistics="bose", dsigma=(0, 1, 0, 0))
    >>> round(wall / number_density(0, T=1, statistics="bose"), 9)
    0.25
    >>> flux(0.138, T=[0.15, 0.16], statistics="bose", u=(0, 0, 1), dsigma=(1e3, 0, 0, 0)).round(3)
    array([0.445, 0.554])
    """
    from qstat._core.particles.flux_integral import fluxes  # on use, to keep start-up short

    mu, kinetic = one_mu(mu, kinetic_mu)
    gas = mass, T, "kinetic_mu" if kinetic else "mu", mu, statistics, degeneracy, kinetic
    frame = frame_arrays(velocity, u, dsigma)
    return _map(partial(fluxes, velocity is not None), *gas, frame=frame)


@overload
def chemical_potential(
    mass: Scalar,
    T: Scalar,
    density: Scalar,
    *,
    statistics: Statistics | Scalar,
    degeneracy: Scalar = 1,
    kinetic: bool = False,
) -> float: ...
@overload
def chemical_potential(
    mass: ArrayLike,
    T: ArrayLike,
    density: ArrayLike,
    *,
    statistics: StatisticsArray,
    degeneracy: ArrayLike = 1,
    kinetic: bool = False,
) -> Floats: ...
def chemical_potential(
    mass: ArrayLike,
    T: ArrayLike,
    density: ArrayLike,
    *,
    statistics: StatisticsArray,
    degeneracy: ArrayLike = 1,
    kinetic: bool = False,
) -> float | Floats:
    """Compute the chemical potential at which an ideal gas has a given number density.

    Parameters
    ----------
    mass, T, statistics, degeneracy
        As for `number_density`. All arrays broadcast together.
    density
        The number density in the rest frame, in natural units: GeV^3, if the mass is in GeV.
    kinetic
        If True, return mu - mass, which the samplers take as ``kinetic_mu``. Use this if T and the
        Fermi energy are far below the mass, since mu itself then has few digits left for them.

    Returns
    -------
    float or numpy.ndarray
        The chemical potential, in the unit of the mass. It is accurate to 1e-10 T, or to rounding.
        A density of 0 gives -inf, or mu = mass at T = 0.

    Raises
    ------
    ValueError
        If a parameter is out of range; the message gives its index. For bosons that would condense,
        it gives the critical density.

    See Also
    --------
    number_density : The inverse of this function.

    Examples
    --------
    The conduction electrons of aluminium at 300 K, in eV:

    >>> n = 1.81e29 * 1.973269804e-7**3
    >>> mu = chemical_potential(510_999, 0.02585, n, statistics="fermi", degeneracy=2, kinetic=True)
    >>> round(mu, 1)
    11.7
    """
    kinetic = as_flag("kinetic", kinetic)
    return _map(kernels.potentials, mass, T, "density", density, statistics, degeneracy, kinetic)


def _density(
    weight: int,
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike,
    kinetic_mu: ArrayLike | None,
    statistics: StatisticsArray,
    degeneracy: ArrayLike,
    bounds: Bounds | None,
) -> float | Floats:
    mu, kinetic = one_mu(mu, kinetic_mu)
    gas = mass, T, "kinetic_mu" if kinetic else "mu", mu, statistics, degeneracy, kinetic
    if bounds is None and not weight:
        return _map(kernels.densities, *gas)
    from qstat._core.laws.bin_density import bin_densities  # on use, to keep start-up short

    return _map(partial(bin_densities, weight), *gas, (0, math.inf) if bounds is None else bounds)


def _map(
    function: Callable[..., tuple[int, int]],
    mass: ArrayLike,
    T: ArrayLike,
    name: str,
    value: ArrayLike,
    statistics: StatisticsArray,
    degeneracy: ArrayLike,
    kinetic: bool,
    bounds: Bounds | None = None,
    frame: dict[str, NDArray[Any]] | None = None,
) -> float | Floats:
    q = as_q(statistics) if isinstance(statistics, str) else statistics
    given = {"mass": mass, "T": T, name: value, "statistics": q, "degeneracy": degeneracy}
    arrays = {key: as_reals(key, each) for key, each in given.items()}
    if bounds is not None:
        arrays |= bound_arrays(bounds)
    operands = list(arrays.values())
    shapes = {key: array.shape for key, array in arrays.items()}
    for key, vectors in (frame or {}).items():
        operands += [vectors[..., axis] for axis in range(vectors.shape[-1])]
        shapes[key] = vectors.shape[:-1]
    with MemoryAdvice("the arguments broadcast to that, so pass them in pieces"):
        result = np.empty(common_shape(shapes))
    flat = result.reshape(-1)
    for first in range(0, flat.size, _JOB):
        last = min(first + _JOB, flat.size)
        for start, stop, columns in float_pieces(operands, result.shape, first, last):
            status, index = function(*columns, kinetic, flat[start:stop])
            if status:
                values, place = element_at(operands, result.shape, start + index)
                if status in (codes.BAD_FLOW, codes.BAD_SURFACE):
                    flow_name = "u" if "u" in shapes else "velocity"
                    message = describe_frame_fault(status, flow_name, values[-7:-4], values[-4:])
                else:
                    message = _describe(status, name, *values)
                raise ValueError(message + place)
    return result if result.ndim else as_scalar(result)


def _describe(
    status: int,
    name: str,
    mass: float,
    T: float,
    value: float,
    q: float,
    degeneracy: float,
    *bounds: float,
) -> str:
    if status == codes.BAD_BOUNDS:
        return f"bounds={bounds} must have 0 <= low <= high"
    if status == codes.BAD_DENSITY:
        return f"density={value!r} must be finite and not negative"
    if status == codes.BAD_DEGENERACY:
        return f"degeneracy={degeneracy!r} must be positive and finite"
    if status == codes.ABOVE_CRITICAL:
        critical = number_density(mass, T, kinetic_mu=0, statistics=q, degeneracy=degeneracy)
        return (
            f"density={value!r} exceeds the critical density {critical!r} of bosons with "
            f"mass={mass!r} and T={T!r}: the rest would condense"
        )
    message = describe_gas_fault(status, mass, T, value, q, name == "kinetic_mu")
    if name == "density" and status == codes.TOO_DEGENERATE:
        return name + message.removeprefix("mu")
    return message
