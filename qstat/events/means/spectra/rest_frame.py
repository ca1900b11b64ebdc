"""The hadrons of a blast wave in the fluid's rest frame, which is the same at every point."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qstat._support.arrays import Floats, Indices
from qstat.events.fireball import Fireball
from qstat.events.gas.codes import charge_rows, signs_of
from qstat.events.gas.thermal.ideal_gas import thermal_integrals
from qstat.events.means.numbers import Rules
from qstat.events.means.spectra.boosts import Distribution, Thermal
from qstat.events.means.spectra.flows import fastest_rapidity
from qstat.events.numerics.mass_nodes import fewer_nodes

_DEEPEST = 100.0  # the largest (mu - m)/T of a fermion
_LEAST_GAP = 1e-6  # the least (m - mu)/T of a boson
_MOST_MASSES = 400


@dataclass(frozen=True)
class Term:
    """A term of a species' distribution."""

    distribution: Distribution
    factor: float
    sharpness: float  # one over the width, in rapidity, of its narrowest feature
    stride: float = 1.0  # a factor on the step in the flow's rapidity
    trusted: float = math.inf  # the kinetic energy, over T, up to which the term is accurate


@dataclass(frozen=True)
class RestFrame:
    """The gas in the fluid's rest frame. Arrays run over species, whose index is a *kind*."""

    T: float  # the temperature that shapes the momenta; T_numbers sets the yields
    T_numbers: float
    fastest: float  # the largest rapidity of the flow
    names: list[str]
    mu: Floats
    q: Floats
    states: Floats
    rules: Rules
    #: For each species in events, the kinds that become it without a decay, each with its share.
    origins: dict[int, list[tuple[int, float]]]

    def amplitudes(
        self, kinds: Indices, masses: Floats, mu_shifts: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """Return the normalisation of `Thermal` at each mass, and the resulting density over T^3.

        `mu_shifts` are added to mu.
        """
        excess, q = masses - self.mu[kinds] - mu_shifts, self.q[kinds]
        own = thermal_integrals(masses / self.T, excess / self.T, q)[0]
        factors = self.states[kinds] * np.exp(-np.maximum(excess, 0) / self.T_numbers)
        if (T := self.T_numbers) != self.T:
            factors *= thermal_integrals(masses / T, excess / T, q)[0] * (T / self.T) ** 3 / own
        return factors, factors * own

    def density(self, code: int) -> float:
        """Return the density of a species' primordial hadrons, over T^3."""
        total = 0.0
        for kind, share in self.origins[code]:
            masses, weights = self._few_masses(kind)
            total += share * float(weights @ self.amplitudes(np.full(masses.size, kind), masses)[1])
        return total

    def primordial(self, code: int) -> Iterator[Term]:
        for kind, share in self.origins[code]:
            masses, weights = self._few_masses(kind)
            factors = share * weights * self.amplitudes(np.full(masses.size, kind), masses)[0]
            q, mu = self.q[kind], self.mu[kind] / self.T
            for a, factor in zip(masses / self.T, factors, strict=True):
                # The poles of the occupation number lie at this rapidity from the real axis.
                pole = np.arccosh((mu + 1j * math.pi * (q > 0)) / a).imag
                yield Term(Thermal(a, a - mu, q), factor, max(math.sqrt(a), 2 / pole))

    def _few_masses(self, kind: int) -> tuple[Floats, Floats]:
        (masses, weights), T = self.rules[kind], min(self.T, self.T_numbers)
        gap, is_boson = (masses[0] - self.mu[kind]) / self.T, self.q[kind] < 0
        order = 20 + math.ceil(np.ptp(masses) / T)
        if gap < (_LEAST_GAP if is_boson else -_DEEPEST):
            limit = f"m - {_LEAST_GAP:g} T" if is_boson else f"m + {_DEEPEST:g} T"
            raise ValueError(
                f"{self.names[kind]} has mu={self.mu[kind]:.10g} GeV at m={masses[0]:.10g} GeV, "
                f"and spectra needs mu <= {limit}: use generate"
            )
        if masses.size == 1:
            return masses, weights
        if order > _MOST_MASSES:
            raise ValueError(
                f"T={T:g} GeV is too cold for spectra with the width of {self.names[kind]}: "
                "use generate"
            )
        scale = T * min(gap, 1) if is_boson else T if gap > 0 else 1.0
        nodes, columns = fewer_nodes(masses, weights[:, None], order * (1 + (gap < 0)), scale)
        return nodes, columns[:, 0]


def rest_frame_of(fireball: Fireball, rules: Rules) -> RestFrame:
    cells, gas, flow = fireball.cells, fireball.gas, fireball.cells.blast
    assert flow
    T_numbers = float(cells.T[0])
    return RestFrame(
        flow.kinetic_T or T_numbers,
        T_numbers,
        fastest_rapidity(flow),
        [hadron.name for hadron in gas],
        charge_rows(gas) @ cells.mu[:, 0] + fireball.potentials,
        signs_of(gas),
        np.array([hadron.degeneracy for hadron in gas], np.float64),
        rules,
        {hadron.pdg: [(kind, 1.0)] for kind, hadron in enumerate(gas)},
    )
