"""The mean numbers of primordial hadrons in the grand-canonical ensemble.

Events with exact charges depend on these, so their bits are the same on every processor.
"""

from __future__ import annotations

from itertools import accumulate
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats
from qstat.events.effects import Effects
from qstat.events.effects.viscosity.corrections import Corrections, corrections_for, medium_in
from qstat.events.effects.viscosity.means import Law, kept_shares
from qstat.events.effects.widths.masses import at_lowest_masses, mass_rule
from qstat.events.gas.hadron_gas import HadronGas, table_of
from qstat.events.means.integrals import Elements, elements_of, numbers_at
from qstat.events.sources.bad_cells import emitting_cells
from qstat.events.sources.cells import Cells
from qstat.species import Species


class Emitting(NamedTuple):
    """What events and their means both start from."""

    hadrons: list[Species]  # at their lowest masses
    chosen: NDArray[np.intp]  # the cells that emit
    corrections: Corrections | None


def emitting_in(cells: Cells, gas: HadronGas, effects: Effects) -> Emitting:
    hadrons = at_lowest_masses(gas) if effects.widths else list(gas)
    if not effects.viscosity:
        return Emitting(hadrons, emitting_cells(cells, hadrons), None)
    medium = medium_in(cells, gas, effects)
    if not (chosen := emitting_cells(cells, hadrons + medium.bosons)).size:
        return Emitting(hadrons, chosen, None)
    return Emitting(hadrons, chosen, corrections_for(cells, chosen, medium, effects))


def mean_numbers(
    cells: Cells, gas: HadronGas, widths: bool, emitting: Emitting
) -> tuple[list[Floats], list[Floats]]:
    """For each species some masses, and the numbers that stand for its hadrons there."""
    if widths:
        rules = [mass_rule(table_of(gas), hadron.pdg) for hadron in gas]
    else:
        rules = [(np.array([hadron.mass]), np.ones(1)) for hadron in gas]
    masses = [rule[0] for rule in rules]
    matters = [bool(row[emitting.chosen].any()) for row in cells.mu]
    laws: dict[Law, list[int]] = {}  # species that share one go together
    for i, hadron in enumerate(gas):
        charges = map(mul, (hadron.baryon_number, hadron.strangeness, hadron.charge), matters)
        laws.setdefault((-1.0 if hadron.statistics == "bose" else 1.0, *charges), []).append(i)
    joined = {law: np.concatenate([masses[i] for i in members]) for law, members in laws.items()}
    found, numbers = _per_state(cells, emitting, joined), list(masses)
    for law, members in laws.items():
        for i, end in zip(members, accumulate(masses[i].size for i in members), strict=True):
            own = found[law][end - masses[i].size : end]
            numbers[i] = (gas[i].degeneracy or 0) * own * rules[i][1]
    return masses, numbers


def _per_state(cells: Cells, emitting: Emitting, masses: dict[Law, Floats]) -> dict[Law, Floats]:
    _, chosen, corrections = emitting
    if corrections is None:
        return _ideal(cells, chosen, elements_of(cells, chosen), masses)

    def from_volume(volume: Floats) -> dict[Law, Floats]:
        used = np.flatnonzero(volume)
        none = np.zeros(used.size)
        return _ideal(cells, chosen[used], Elements(volume[used], none, none), masses)

    # With PTB a time-like cell keeps every candidate.
    thinned = np.where(corrections.is_linear | corrections.is_space_like, corrections.volume, 0.0)
    whole, candidates = from_volume(corrections.volume - thinned), from_volume(thinned)
    shares = kept_shares(cells, chosen, corrections, thinned, masses)
    return {law: whole[law] + shares[law] * candidates[law] for law in masses}


def _ideal(
    cells: Cells, chosen: NDArray[np.intp], elements: Elements, masses: dict[Law, Floats]
) -> dict[Law, Floats]:
    order = np.argsort(elements.v0, kind="stable")
    elements, chosen = Elements(*(column[order] for column in elements)), chosen[order]
    T, mu = cells.T[chosen], cells.mu[:, chosen]
    return {
        (q, B, S, Q): numbers_at(each, q, T, B * mu[0] + S * mu[1] + Q * mu[2], elements)
        for (q, B, S, Q), each in masses.items()
    }
