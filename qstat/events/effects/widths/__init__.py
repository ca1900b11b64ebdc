"""Breit-Wigner masses for broad states; docs/guides/decays.md explains them."""

from __future__ import annotations

import dataclasses
from functools import lru_cache

import numpy as np

from qstat.events.effects.widths.masses import mass_bins
from qstat.events.effects.widths.stage import MassWeight
from qstat.events.emission.groups import Groups
from qstat.events.emission.setup import Picks
from qstat.events.gas import HadronGas, table_of
from qstat.events.gas.mass_rules import COLD, divisions_for, mass_rules, range_of
from qstat.events.gas.particle_table import ParticleTable
from qstat.events.means.integrals import densities
from qstat.events.means.numbers import Rules
from qstat.species import Species

__all__ = ["COLD", "MassWeight", "at_lowest_masses", "in_mass_bins", "mass_rules_for"]


def at_lowest_masses(gas: HadronGas) -> list[Species]:
    return list(_at_lowest_masses(table_of(gas), tuple(gas)))


@lru_cache(maxsize=8)
def _at_lowest_masses(table: ParticleTable, hadrons: tuple[Species, ...]) -> list[Species]:
    return [dataclasses.replace(each, mass=range_of(table, each.pdg)[0]) for each in hadrons]


def in_mass_bins(gas: HadronGas, groups: Groups, picks: Picks) -> Picks:
    """Divide each species into mass bins. `MassWeight` draws a candidate's mass within its bin."""
    T, mu = groups.T[groups.busiest], groups.mu[groups.busiest]
    poles = np.array([hadron.mass for hadron in gas])
    kinds, low, weights, records = mass_bins(gas, T, densities(poles, T, mu, picks.q, picks.states))
    return Picks(kinds, low, picks.q[kinds], picks.states[kinds] * weights, records)


def mass_rules_for(gas: HadronGas, T: float) -> Rules:
    """Return a quadrature over each species' mass, fine enough for the temperature T."""
    return mass_rules(table_of(gas), tuple(hadron.pdg for hadron in gas), divisions_for(T))
