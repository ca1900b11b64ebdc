"""Draws that each have their own distribution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, overload

from numpy.typing import ArrayLike, DTypeLike

from qstat._broadcast import Request
from qstat._core.particles.plain import from_own_laws
from qstat._core.random.pcg64 import claim_stretch
from qstat._core.random.stream import numpy_tickets
from qstat._parameters import (
    NO_MU,
    STATISTICS,
    Bounds,
    Seed,
    Statistics,
    StatisticsArray,
    Weight,
    as_bit_generator,
    as_q,
    as_weight,
    one_mu,
)
from qstat._support.arrays import Output, Scalar, Size, as_reals, as_scalar
from qstat._support.threads import as_threads
from qstat.table.defaults import default_grid

_LONG = 1 << 13  # draws, from which on it pays to take over a generator's state


@overload
def sample(
    mass: Scalar,
    T: Scalar,
    mu: Scalar = NO_MU,
    *,
    kinetic_mu: Scalar | None = None,
    statistics: Statistics | Scalar,
    weight: Weight = "number",
    bounds: Sequence[Scalar] | None = None,
    size: None = None,
    rng: Seed | None = None,
    out: None = None,
    dtype: DTypeLike | None = None,
    threads: int = 1,
) -> float: ...
@overload
def sample(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    weight: Weight = "number",
    bounds: Bounds | None = None,
    size: Size | None = None,
    rng: Seed | None = None,
    out: Output | None = None,
    dtype: DTypeLike | None = None,
    threads: int = 1,
) -> Output: ...
def sample(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    weight: Weight = "number",
    bounds: Bounds | None = None,
    size: Size | None = None,
    rng: Seed | None = None,
    out: Output | None = None,
    dtype: DTypeLike | None = None,
    threads: int = 1,
) -> float | Output:
    """Draw magnitudes of the momentum, each with its own mass, temperature and chemical potential.

    This needs no set-up, and is exact for all parameters that `Sampler` takes. For many draws with
    the same parameters, a `Sampler` is faster.

    Parameters
    ----------
    mass, T, mu
        The rest mass, the temperature and the chemical potential, in any one unit of energy. They
        are scalars or arrays that broadcast together. The mass and T may be 0. `mu` includes the
        rest mass, and is 0 by default.
    kinetic_mu
        The chemical potential without the rest mass, mu - mass. Give it in place of `mu`.
    statistics
        ``"bose"``, ``"fermi"`` or ``"boltzmann"``. The numbers q = -1, +1 and 0 mean the same, and
        may be an array.
    weight
        ``"number"`` or ``"energy"``, as for `Sampler`.
    bounds
        The limits (low, high) of the momentum. Each is a scalar, or an array that broadcasts with
        the other parameters.
    size
        The shape of the result, to which the parameters must broadcast. By default it is their
        common shape.
    rng
        A seed or a NumPy generator. Each draw takes one 64-bit number from it, so dividing the
        draws among calls that share a generator does not change them.
    out, dtype, threads
        As for `Sampler.sample`.

    Returns
    -------
    float or numpy.ndarray
        The momenta in the rest frame of the gas, in the unit of the mass. The result is a float if
        every parameter is a scalar and neither `size` nor `out` is given.

    Raises
    ------
    ValueError
        If a parameter is out of range. The message gives its index and its value. Nothing has been
        drawn or written then.

    See Also
    --------
    four_momenta, Sampler.sample, chemical_potential

    Examples
    --------
    >>> sample(mass=[0.138, 0.938], T=0.155, statistics=[-1, 1], size=(3, 2), rng=1).shape
    (3, 2)
    >>> sample(0, T=1, statistics="bose", bounds=([1, 300], [2, 301]), rng=1).astype(int)
    array([  1, 300])
    """
    result: float | Output = _draw(
        mass, T, mu, kinetic_mu, statistics, weight, bounds, None, size, rng, out, dtype, threads
    )
    return result


def four_momenta(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike = NO_MU,
    *,
    kinetic_mu: ArrayLike | None = None,
    statistics: StatisticsArray,
    weight: Weight = "number",
    bounds: Bounds | None = None,
    velocity: ArrayLike | None = None,
    u: ArrayLike | None = None,
    dsigma: ArrayLike | None = None,
    size: Size | None = None,
    rng: Seed | None = None,
    out: Output | None = None,
    dtype: DTypeLike | None = None,
    threads: int = 1,
) -> Output:
    """Draw four-momenta (E, px, py, pz), each with its own parameters, flow and surface element.

    They follow the Cooper-Frye formula, as in `Sampler.four_momenta`, and are in the unit of the
    mass.

    Parameters
    ----------
    mass, T, mu, kinetic_mu, statistics, weight, size, rng, out, dtype, threads
        As for `sample`. The result, and `out`, have a further axis of length 4.
    bounds
        As for `sample`: they limit the momentum in the rest frame of the gas. With bounds, `dsigma`
        must not be space-like.
    velocity, u, dsigma
        The flow and the surface element, as for `Sampler.four_momenta`. The components run along
        the last axis, and the other axes broadcast with the parameters.

    See Also
    --------
    flux : The number of particles to draw.

    Examples
    --------
    >>> u = [[0.0, 0.0, 0.5], [0.3, -0.4, 1.2]]
    >>> four_momenta(mass=0.138, T=[0.15, 0.16], statistics="bose", u=u, rng=1).shape
    (2, 4)
    >>> p = four_momenta(0, T=1, statistics="fermi", bounds=([1, 300], [2, 301]), rng=1)
    >>> p[:, 0].astype(int)
    array([  1, 300])
    """
    frame = velocity, u, dsigma
    result: Output = _draw(
        mass, T, mu, kinetic_mu, statistics, weight, bounds, frame, size, rng, out, dtype, threads
    )
    return result


def _draw(
    mass: ArrayLike,
    T: ArrayLike,
    mu: ArrayLike,
    kinetic_mu: ArrayLike | None,
    statistics: StatisticsArray,
    weight: Weight,
    bounds: Bounds | None,
    frame: tuple[ArrayLike | None, ArrayLike | None, ArrayLike | None] | None,
    size: Size | None,
    rng: Seed | None,
    out: Output | None,
    dtype: DTypeLike | None,
    threads: int,
) -> Any:
    q = as_q(statistics) if isinstance(statistics, str) else statistics
    power, threads, source = as_weight(weight), as_threads(threads), as_bit_generator(rng)
    kinetic = False
    if kinetic_mu is not None:
        mu, kinetic = one_mu(mu, kinetic_mu)
    if out is None and dtype is None and bounds is None:
        drawn = from_own_laws((mass, T, mu, q), kinetic, power, frame, size, source)
        if drawn is not None:
            return drawn

    request = _request(mass, T, mu, kinetic, q, power)
    if bounds is not None:
        request.add_bounds(bounds)
    if frame:
        request.add_frames(*frame)
    result = request.checked_output(size, out, dtype, threads)
    draws = math.prod(request.draws_in(result))
    with source.lock:
        stretch = claim_stretch(source, draws) if draws >= _LONG else None
        tickets = stretch.fill if stretch else lambda _, words: numpy_tickets(source, words)
        request.fill(result, (0, 0), 0, tickets, threads)
    return as_scalar(result) if size is None and out is None and result.ndim == 0 else result


def _request(
    mass: ArrayLike, T: ArrayLike, mu: ArrayLike, kinetic: bool, q: object, weight: int
) -> Request:
    given = {"mass": mass, "T": T, "kinetic_mu" if kinetic else "mu": mu, "statistics": q}
    gas = {name: as_reals(name, value) for name, value in given.items()}
    for each in STATISTICS if gas["statistics"].ndim else [as_q(gas["statistics"].item())]:
        default_grid(each, weight)
    return Request(None, weight, kinetic, **gas)
