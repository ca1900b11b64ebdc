"""Chemical potentials that conserve each frozen hadron's number per entropy as the gas cools.

Events depend on the potentials, so their bits are the same on every processor.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.effects.chemistry.algebra import solve, totals_over_masses
from qstat.events.gas import HadronGas, medium_of, table_of
from qstat.events.gas.codes import K0, K_LONG, K_SHORT, LONG_LIVED, charge_rows, signs_of
from qstat.events.gas.decays.tables import decays_of
from qstat.events.gas.mass_rules import mass_rules, range_of
from qstat.events.gas.particle_table import ParticleTable, is_hadron
from qstat.events.gas.thermal.ideal_gas import thermal_integrals
from qstat.events.means.numbers import poles_of
from qstat.events.numerics.mass_nodes import fewer_nodes
from qstat.events.numerics.reproducible import exp, log, product, sums_along

#: Frozen although events let them decay or mix: eta, eta', Sigma0 and K0, and their antiparticles.
_LONG_LIVED = (*LONG_LIVED, -3212, K0, -K0)
_MASSES, _CROWDING = 16, 0.05  # nodes for each broad state; `scale` of `fewer_nodes`, in GeV
_MOST_STEPS, _LAST_STEP = 300, 1e-4  # Newton's final error is about the square of its last step


class _Totals(NamedTuple):
    """The density of each frozen hadron, feed-down included, followed by the entropy density."""

    logarithms: Floats  # of the densities over T^3
    slopes: Floats  # a row for each species: the derivatives of the logarithms by its mu/T


class Mixture:
    """The species of a gas, and the mean numbers of frozen hadrons that each decays into."""

    def __init__(self, table: ParticleTable, codes: tuple[int, ...], widths: bool) -> None:
        decays = decays_of(table, codes, _LONG_LIVED)
        self._codes, hadrons = codes, [table[code].as_species() for code in codes]
        self.hadrons = hadrons
        self._names = [hadron.name for hadron in hadrons]
        self._charges = charge_rows(hadrons)
        self._q = signs_of(hadrons)
        self._lowest = np.array(
            [range_of(table, code)[0] if widths else table[code].mass for code in codes]
        )
        frozen = [i for i, code in enumerate(decays.finals) if is_hadron(code)]
        self._frozen = [codes.index(decays.finals[i]) for i in frozen]

        poles = poles_of(hadrons)
        rules, order = (mass_rules(table, codes), _MASSES) if widths else (poles, 1)
        masses = [np.append(pole[0], rule[0]) for pole, rule in zip(poles, rules, strict=True)]
        self._contents = np.empty((len(codes), len(frozen)))  # at the poles
        self._masses = np.empty((len(codes), order))
        # Weights at each mass: the states times each frozen hadron's count, then the states alone.
        places, weights = [], []
        for i, counts in enumerate(decays.final_counts(masses)):
            self._contents[i] = counts[0, frozen]
            used = np.flatnonzero(counts.max(axis=0)[frozen])
            columns = np.ones((len(counts) - 1, used.size + 1))
            columns[:, :-1] = counts[1:, np.take(frozen, used)]
            columns *= rules[i][1][:, None] * table[codes[i]].degeneracy
            self._masses[i], own = fewer_nodes(rules[i][0], columns, order, _CROWDING)
            places += [(i, column) for column in (*used, len(frozen))]
            weights += list(own.T)
        self._weights = np.array(places, np.int64), np.array(weights), len(frozen) + 1
        self.potentials = lru_cache(maxsize=16)(self._potentials)
        self._start = lru_cache(maxsize=4)(self._at_freeze_out)

    def _potentials(
        self, T: float, T_chem: float, mu: tuple[float, ...], own: tuple[float, ...] | float = 0.0
    ) -> dict[int, float]:
        """Return each species' mu, by Newton's method in ln(volume) and frozen hadrons' mu/T.

        At `T_chem`, the potentials follow from `mu`, plus the `own` one of each of `hadrons`.
        """
        first, goal = self._start(T_chem, mu, own)
        alphas = (first / T_chem + self._lowest * (1 / T - 1 / T_chem))[self._frozen]
        for _ in range(_MOST_STEPS):
            now = self._totals(T, T * sums_along(self._contents * alphas, 1))
            matrix = np.column_stack([product(now.slopes.T, self._contents), np.ones(goal.size)])
            step = solve(matrix, goal - now.logarithms)[:-1]
            size = np.abs(step).max()
            alphas = alphas + step * (2 / max(size, 2))
            if not size > _LAST_STEP:
                break
        found = T * sums_along(self._contents * alphas, 1)
        self._refuse_condensation(found, f"at T={T!r}, in partial chemical equilibrium")
        if not size <= _LAST_STEP:
            raise ValueError(
                f"pce finds no potentials at T={T!r} for T_chem={T_chem!r}: the equations of "
                "partial chemical equilibrium do not converge"
            )
        result = dict(zip(self._codes, found.tolist(), strict=True))
        neutral = (result.get(K0, 0.0) + result.get(-K0, 0.0)) / 2
        return {K_SHORT: neutral, K_LONG: neutral} | result

    def _at_freeze_out(
        self, T: float, mu: tuple[float, ...], own: tuple[float, ...] | float
    ) -> tuple[Floats, Floats]:
        potentials = (self._charges * mu).sum(axis=1) + own
        self._refuse_condensation(potentials, f"at T_chem={T!r}")
        logarithms = self._totals(T, potentials).logarithms
        if logarithms.min() < -600:
            name = self._names[self._frozen[logarithms[:-1].argmin()]]
            raise ValueError(f"T_chem={T!r} is too cold for pce: the number of {name} underflows")
        return potentials, logarithms

    def _totals(self, T: float, mu: Floats) -> _Totals:
        """Return the frozen hadrons' densities and the entropy density, with their derivatives.

        Beyond mu = m a boson's densities go on growing as exp(mu/T), so that a root exists.
        """
        gaps = (self._masses - mu[:, None]) / T
        q = np.repeat(self._q, gaps.shape[1])
        found = thermal_integrals(self._masses.ravel() / T, gaps.ravel(), q).reshape(4, *gaps.shape)
        is_past = (gaps < 0) & (self._q[:, None] < 0)
        if is_past.any():
            found[1::2, is_past] = found[::2, is_past]
        factors = exp(np.where(is_past, np.minimum(-gaps, 300), -np.maximum(gaps, 0)))
        values, slopes = totals_over_masses(found, factors, *self._weights)
        totals = np.maximum(sums_along(values, 0), 1e-300)
        return _Totals(log(totals), slopes / totals)

    def _refuse_condensation(self, mu: Floats, where: str) -> None:
        excess = np.where(self._q < 0, mu - self._lowest, 0)
        if excess[i := int(excess.argmax())] > 0:
            raise ValueError(
                f"{self._names[i]} would condense {where}: its mu would exceed its "
                f"mass={self._lowest[i]:.6g} GeV"
            )


def mixture_for(gas: HadronGas, widths: bool) -> Mixture:
    return _mixture(table_of(gas), tuple(hadron.pdg for hadron in gas), medium_of(gas)[1], widths)


@lru_cache(maxsize=8)
def _mixture(
    table: ParticleTable, own: tuple[int, ...], whole: tuple[int, ...], widths: bool
) -> Mixture:
    """Build the mixture. A gas that lacks some frozen hadrons is completed to the whole gas."""
    if any((not table[code].channels or code in _LONG_LIVED) and code not in own for code in whole):
        own = (*whole, *own)
    if K0 in own:  # K_S and K_L would count the states of K0 twice
        own = tuple(code for code in own if code not in (K_SHORT, K_LONG))
    own = tuple(sorted(set(own)))
    daughters = filter(is_hadron, decays_of(table, own, _LONG_LIVED).finals)
    return Mixture(table, tuple(sorted({*own, *daughters})), widths)
