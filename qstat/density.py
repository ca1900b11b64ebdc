"""The number density of an ideal gas from its chemical potential, and the other way round."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qstat._core import status as codes
from qstat._core.laws import number_density as kernels
from qstat._parameters import NO_MU, as_q, describe_gas_fault, one_mu
from qstat._support.arguments import as_flag
from qstat._support.arrays import as_reals, as_scalar, common_shape, element_at, float_pieces

_JOB = 1 << 14  # elements between two chances for Ctrl-C


def number_density(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: ArrayLike,
    degeneracy: ArrayLike = 1,
) -> Any:
    """Particles per volume in the rest frame of an ideal gas, without any condensate.

    Parameters
    ----------
    mass, T, mu, kinetic_mu, statistics
        As for `qstat.sample`. A chemical potential of -inf is an empty cell.
    degeneracy
        The number of states at each momentum: 2 for electrons.

    Returns
    -------
    float or numpy.ndarray
        In natural units (hbar = c = k_B = 1), so in the cube of the unit of the arguments. It is
        0 or inf where it leaves the range of a double.

    Examples
    --------
    >>> round(number_density(0, T=1, statistics="bose", degeneracy=2), 6)  # 2 zeta(3) / pi^2
    0.243588
    """
    mu, kinetic = one_mu(mu, kinetic_mu)
    name = "kinetic_mu" if kinetic else "mu"
    return _map(kernels.densities, mass, T, name, mu, statistics, degeneracy, kinetic)


def chemical_potential(
    mass: ArrayLike,
    T: ArrayLike,
    density: ArrayLike,
    *,
    statistics: ArrayLike,
    degeneracy: ArrayLike = 1,
    kinetic: bool = False,
) -> Any:
    """The mu at which an ideal gas has this `number_density`, to 1e-10 T or to rounding.

    Parameters
    ----------
    mass, T, statistics, degeneracy
        As for `number_density`. All arrays broadcast together.
    density
        In the rest frame and in natural units. 0 gives -inf, or mu = mass at T = 0.
    kinetic
        Return mu - mass, for the `kinetic_mu` of the samplers. Use it wherever T and the Fermi
        energy are far below the mass, since mu itself then has few digits left for them.

    Raises
    ------
    ValueError
        For an element outside the domain, with its index. For bosons that would condense, the
        message gives the critical density.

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


def _map(
    function: Callable[..., tuple[int, int]],
    mass: ArrayLike,
    T: ArrayLike,
    name: str,
    value: ArrayLike,
    statistics: ArrayLike,
    degeneracy: ArrayLike,
    kinetic: bool,
) -> Any:
    q = as_q(statistics) if isinstance(statistics, str) else statistics
    given = {"mass": mass, "T": T, name: value, "statistics": q, "degeneracy": degeneracy}
    arrays = {key: as_reals(key, each) for key, each in given.items()}
    operands = list(arrays.values())
    result = np.empty(common_shape({key: array.shape for key, array in arrays.items()}))
    flat = result.reshape(-1)
    for first in range(0, flat.size, _JOB):
        last = min(first + _JOB, flat.size)
        for start, stop, columns in float_pieces(operands, result.shape, first, last):
            status, index = function(*columns, kinetic, flat[start:stop])
            if status:
                values, place = element_at(operands, result.shape, start + index)
                raise ValueError(_describe(status, name, *values) + place)
    return result if result.ndim else as_scalar(result)


def _describe(
    status: int, name: str, mass: float, T: float, value: float, q: float, degeneracy: float
) -> str:
    if status == kernels.BAD_DENSITY:
        return f"density={value!r} must be finite and not negative"
    if status == kernels.BAD_DEGENERACY:
        return f"degeneracy={degeneracy!r} must be positive and finite"
    if status == kernels.ABOVE_CRITICAL:
        critical = number_density(mass, T, kinetic_mu=0, statistics=q, degeneracy=degeneracy)
        return (
            f"density={value!r} exceeds the critical density {critical!r} of bosons with "
            f"mass={mass!r} and T={T!r}: the rest would condense"
        )
    message = describe_gas_fault(status, mass, T, value, q, name == "kinetic_mu")
    if name == "density" and status == codes.TOO_DEGENERATE:
        return name + message.removeprefix("mu")
    return message
