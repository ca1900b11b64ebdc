"""The parameters of a law, and the seed: parsed, checked and scaled once, at the edge."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import (
    TYPE_CHECKING,
    Any,
    ForwardRef,
    Literal,
    NamedTuple,
    TypeAlias,
    TypeVar,
    Union,
    get_args,
)

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qstat._core import status as codes
from qstat._core.laws.scaling import checked_bin, scaled_law
from qstat._core.simd.dispatch import active_path
from qstat._released import FIRST_EDGE, FIRST_RATIO
from qstat._support.arguments import as_choice, as_real, brief
from qstat._support.arrays import Scalar, as_reals, as_vectors
from qstat._support.quantities import require_plain

if TYPE_CHECKING:  # NumPy imports its generators on first use, which keeps start-up short
    from numpy.random import BitGenerator, Generator, SeedSequence
else:  # typing.get_type_hints follows these references
    BitGenerator = ForwardRef("np.random.BitGenerator", module=__name__)
    Generator = ForwardRef("np.random.Generator", module=__name__)
    SeedSequence = ForwardRef("np.random.SeedSequence", module=__name__)

# Python 3.10 cannot join a ForwardRef with the operator |.
Seed: TypeAlias = Union[int, np.integer[Any], Sequence[int], SeedSequence, BitGenerator, Generator]  # noqa: UP007
Statistics: TypeAlias = Literal["bose", "fermi", "boltzmann"]
#: A name, or values of q. ArrayLike would let any string pass.
StatisticsArray: TypeAlias = (
    Statistics | Scalar | Sequence[float] | Sequence[Sequence[float]] | NDArray[Any]
)
Weight: TypeAlias = Literal["number", "energy"]
Bounds: TypeAlias = Sequence[ArrayLike] | NDArray[Any]
_Value = TypeVar("_Value")

STATISTICS: dict[int, Statistics] = {-1: "bose", 0: "boltzmann", 1: "fermi"}
WEIGHTS: tuple[Weight, ...] = get_args(Weight)

_Q_OF_NAME = {
    **dict.fromkeys(["bose", "bose einstein"], -1),
    **dict.fromkeys(["fermi", "fermi dirac"], 1),
    **dict.fromkeys(
        [
            "boltzmann",
            "maxwell boltzmann",
            "maxwell juttner",
            "maxwell jüttner",
            "maxwell juettner",
        ],
        0,
    ),
}


#: The default of `mu`. It is an object of its own, so that an explicit 0.0 can be told from it.
NO_MU = float("0")

_PHYSICAL_FAULTS: dict[int, str] = {
    codes.BAD_MASS: "mass={mass!r} must be finite and not negative",
    codes.BAD_TEMPERATURE: "T={T!r} must be positive and finite, from 1e-280 to 1e280, or 0",
    codes.BAD_MU: "{name}={mu!r} must be finite",
    codes.BAD_STATISTICS: "statistics={q!r} must be -1 (bose), 0 (boltzmann) or 1 (fermi)",
    codes.BAD_RATIO: "mass={mass!r} and T={T!r} are out of range: "
    "mass/T must be 0 or from 1e-12 to 1e30, with mass at most 1e293",
    codes.CONDENSED: "mu={mu!r} exceeds mass={mass!r}: bosons need mu <= mass",
    codes.TOO_DEGENERATE: "{name}={mu!r} is out of range for mass={mass!r} and T={T!r}: "
    "a Fermi sphere needs mu - mass from 1e-260 to 1e293, and at least 1e-30 of the mass",
}
_KINETIC_FAULTS = _PHYSICAL_FAULTS | {
    codes.CONDENSED: "kinetic_mu={mu!r} is positive: bosons need kinetic_mu <= 0"
}
_FRAME_FAULTS: dict[int, str] = {
    codes.BAD_SURFACE: "dsigma={dsigma} must be finite",
    codes.NO_FLUX: "dsigma={dsigma} emits nothing: p.dsigma <= 0 for every particle",
    codes.FAINT_FLUX: "dsigma={dsigma} with {flow_name}={flow} emits too little to sample",
    codes.BOUNDED_FLUX: "dsigma={dsigma} is space-like: with bounds it must be time-like",
}
_FLOW_FAULTS = {
    "velocity": "velocity={flow} must be finite with |velocity| < 1; "
    "give very fast flows as u=gamma*velocity",
    "u": "u={flow} must be finite with |u| <= 1e8",
}
_EMPTY_CELL = "{name}=-inf is an empty cell, with density 0 and no particle to draw: leave it out"
_A_RANGE = "A={A!r} must be from 1e-12 to 1e30"
_DIMENSIONLESS_FAULTS: dict[int, str] = {
    codes.BAD_MU: "M={M!r} must be finite",
    codes.CONDENSED: "M={M!r} exceeds 1: bosons need M <= 1",
    codes.TOO_DEGENERATE: "M={M!r} is too large: fermions need M <= 1e293",
}


def describe_gas_fault(
    status: int, mass: float, T: float, mu: float, q: float, kinetic: bool = False
) -> str:
    faults, name = (_KINETIC_FAULTS, "kinetic_mu") if kinetic else (_PHYSICAL_FAULTS, "mu")
    fault = _EMPTY_CELL if (status, mu) == (codes.BAD_MU, -math.inf) else faults[status]
    return fault.format(mass=mass, T=T, name=name, mu=mu, q=q)


def describe_bounds_fault(status: int, T: float, low: float, high: float) -> str:
    if status == codes.BAD_BOUNDS:
        return f"bounds={(low, high)} must have 0 <= low < high"
    if T == 0:
        return f"bounds={(low, high)} hold no particle of this gas at T=0"
    return (
        f"bounds={(low, high)} are out of reach at T={T!r}: high must be at least 1e-60 T, and the "
        "kinetic energy at low must be at most 1e9 T, plus the Fermi energy if there is one"
    )


def describe_frame_fault(
    status: int, flow_name: str, flow: Sequence[float], dsigma: Sequence[float]
) -> str:
    fault = _FRAME_FAULTS.get(status, _FLOW_FAULTS[flow_name])
    return fault.format(flow_name=flow_name, flow=tuple(flow), dsigma=tuple(dsigma))


def one_mu(mu: _Value, kinetic_mu: _Value | None) -> tuple[_Value, bool]:
    """Whichever was given, and whether that is the kinetic one."""
    if kinetic_mu is None:
        return mu, False
    if mu is not NO_MU:
        raise TypeError("give either mu or kinetic_mu, not both")
    return kinetic_mu, True


def as_pair(bounds: Any) -> tuple[Any, Any]:
    if isinstance(bounds, np.ndarray):
        require_plain("bounds", bounds)
    if isinstance(bounds, (tuple, list)) or np.ndim(bounds):
        if len(bounds) == 2:
            return bounds[0], bounds[1]
        raise ValueError(f"bounds has length {len(bounds)}: it must be a pair (low, high)")
    raise TypeError(f"bounds={brief(bounds)} must be a pair (low, high)")


def bound_arrays(bounds: object) -> dict[str, NDArray[Any]]:
    """Both ends, under the names that messages give them."""
    ends = {f"bounds[{i}]": end for i, end in enumerate(as_pair(bounds))}
    return {name: as_reals(name, end) for name, end in ends.items()}


def frame_arrays(
    velocity: ArrayLike | None, u: ArrayLike | None, dsigma: ArrayLike | None
) -> dict[str, NDArray[Any]]:
    """Return the flow and the surface element by name, with their components on the last axis."""
    if velocity is not None and u is not None:
        raise TypeError("give either velocity or u, not both")
    if velocity is None:
        flow = {"u": _vectors("u", (0.0, 0.0, 0.0) if u is None else u, 3, "gamma * (vx, vy, vz)")}
    else:
        flow = {"velocity": _vectors("velocity", velocity, 3, "(vx, vy, vz)")}
    dsigma = (1.0, 0.0, 0.0, 0.0) if dsigma is None else dsigma
    return flow | {"dsigma": _vectors("dsigma", dsigma, 4, "the covariant (t, x, y, z)")}


def _vectors(name: str, value: ArrayLike, length: int, meaning: str) -> NDArray[Any]:
    array = as_vectors(name, value, (length,))
    if array.shape[-1:] != (length,):
        raise ValueError(
            f"{name} has shape {array.shape}: its last axis must have length {length}, "
            f"for {meaning}"
        )
    return array


def as_bit_generator(rng: Seed | None) -> BitGenerator:
    active_path()  # every draw starts here, so this is where a bad QSTAT_SIMD is reported
    if type(rng) is np.random.Generator:
        return rng.bit_generator
    if type(rng) is not int and rng is not None:
        require_plain("rng", rng)
    try:
        return np.random.default_rng(rng).bit_generator
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng={rng!r} must be None, an integer that is not negative, a SeedSequence, "
            "a BitGenerator or a Generator"
        ) from None


def as_weight(value: object) -> int:
    """The power of the energy in the density."""
    if type(value) is str and value in WEIGHTS:
        return WEIGHTS.index(value)
    return WEIGHTS.index(as_choice("weight", value, WEIGHTS))


def as_q(value: object) -> int:
    """The paper's q for a name or a number."""
    if type(value) is str and value in _Q_OF_NAME:
        return _Q_OF_NAME[value]
    allowed = "must be 'bose', 'fermi' or 'boltzmann', or q = -1, +1 or 0"
    q: float | None
    if isinstance(value, str):
        q = _Q_OF_NAME.get(re.sub(r"[-–_\s]+", " ", value.strip().lower()))
    else:
        require_plain("statistics", value)
        try:
            q = as_real("statistics", value)
        except TypeError:
            raise TypeError(f"statistics={brief(value)} {allowed}") from None
    if q is None or q not in STATISTICS:
        raise ValueError(f"statistics={brief(value)} {allowed}")
    return int(q)


class CheckedLaw(NamedTuple):
    """A law inside the domain. A dimensionless law has the mass as its unit."""

    mass: float
    T: float
    mu: float
    q: int
    weight: int
    a: float  # m/unit
    gap: float  # (m - mu)/unit
    dimensionless: bool
    kinetic_mu: float | None = None  # if it was given instead of mu
    stand_in: float | None = None  # for T, where that is 0 or too small to matter
    bounds: tuple[float, float] | None = None

    @classmethod
    def from_ratios(cls, A: object, M: object, statistics: object, weight: object) -> CheckedLaw:
        a, ratio, q = as_real("A", A), as_real("M", M), as_q(statistics)
        if a == 0 or math.isinf(a):
            case = "T = 0" if a else "massless particles"
            raise ValueError(_A_RANGE.format(A=a) + f"; for {case} use Sampler.from_physical")
        status, unit, heavy, gap = scaled_law(1.0, 1 / a, ratio, ratio - 1, q)
        if (status, ratio) == (codes.BAD_MU, -math.inf):
            raise ValueError(_EMPTY_CELL.format(name="M"))
        if status:
            raise ValueError(_DIMENSIONLESS_FAULTS.get(status, _A_RANGE).format(A=a, M=ratio))
        if unit != 1 / a:
            return cls(1.0, 1 / a, ratio, q, as_weight(weight), heavy, gap, True, None, unit)
        return cls(1.0, 1 / a, ratio, q, as_weight(weight), a, a * (1 - ratio), True)

    @classmethod
    def from_physical(
        cls,
        mass: object,
        T: object,
        mu: object = NO_MU,
        statistics: object = None,
        weight: object = None,
        kinetic_mu: object = None,
    ) -> CheckedLaw:
        mu, kinetic = (mu, False) if kinetic_mu is None else one_mu(mu, kinetic_mu)
        m, t = as_real("mass", mass), as_real("T", T)
        given, q = as_real("kinetic_mu" if kinetic else "mu", mu), as_q(statistics)
        status, unit, a, gap = scaled_law(m + 0.0, t, given, given if kinetic else given - m, q)
        if status:
            raise ValueError(describe_gas_fault(status, m, t, given, q, kinetic))
        return cls(
            m + 0.0, t + 0.0, m + given if kinetic else given, q, as_weight(weight), a, gap, False,
            given if kinetic else None, None if unit == t else unit,
        )  # fmt: skip

    def within(self, bounds: object) -> CheckedLaw:
        """The same law with bounds on |p|, unless they are None."""
        if bounds is None:
            return self
        low, high = (as_real("bounds", end) + 0.0 for end in as_pair(bounds))
        if status := checked_bin(self.mass, self.T, self.excess, self.q, low, high)[0]:
            raise ValueError(describe_bounds_fault(status, self.T, low, high))
        return self._replace(bounds=(low, high))

    @property
    def unit(self) -> float:
        """Of the kernels' momenta."""
        return self.stand_in or self.T

    @property
    def excess(self) -> float:
        """mu - m."""
        return self.mu - self.mass if self.kinetic_mu is None else self.kinetic_mu

    @property
    def ratio(self) -> float:
        """m/T."""
        if self.stand_in is None or not self.mass:
            return self.a
        return self.mass / self.T if self.T else math.inf

    @property
    def is_still(self) -> bool:
        """Whether every particle is at rest."""
        return self.T == 0 and not (self.q > 0 and self.excess > 0)

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.bounds or (0.0, math.inf)
        return low, checked_bin(self.mass, self.T, self.excess, self.q, low, high)[1]

    @property
    def in_first_domain(self) -> bool:
        """Whether format version 1 of pickles, campaigns and tables can hold this law."""
        return (
            (self.kinetic_mu, self.stand_in, self.bounds) == (None, None, None)
            and self.mass <= self.T * FIRST_RATIO
            and (self.q <= 0 or self.excess <= self.T * FIRST_EDGE)
        )

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that describe this law."""
        values: dict[str, Any] = {"mass": self.mass, "T": self.T}
        if self.dimensionless:
            values = {"A": self.ratio, "M": self.mu}
        else:
            values |= {"mu": self.mu} if self.kinetic_mu is None else {"kinetic_mu": self.excess}
        values |= {"statistics": STATISTICS[self.q], "weight": WEIGHTS[self.weight]}
        return values | ({"bounds": self.bounds} if self.bounds else {})

    @classmethod
    def from_arguments(cls, bounds: object = None, **given: Any) -> CheckedLaw:
        return (cls.from_ratios if "A" in given else cls.from_physical)(**given).within(bounds)

    def __str__(self) -> str:
        return ", ".join(f"{name}={value!r}" for name, value in self.arguments().items())
