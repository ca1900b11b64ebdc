"""The set-up for one fireball: the bounds, and the stages that thin their candidates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.blast import BlastFlow, FlowPoints
from qstat._core.hadrons.emission import Stage
from qstat._core.hadrons.records import CELL, SPECIES
from qstat._core.hadrons.stages import (
    Cooling,
    Directions,
    FluxWeight,
    LawWeight,
    Picking,
    Placing,
    RestFrames,
    Sizes,
)
from qstat._support.arrays import Floats, Indices
from qstat._support.threads import map_in_threads, slices
from qstat.events.emission.cell_loops import fill_records
from qstat.events.emission.groups import Kinds, group_cells
from qstat.events.fireball import Fireball
from qstat.events.gas.codes import charge_rows, signs_of
from qstat.events.means.integrals import densities, elements_of
from qstat.events.sources.cells import PIECE, Cells, Geometry
from qstat.events.sources.flow import Flow, flow_of, in_patches, y_max_of
from qstat.species import Species
from qstat.table.defaults import default_grid

if TYPE_CHECKING:
    from qstat.events.effects.base import Effect

MAX_CANDIDATES = 20_000_000  # on average, in one event
_FEW = 4096  # cells or laws, for which a table of what they share stays in cache

#: The steps from a candidate's words to a hadron.
Step = Literal[
    "pick", "flow", "size", "mass", "cooling", "flux", "law", "direction", "place", "afterwards"
]
Stages = dict[Step, list[Stage]]


class Picks(NamedTuple):
    """What candidates are picked from: the species, unless an effect divides them further."""

    kinds: Indices  # the place of each one's species in the gas
    mass: Floats  # the lowest
    q: Floats
    states: Floats


@dataclass
class Setup:
    """Groups of cells have bounding gases, with a row for each group and a column for each pick."""

    picks: Picks
    species: NDArray[Any]  # the picks, as records
    cells: NDArray[Any]  # those that have candidates, as records
    used: slice | Indices  # their places among the fireball's chosen cells
    labels: NDArray[np.uint8]  # their groups
    volume: Floats
    rates: Floats  # their mean numbers of candidates
    T: Floats
    mu: Floats
    densities: Floats
    group_rates: Floats
    is_uniform: bool  # whether every cell has the T and mu of its group
    y_max: float  # 0 unless the source is boost-invariant
    shares: Floats  # of each pick among the candidates
    candidates: float  # on average, in one event
    stages: list[Stage] = field(default_factory=list)

    def picking(self, rates: Floats, densities: Floats) -> Stage:
        return Picking(self.cells, rates, self.species, densities, self.T, self.mu)

    def keeps_all(self, fireball: Fireball) -> bool:
        """Whether every candidate becomes a hadron."""
        return (
            self.is_uniform
            and not (fireball.cells.blast or any(effect.thins for effect in fireball.effects))
            and not elements_of(fireball.cells, fireball.chosen[self.used]).s.any()
        )


def set_up(fireball: Fireball) -> Setup | None:
    """None if nothing is emitted."""
    if not fireball.chosen.size or not (setup := _bounds(fireball)):
        return None
    for statistics in (-1, 1):
        default_grid(statistics, 0)
    own: Stages = {}
    for effect in fireball.effects:
        own |= effect.stages(setup)
    for step, ideal in _ideal_stages(fireball, setup).items():
        setup.stages += own[step] if step in own else ideal()
    return setup


def _bounds(fireball: Fireball) -> Setup | None:
    cells, chosen, volume = fireball.cells, fireball.chosen, fireball.volume
    kinds = _kinds_of(fireball.hadrons, fireball.potentials)
    groups = group_cells(fireball, kinds)
    picks = Picks(np.arange(kinds.q.size), kinds.mass, kinds.q, kinds.degeneracy)
    for effect in fireball.effects:
        picks = effect.picks(fireball, groups, picks)
    T, mu = np.array([g.T for g in groups]), np.array([g.mu[picks.kinds] for g in groups])

    def bound(label: int) -> Floats:
        labels[groups[label].members] = label
        return densities(picks.mass, T[label], mu[label], picks.q, picks.states)

    labels = np.empty(chosen.size, np.uint8)
    bounds = np.array(map_in_threads(bound, range(len(groups)), fireball.threads))
    is_uniform = all(group.is_uniform for group in groups)
    groups.clear()  # before the records take their memory
    rates = volume * bounds.sum(axis=1).take(labels)
    if not (candidates := float(rates.sum())):
        return None
    group_rates = np.bincount(labels, volume)[:, None] * bounds
    flow = flow_of(cells)
    if flow and flow.kinetic_T and not any(effect.draws_masses for effect in fireball.effects):
        T[:] = flow.kinetic_T  # the numbers are settled, and this shapes the momenta
    used = slice(None) if rates.all() else np.flatnonzero(rates)
    species = _species_records(fireball.hadrons, kinds)[picks.kinds]
    species["mass"] = picks.mass
    return Setup(
        picks, species, _cell_records(fireball, chosen[used], labels[used]), used, labels[used],
        volume[used], rates[used], T, mu, bounds, group_rates,
        is_uniform=is_uniform, y_max=y_max_of(cells),
        shares=group_rates.sum(axis=0) / candidates, candidates=candidates,
    )  # fmt: skip


def _ideal_stages(fireball: Fireball, setup: Setup) -> dict[Step, Callable[[], list[Stage]]]:
    """In their order. Each is made only if no effect takes its step."""
    cells, flow = fireball.cells, flow_of(fireball.cells)
    geometry = Geometry.BOOST_INVARIANT if setup.y_max else cells.geometry
    kinetic_T = flow.kinetic_T if flow else 0.0
    # Masses are drawn at the chemical T. A first momentum weighs them, and a second one is kept.
    cools = kinetic_T and any(effect.draws_masses for effect in fireball.effects)
    has_few_cells = not flow and setup.cells.size <= _FEW
    return {
        "pick": lambda: [setup.picking(setup.rates, setup.densities)],
        "flow": lambda: [_flow_stage(fireball, setup, flow)] if flow else [],
        "size": lambda: [RestFrames(setup.cells if has_few_cells else None), _size_stage(setup)],
        "mass": list,
        "cooling": lambda: [Cooling(kinetic_T), Sizes()] if cools else [],
        "flux": lambda: [FluxWeight()],
        "law": lambda: [] if setup.is_uniform else [LawWeight()],
        "direction": lambda: [Directions()],
        "place": lambda: [Placing(geometry), *[FlowPoints()] * (geometry != cells.geometry)],
        "afterwards": list,
    }


def _size_stage(setup: Setup) -> Stage:
    if setup.mu.size > _FEW:
        return Sizes()
    laws = np.broadcast_arrays(setup.picks.mass, setup.T[:, None], setup.mu, setup.picks.q)
    return Sizes(np.reshape(laws, (4, -1)))


def _flow_stage(fireball: Fireball, setup: Setup, flow: Flow) -> Stage:
    """Patches have tighter bounds, so they also lower the number of candidates."""
    if not (_has_patches(fireball.cells, fireball.effects) or setup.candidates > MAX_CANDIDATES):
        return BlastFlow(*fireball.cells.blast)
    stage, gamma = in_patches(flow)
    setup.candidates *= gamma / flow.gamma_max
    return stage


def bounding_volume(cells: Cells, effects: Sequence[Effect]) -> float:
    """A blast wave's candidates are in proportion to this, as long as they are not too many."""
    flow, volume = flow_of(cells), float(cells.volume[0])
    if flow and _has_patches(cells, effects):
        return volume * in_patches(flow)[1] / flow.gamma_max
    return volume


def _has_patches(cells: Cells, effects: Sequence[Effect]) -> bool:
    """Other waves have one bound for the whole ellipse, because their seeds are fixed to that."""
    return isinstance(cells.blast, Flow) or any(effect.draws_masses for effect in effects)


def _kinds_of(hadrons: Sequence[Species], potentials: Floats) -> Kinds:
    return Kinds(
        np.array([each.mass for each in hadrons]),
        signs_of(hadrons),
        charge_rows(hadrons).astype(np.float64).T,
        np.array([each.degeneracy for each in hadrons], np.float64),
        potentials,
    )


def _species_records(hadrons: Sequence[Species], kinds: Kinds) -> NDArray[Any]:
    records = np.empty(len(hadrons), SPECIES)
    records["mass"], records["q"] = kinds.mass, kinds.q
    records["baryon_number"], records["strangeness"], records["charge"] = kinds.charges
    records["pdg"] = [each.pdg for each in hadrons]
    return records


def _cell_records(fireball: Fireball, chosen: Indices, labels: NDArray[np.uint8]) -> NDArray[Any]:
    records = np.empty(chosen.size, CELL)

    def fill(piece: slice) -> None:
        fill_records(fireball.cells, chosen[piece], labels[piece], records[piece])

    map_in_threads(fill, slices(chosen.size, 4 * PIECE), fireball.threads)
    return records
