"""The set-up for one source and one gas: the bounds, and the list of stages that thin them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.blast import FlowPoints
from qstat._core.hadrons.drawing import Directions, Sizes
from qstat._core.hadrons.emission import Emission, Stage
from qstat._core.hadrons.placing import Placing
from qstat._core.hadrons.records import CELL, SPECIES
from qstat._core.hadrons.stages import BlastFlow, Picking
from qstat._core.hadrons.weighing import FluxWeight, LawWeight
from qstat._support.arrays import Floats
from qstat.events.effects import Effects
from qstat.events.effects.charges.emitter import ExactCharges
from qstat.events.effects.charges.ensemble import ensemble_of
from qstat.events.effects.decays.stage import Origins
from qstat.events.effects.viscosity.stages import MappedMomenta, WeightedMomenta
from qstat.events.effects.widths.masses import mass_bins
from qstat.events.effects.widths.stage import Cooling, MassWeight
from qstat.events.emission.groups import Kinds, group_cells
from qstat.events.gas.hadron_gas import HadronGas
from qstat.events.means.integrals import densities, elements_of
from qstat.events.means.numbers import emitting_in, mean_numbers
from qstat.events.sources.cells import Cells, Geometry
from qstat.events.sources.flow import Flow, flow_of, in_patches, y_max_of
from qstat.species import Species
from qstat.table._defaults import default_grid

MAX_CANDIDATES = 20_000_000  # on average, in one event


class Setup(NamedTuple):
    """Candidates are picked from the species or, with widths, from bins of their masses."""

    emission: Emission
    candidates: float  # on average, in one event
    kinds: NDArray[np.intp]  # for each that can be picked, the place of its species in the gas,
    shares: Floats  # and its share of the candidates
    y_max: float  # 0 unless the source is boost-invariant
    exact: ExactCharges | None = None  # which runs the stages instead, if charges are conserved


_NOTHING = Setup(Emission([]), 0.0, np.zeros(0, np.intp), np.zeros(0), 0.0)


def set_up(cells: Cells, gas: HadronGas, effects: Effects) -> Setup:
    hadrons, emitting, corrections = start = emitting_in(cells, gas, effects)
    if not emitting.size:
        return _nothing(hadrons, effects)
    kinds = _kinds_of(hadrons)
    volume = corrections.volume if corrections else cells.volume[emitting]
    groups = group_cells(cells.T[emitting], cells.mu.take(emitting, axis=1), volume, kinds)
    chosen, masses, states, bins = np.arange(len(gas)), kinds.mass, kinds.degeneracy, None
    if effects.widths:
        main, poles = max(groups, key=lambda group: group.rate), np.array([h.mass for h in gas])
        bins = mass_bins(gas, main.T, densities(poles, main.T, main.mu, kinds.q, states))
        chosen, masses, states = bins.kinds, bins.low, states[bins.kinds] * bins.weights
    mu, q = np.array([group.mu[chosen] for group in groups]), kinds.q[chosen]
    bounds = np.array([densities(masses, g.T, mu[i], q, states) for i, g in enumerate(groups)])
    labels = np.empty(emitting.size, np.intp)
    for label, group in enumerate(groups):
        labels[group.members] = label
    rates = volume * bounds.sum(axis=1)[labels]
    if not (candidates := float(rates.sum())):
        return _nothing(hadrons, effects)
    group_rates = np.bincount(labels, volume)[:, None] * bounds
    shares = group_rates.sum(axis=0) / candidates
    used = slice(None) if rates.all() else np.flatnonzero(rates)
    emitting, labels, rates, volume = emitting[used], labels[used], rates[used], volume[used]
    for statistics in (-1, 1):
        default_grid(statistics, 0)

    flow = flow_of(cells)
    kinetic_T = flow.kinetic_T if flow else 0.0
    # Masses belong to the chemistry, so with widths the first momentum only serves to weigh them.
    T = np.array([kinetic_T if kinetic_T and not bins else group.T for group in groups])
    species = _species_records(hadrons, kinds)[chosen]
    species["mass"] = masses
    if effects.conserve:  # ExactCharges picks for itself, and steers this stage
        rates, bounds = np.ones_like(rates), np.ones_like(bounds)
    records = _cell_records(cells, emitting, labels)
    stages: list[Stage] = [Picking(records, rates, species, bounds, T, mu)]
    if flow and (_has_patches(cells, effects.widths) or candidates > MAX_CANDIDATES):
        stage, gamma = in_patches(flow)
        candidates *= gamma / flow.gamma_max
        stages.append(stage)
    elif flow:
        stages.append(BlastFlow(*cells.blast))
    stages.append(Sizes())
    if bins:
        stages.append(MassWeight(species, bins.records))
        if kinetic_T:
            stages += [Cooling(kinetic_T), Sizes()]
    is_uniform = all(group.is_uniform for group in groups)
    own_laws = [] if is_uniform else [LawWeight()]
    if corrections is None:
        stages += [FluxWeight(), *own_laws, Directions()]
    elif corrections.is_linear:
        stages += [*own_laws, WeightedMomenta(records, corrections.rows[used], not is_uniform)]
    else:
        stages += [*own_laws, MappedMomenta(records, corrections.rows[used])]
    geometry = Geometry.BOOST_INVARIANT if (y_max := y_max_of(cells)) else cells.geometry
    stages.append(Placing(geometry))
    if geometry != cells.geometry:
        stages.append(FlowPoints())
    if effects.decays:
        stages.append(Origins(species))
    setup = Setup(Emission(stages), candidates, chosen, shares, y_max)
    if not effects.conserve:
        return setup

    if is_uniform and not (flow or bins or corrections or elements_of(cells, emitting).s.any()):
        numbers = group_rates.sum(axis=0)  # every candidate is kept
    else:
        numbers = np.array([n.sum() for n in mean_numbers(cells, gas, effects.widths, start)[1]])
    if not (ensemble := ensemble_of(hadrons, numbers, effects.conserve)).sampler:
        return _NOTHING
    group_rates *= candidates / group_rates.sum()
    exact = ExactCharges(ensemble, stages, labels, volume, group_rates, chosen)
    return setup._replace(candidates=exact.candidates, exact=exact)


def _nothing(hadrons: Sequence[Species], effects: Effects) -> Setup:
    if effects.conserve:
        ensemble_of(hadrons, np.zeros(len(hadrons)), effects.conserve)  # which must be zeros
    return _NOTHING


def bounding_volume(cells: Cells, widths: bool) -> float:
    """A blast wave's candidates are in proportion to this, as long as they are not too many."""
    flow, volume = flow_of(cells), float(cells.volume[0])
    if flow and _has_patches(cells, widths):
        return volume * in_patches(flow)[1] / flow.gamma_max
    return volume


def _has_patches(cells: Cells, widths: bool) -> bool:
    """The waves of the first release keep their one bound for the whole ellipse, and their bits."""
    return widths or isinstance(cells.blast, Flow)


def _kinds_of(hadrons: Sequence[Species]) -> Kinds:
    return Kinds(
        np.array([each.mass for each in hadrons]),
        np.array([-1.0 if each.statistics == "bose" else 1.0 for each in hadrons]),
        np.array([[each.baryon_number, each.strangeness, each.charge] for each in hadrons]).T,
        np.array([each.degeneracy for each in hadrons], np.float64),
    )


def _species_records(hadrons: Sequence[Species], kinds: Kinds) -> NDArray[Any]:
    records = np.empty(len(hadrons), SPECIES)
    records["mass"], records["q"] = kinds.mass, kinds.q
    records["baryon_number"], records["strangeness"], records["charge"] = kinds.charges
    records["pdg"] = [each.pdg for each in hadrons]
    return records


def _cell_records(cells: Cells, chosen: NDArray[np.intp], labels: NDArray[np.intp]) -> NDArray[Any]:
    """The chosen cells, transposed in pieces that fit in cache."""
    records = np.empty(chosen.size, CELL)
    for start in range(0, chosen.size, 2048):
        piece = slice(start, start + 2048)
        for name in CELL.names or ():
            records[name][piece] = (
                labels[piece] if name == "group" else getattr(cells, name).take(chosen[piece], -1).T
            )
    return records
