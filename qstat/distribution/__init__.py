"""The distribution of the momentum's size, and the thermodynamics of the ideal gas."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, get_args, overload

import numpy as np
from numpy.typing import ArrayLike

from qstat._parameters import CheckedLaw
from qstat._support.arguments import as_choice, as_integer
from qstat._support.arrays import Floats, Scalar, as_reals
from qstat.distribution.curve import Curve, PointMass
from qstat.distribution.quantiles import WORTH_A_TABLE, Quantiles

MomentKind: TypeAlias = Literal["raw", "central", "standardized"]

_MOMENT_KINDS: tuple[MomentKind, ...] = get_args(MomentKind)
MAX_ORDER = 200
_PIECE = 1 << 15  # arguments handled at a time, to bound temporaries
_TABLE_PIECE = 1 << 20


class Support(tuple[float, float]):
    """The pair (low, high) that `Distribution.support` gives.

    SciPy's frozen distributions call ``support()``, while `scipy.stats.make_distribution` reads it.
    """

    def __call__(self) -> tuple[float, float]:
        """Return the pair as a plain tuple."""
        return self[0], self[1]


class Distribution:
    """The distribution of the momentum's magnitude p. Get it as ``sampler.distribution``.

    The methods have the same meaning as in `scipy.stats`, and take scalars or arrays. They use the
    sampler's unit of momentum, and respect its bounds. `cdf` and `sf` both keep their relative
    accuracy far out in the tails. You can pass this object to `scipy.stats.make_distribution`.

    Examples
    --------
    >>> from qstat import Sampler
    >>> photons = Sampler.from_physical(mass=0, T=1, statistics="bose").distribution
    >>> round(photons.mean(), 6)  # pi^4 / (30 zeta(3))
    2.701178
    >>> photons.cdf(photons.ppf([0.1, 0.5])).round(12)
    array([0.1, 0.5])
    """

    __make_distribution_version__ = "1.16.0"
    #: The parameters that `scipy.stats.make_distribution` may vary, of which there are none.
    parameters = ()

    def __init__(self, law: CheckedLaw) -> None:
        self._law = law
        self._curve = PointMass() if law.is_still else Curve(law)
        self._tables = Quantiles(self._curve) if isinstance(self._curve, Curve) else None

    def __reduce__(self) -> tuple[Any, ...]:
        return Distribution, (self._law,)

    def __repr__(self) -> str:
        return f"<Distribution of {self._law}>"

    @overload
    def pdf(self, p: Scalar) -> float: ...
    @overload
    def pdf(self, p: ArrayLike) -> Floats: ...
    def pdf(self, p: ArrayLike) -> float | Floats:
        """The probability density at the momentum `p`, per unit of momentum."""
        return _elementwise("p", p, lambda piece: np.exp(self._curve.logpdf(piece)))

    @overload
    def logpdf(self, p: Scalar) -> float: ...
    @overload
    def logpdf(self, p: ArrayLike) -> Floats: ...
    def logpdf(self, p: ArrayLike) -> float | Floats:
        """The logarithm of `pdf` at `p`. It is finite even where the density underflows."""
        return _elementwise("p", p, self._curve.logpdf)

    @overload
    def cdf(self, p: Scalar) -> float: ...
    @overload
    def cdf(self, p: ArrayLike) -> Floats: ...
    def cdf(self, p: ArrayLike) -> float | Floats:
        """The probability of a momentum up to `p`."""
        return _elementwise("p", p, self._curve.cdf)

    @overload
    def sf(self, p: Scalar) -> float: ...
    @overload
    def sf(self, p: ArrayLike) -> Floats: ...
    def sf(self, p: ArrayLike) -> float | Floats:
        """The probability of a momentum above `p`."""
        return _elementwise("p", p, self._curve.sf)

    @overload
    def logcdf(self, p: Scalar) -> float: ...
    @overload
    def logcdf(self, p: ArrayLike) -> Floats: ...
    def logcdf(self, p: ArrayLike) -> float | Floats:
        """The logarithm of `cdf`, accurate even where that underflows or rounds to 1."""
        return _elementwise("p", p, self._curve.logcdf)

    @overload
    def logsf(self, p: Scalar) -> float: ...
    @overload
    def logsf(self, p: ArrayLike) -> Floats: ...
    def logsf(self, p: ArrayLike) -> float | Floats:
        """The logarithm of `sf`, accurate even where that underflows or rounds to 1."""
        return _elementwise("p", p, self._curve.logsf)

    @overload
    def ppf(self, q: Scalar) -> float: ...
    @overload
    def ppf(self, q: ArrayLike) -> Floats: ...
    def ppf(self, q: ArrayLike) -> float | Floats:
        """The momentum below which the fraction `q` of the draws lie: the inverse of `cdf`.

        As in SciPy, it is NaN for `q` outside [0, 1]. For arrays of 4096 values or more it is
        interpolated by polynomials, which is faster and agrees to 1e-13.
        """
        return self._quantiles(q, from_above=False)

    @overload
    def isf(self, q: Scalar) -> float: ...
    @overload
    def isf(self, q: ArrayLike) -> Floats: ...
    def isf(self, q: ArrayLike) -> float | Floats:
        """The momentum above which the fraction `q` of the draws lie: the inverse of `sf`.

        Use it far out in the tail, where ``1 - q`` would round to 1.
        """
        return self._quantiles(q, from_above=True)

    # The names that make_distribution looks for.
    ccdf, logccdf, icdf, iccdf = sf, logsf, ppf, isf

    def _quantiles(self, q: ArrayLike, from_above: bool) -> float | Floats:
        array = as_reals("q", q)
        if self._tables is None or array.size < WORTH_A_TABLE:
            return _elementwise("q", array, lambda piece: self._curve.quantiles(piece, from_above))
        result = np.empty(array.shape)
        source, target = array.reshape(-1), result.reshape(-1)
        with np.errstate(all="ignore"):
            for start in range(0, source.size, _TABLE_PIECE):
                piece = slice(start, start + _TABLE_PIECE)
                self._tables.fill(
                    np.require(source[piece], np.float64, ["C", "A"]), from_above, target[piece]
                )
        return result

    @property
    def support(self) -> Support:
        """The lowest and the highest possible momentum. Call it as ``support()``, as in SciPy."""
        return Support((self._curve.low, self._curve.high))

    def median(self) -> float:
        """The median momentum."""
        return float(self.ppf(0.5))

    def mean(self) -> float:
        """The mean momentum."""
        return self.moment(1)

    def var(self) -> float:
        """The variance of the momentum."""
        return self._scaled_variance() * self._law.unit * self._law.unit

    def std(self) -> float:
        """The standard deviation of the momentum."""
        return math.sqrt(self._scaled_variance()) * self._law.unit

    def _scaled_variance(self) -> float:
        curve = self._curve
        if isinstance(curve, PointMass):
            return 0.0
        x, weights = curve.rule()
        if curve.total < 1e-100:  # the products below would underflow
            weights = weights / curve.total
            return float(weights @ (x - weights @ x) ** 2)
        return float(weights @ (x - weights @ x / curve.total) ** 2) / curve.total

    def moment(self, order: float, kind: MomentKind = "raw") -> float:
        """A moment of the momentum: by default, the mean of ``p**order``.

        Parameters
        ----------
        order
            A whole number from 0 to 200.
        kind
            ``"raw"``, ``"central"`` or ``"standardized"``, as in SciPy.
        """
        if isinstance(order, float) and order.is_integer():  # as SciPy passes it
            order = int(order)
        order, curve = as_integer("order", order, 0, MAX_ORDER), self._curve
        kind = as_choice("kind", kind, _MOMENT_KINDS)
        if not order:
            return 1.0
        if isinstance(curve, PointMass):
            return math.nan if kind == "standardized" else 0.0
        x, weights = curve.rule(1 + order // 12)
        weights, unit = weights / weights.sum(), curve.unit
        if kind == "raw" and order == 1 and curve.low:  # inside even the narrowest bin
            return curve.low + float(weights @ x) * unit
        x = x + curve.origin if kind == "raw" else x - weights @ x
        if kind == "standardized":
            unit = 1 / math.sqrt(self._scaled_variance())
        with np.errstate(all="ignore"):  # x**order alone may overflow where its weight underflows
            logs = order * (np.log(np.abs(x)) + math.log(unit)) + np.log(weights)
            if kind == "raw":
                return float(np.exp(logs).sum())
            scaled = np.sign(x) ** order @ np.exp(logs - logs.max())
            return float(np.sign(scaled) * np.exp(np.log(abs(scaled)) + logs.max()))

    def number_density(self) -> float:
        """The number density of the ideal gas, for one degree of freedom, in natural units.

        With a mass in GeV it is in GeV^3; divide by ``0.1973269804**3`` to get 1/fm^3. Like
        `energy_density` and `pressure`, it does not depend on the sampler's weight, and counts only
        the particles within the bounds.
        """
        return self._gas_integral(lambda p, energy: np.ones_like(p), 3)

    def energy_density(self) -> float:
        """The energy density of the ideal gas, for one degree of freedom, in natural units.

        It includes the rest mass. With a mass in GeV it is in GeV^4.
        """
        return self._gas_integral(lambda p, energy: energy, 4)

    def pressure(self) -> float:
        """The pressure of the ideal gas, for one degree of freedom, in natural units.

        With a mass in GeV it is in GeV^4.
        """
        return self._gas_integral(lambda p, energy: p * p / (3 * energy), 4)

    def _gas_integral(self, quantity: Callable[[Floats, Floats], Floats], dimension: int) -> float:
        law, curve = self._law, self._curve
        if isinstance(curve, PointMass):
            return math.inf if law.excess > 0 else 0.0
        x, weights = curve.rule()
        p = curve.origin + x
        energy = np.hypot(p, law.a)
        integral = (weights / energy**law.weight) @ quantity(p, energy) / (2 * math.pi**2)
        exponent = dimension * math.log(curve.unit) - curve.dropped_exponent
        with np.errstate(all="ignore"):
            return float(np.exp(exponent + (math.log(integral) if integral else -math.inf)))


def _elementwise(
    name: str, values: ArrayLike, function: Callable[[Floats], Floats]
) -> float | Floats:
    array = as_reals(name, values)
    result = np.empty(array.shape)
    source, target = array.reshape(-1), result.reshape(-1)
    with np.errstate(all="ignore"):
        for start in range(0, source.size, _PIECE):
            piece = slice(start, start + _PIECE)
            target[piece] = function(source[piece].astype(np.float64))
    return result[()]
