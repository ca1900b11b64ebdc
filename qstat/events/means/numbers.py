"""The mean numbers of hadrons in an event.

Events with exact charges depend on the primordial means, so every processor gives the same bits.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate
from operator import mul
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats, Indices
from qstat._support.threads import map_in_threads
from qstat.events.fireball import Fireball
from qstat.events.means.faint import WARM, numbers_without_faint
from qstat.events.means.integrals import Elements, FamilyCells, elements_of, numbers_at
from qstat.events.numerics.reproducible import total
from qstat.species import Species

#: Species of one family differ only in their masses, and so share an integral. The tuple holds the
#: statistics q; B, S and Q, each 0 if it does not matter; and the species' own potential, if any.
Family = tuple[float, ...]
ByFamily = dict[Family, Floats]
#: For each species, a rule to integrate over its mass: ascending masses, and weights that sum to 1.
Rules = list[tuple[Floats, Floats]]


class Means(NamedTuple):
    codes: list[int]
    masses: list[Floats]  # for each species, the nodes of its quadrature over mass
    numbers: list[Floats]  # for each species, its primordial hadrons at each of these masses
    totals: tuple[int, ...] = ()  # with exact charges, the B, S and Q of every event
    final: dict[int, float] | None = None  # the mean numbers after decays, if there are any

    def sums(self) -> Floats:
        return np.array([total(each) for each in self.numbers])

    def primordial(self) -> dict[int, float]:
        return dict(zip(self.codes, self.sums().tolist(), strict=True))

    def in_events(self) -> dict[int, float]:
        return self.primordial() if self.final is None else self.final


def poles_of(hadrons: Iterable[Species]) -> Rules:
    one = np.ones(1)
    return [(mass, one) for mass in np.array([[hadron.mass] for hadron in hadrons], float)]


def ideal_means(fireball: Fireball, rules: Rules) -> Means:
    """Return the Cooper-Frye integral of each species."""
    elements = elements_of(fireball.cells, fireball.chosen)
    return means_from(partial(ideal_numbers, fireball, fireball.chosen, elements), fireball, rules)


def means_from(
    integral: Callable[[ByFamily], ByFamily],
    fireball: Fireball,
    rules: Rules,
    sees_charges: bool = False,
) -> Means:
    """Sort the species into families, and integrate each family once to get the means.

    `integral` maps each family's masses to mean numbers per spin state. With `sees_charges`, it
    depends on a charge even where the charge's potential is 0.
    """
    gas, masses = fireball.gas, [rule[0] for rule in rules]
    matters = [sees_charges or bool(row.take(fireball.chosen).any()) for row in fireball.cells.mu]
    families: dict[Family, list[int]] = {}
    for i, (hadron, own_mu) in enumerate(zip(gas, fireball.potentials.tolist(), strict=True)):
        charges = map(mul, (hadron.baryon_number, hadron.strangeness, hadron.charge), matters)
        family = -1.0 if hadron.statistics == "bose" else 1.0, *charges
        families.setdefault((*family, own_mu) if own_mu else family, []).append(i)
    found = integral({key: np.concatenate([masses[i] for i in families[key]]) for key in families})
    numbers = list(masses)
    for family, members in families.items():
        for i, end in zip(members, accumulate(masses[i].size for i in members), strict=True):
            own = found[family][end - masses[i].size : end]
            numbers[i] = (gas[i].degeneracy or 0) * own * rules[i][1]
    return Means([hadron.pdg for hadron in gas], masses, numbers)


def ideal_numbers(
    fireball: Fireball, chosen: Indices, elements: Elements, masses: ByFamily
) -> ByFamily:
    """Return the mean number that these cells emit per spin state, for each family and mass."""
    order = np.argsort(elements.v0, kind="stable")
    elements, chosen = Elements(*(column.take(order) for column in elements)), chosen.take(order)
    T, mu = fireball.cells.T.take(chosen), [row.take(chosen) for row in fireball.cells.mu]
    beta = 1 / T
    skips = fireball.skips_faint and T.min(initial=WARM) < WARM

    def numbers(family: Family) -> Floats:
        q, B, S, Q, *own = family
        cells = FamilyCells(T, beta, B * mu[0] + S * mu[1] + Q * mu[2] + sum(own), elements)
        return (numbers_without_faint if skips else numbers_at)(masses[family], q, cells)

    return dict(zip(masses, map_in_threads(numbers, list(masses), fireball.threads), strict=True))
