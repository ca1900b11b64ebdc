"""The blast-wave source."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

import numpy as np

from qstat._released import wave_has_one_bound
from qstat._support.arguments import as_flag, as_real
from qstat._support.units import if_too_hot
from qstat.events.gas.strangeness import LEAST_GAMMA_S, MOST_GAMMA_S
from qstat.events.sources.cells import LARGEST_RAPIDITY, Cells, Geometry, check_thermal
from qstat.events.sources.flow import Flow, gamma_of
from qstat.warnings import warn

_FASTEST = 0.999999
_OPTIONAL = ("rho", "beta", "eta_max", "y_max", "T_chem")
_RANGES = {
    "T": (1e-4, 1e3),
    "T_chem": (1e-4, 1e3),
    "radius": (1e-9, 1e9),
    "tau": (1e-9, 1e9),
    "eta_max": (1e-9, LARGEST_RAPIDITY),
    "y_max": (1e-9, LARGEST_RAPIDITY),
    "rho": (0, 8),
    "beta": (0, _FASTEST),
    "n": (0, 100),
    "a": (0.01, 100),
    "rho2": (-1, 1),
    "gamma_s": (LEAST_GAMMA_S, MOST_GAMMA_S),
}


@dataclass(frozen=True, repr=False)
class BlastWave:
    """A fireball that freezes out at one proper time, with Bjorken flow along the beam.

    It is uniform in the space-time rapidity eta, and over an ellipse in the transverse plane. The
    transverse flow rapidity is ``rho * r**n * (1 + rho2 * cos(2 phi))``. Here r is the scaled
    radius, which is 1 at the edge. The flow is normal to the ellipse of constant r, and phi is its
    azimuth. For a velocity with this profile, use `from_velocity`.

    Parameters
    ----------
    T
        The temperature, in GeV.
    radius, tau
        The transverse radius and the proper time, in fm.
    rho
        The transverse flow rapidity at the edge.
    eta_max
        The extent along the beam: matter fills ``|eta| <= eta_max``.
    n
        The exponent of the flow profile.
    a
        The anisotropy of the shape. The half-axes are ``a * radius`` in x and ``radius / a`` in y.
    rho2
        The anisotropy of the flow. In Retière and Lisa's notation it is rho_2/rho_0.
    mu_B, mu_S, mu_Q
        The baryon, strangeness and charge chemical potentials, in GeV.
    y_max
        A rapidity window, in place of `eta_max`. Matter then fills every eta, and an event holds
        the hadrons with ``|y| <= y_max``. Divide a count by ``2 * y_max`` to get dN/dy.
    T_chem
        The temperature of chemical freeze-out, in GeV. The yields are those of the same source at
        this temperature, while `T` shapes the spectra.
    pce
        If True, the gas cools from `T_chem` to `T` in partial chemical equilibrium. Stable hadrons
        keep the ratio of their final number to the entropy, while short-lived resonances stay in
        equilibrium with their decay products. `radius` and `tau` then apply at `T`, but `mu_B`,
        `mu_S` and `mu_Q` apply at `T_chem`.
    beta
        The transverse velocity at the edge, in units of c, in place of `rho`. See `from_velocity`.
    gamma_s
        The strangeness saturation. It adds ``|S| * T * log(gamma_s)`` to the chemical potential of
        a hadron with ``|S|`` strange quarks and antiquarks. With `T_chem`, it applies there.

    See Also
    --------
    Surface, generate, spectra

    Examples
    --------
    >>> BlastWave(T=0.155, radius=8.0, tau=10.0, rho=0.9, eta_max=2.0).n
    1.0
    """

    T: float
    radius: float
    tau: float
    rho: float | None = None
    eta_max: float | None = None
    _: KW_ONLY
    n: float = 1.0
    a: float = 1.0
    rho2: float = 0.0
    mu_B: float = 0.0
    mu_S: float = 0.0
    mu_Q: float = 0.0
    y_max: float | None = None
    T_chem: float | None = None
    beta: float | None = None
    pce: bool = False
    gamma_s: float = 1.0
    _cells: Cells = field(init=False, repr=False, compare=False)

    @classmethod
    def from_velocity(
        cls,
        T: float,
        radius: float,
        tau: float,
        beta: float,
        eta_max: float | None = None,
        **options: float | None,
    ) -> BlastWave:
        """Make a blast wave with the transverse velocity ``beta * r**n * (1 + rho2 * cos(2 phi))``.

        Experiments fit this form. They often quote the mean over the area, ``2 * beta / (2 + n)``.

        Parameters
        ----------
        beta
            The velocity at the edge, in units of c.
        T, radius, tau, eta_max, **options
            As for `BlastWave`.

        Examples
        --------
        >>> wave = BlastWave.from_velocity(
        ...     T=0.095, T_chem=0.155, radius=12, tau=9, beta=0.88, n=0.71, y_max=0.5
        ... )
        >>> wave.beta, wave.rho
        (0.88, None)
        """
        rest: dict[str, Any] = options
        return cls(T, radius, tau, eta_max=eta_max, beta=as_real("beta", beta), **rest)

    def __post_init__(self) -> None:
        self._check()
        warn(if_too_hot(max(self.T, self.T_chem or 0)))

    def _check(self) -> None:
        if as_flag("pce", vars(self).pop("pce")):
            vars(self)["pce"] = True
        for name in (each.name for each in fields(self) if each.init and each.name != "pce"):
            if name in _OPTIONAL and getattr(self, name) is None:
                # The class supplies the None, so repr, hash and pickles hold only what was given.
                del vars(self)[name]
            else:
                vars(self)[name] = as_real(name, getattr(self, name))
        if self.gamma_s == 1:
            del vars(self)["gamma_s"]
        for name, (low, high) in _RANGES.items():
            if name in vars(self) and not low <= getattr(self, name) <= high:
                unit = " GeV" if name.startswith("T") else ""
                raise ValueError(
                    f"{name}={getattr(self, name)!r} must be from {low:g} to {high:g}{unit}"
                )
        vars(self)["_cells"] = cells = self._cell()
        check_thermal(cells.T, cells.mu, cells.name)

    def _cell(self) -> Cells:
        edge, span = self._one_of("rho", "beta"), self._one_of("eta_max", "y_max")
        fastest, is_velocity = edge * (1 + abs(self.rho2)), self.beta is not None
        if is_velocity and fastest > _FASTEST:
            raise ValueError(
                f"beta={edge!r} with rho2={self.rho2!r} gives the velocity {fastest:g}, "
                f"and the limit is {_FASTEST}"
            )
        if self.pce and self.T_chem is None:
            raise ValueError("pce needs T_chem, the temperature from which the gas cools")
        if self.pce and self.T_chem and self.T_chem < self.T:
            raise ValueError(f"T={self.T!r} exceeds T_chem={self.T_chem!r}: pce needs T <= T_chem")
        flow = Flow(
            self.radius * self.a,
            self.radius / self.a,
            edge,
            self.rho2,
            self.n,
            float(gamma_of(fastest, is_velocity)),
            is_velocity,
            is_boost_invariant=self.y_max is not None,
            kinetic_T=0.0 if self.T_chem in (None, self.T) else self.T,
            pce=self.pce,
            gamma_s=self.gamma_s,
        )
        area = math.pi * self.radius * self.radius
        return Cells(
            Geometry.BLAST_WAVE,
            position=np.array([[self.tau], [0.0], [0.0], [0.0]]),
            u=np.zeros((3, 1)),
            sigma=np.array([[1.0], [0.0], [0.0], [0.0]]),
            volume=np.array([flow.gamma_max * area * self.tau * 2 * span]),
            size=np.zeros(1),
            span=np.array([span]),
            T=np.array([self.T_chem or self.T]),
            mu=np.array([[self.mu_B], [self.mu_S], [self.mu_Q]]),
            blast=flow,
            has_one_bound=wave_has_one_bound(vars(self)),
        )

    def _one_of(self, first: str, second: str) -> float:
        given: list[float] = [vars(self)[name] for name in (first, second) if name in vars(self)]
        if len(given) != 1:
            raise TypeError(
                f"a blast wave needs {first} or {second}" + (", not both" if given else "")
            )
        return given[0]

    def __hash__(self) -> int:
        return hash(tuple(self._given().values()))

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self._given().items())
        return f"{type(self).__qualname__}({given})"

    def _given(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if name != "_cells"}


class QuietWave(BlastWave):
    """A blast wave that does not warn when it is made. Campaigns collect the warnings instead."""

    def __post_init__(self) -> None:
        self._check()
