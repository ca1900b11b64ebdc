"""The set-up of a fireball's events: the gases that bound its cells, and their rates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.blast import BlastFlow
from qstat._core.hadrons.emission import Stage
from qstat._core.hadrons.records import CELL, SPECIES
from qstat._support.arrays import Floats, Indices, Records
from qstat._support.threads import map_in_threads, slices
from qstat.events.emission.cell_loops import fill_records
from qstat.events.emission.groups import Groups
from qstat.events.fireball import Fireball
from qstat.events.gas.codes import charge_rows, signs_of
from qstat.events.means.integrals import densities, elements_of
from qstat.events.numerics.reproducible import sums_along, total
from qstat.events.sources.cells import PIECE, Cells
from qstat.events.sources.flow import in_patches
from qstat.species import Species

MAX_CANDIDATES = 20_000_000  # on average, in one event


class Picks(NamedTuple):
    """The choices, or picks, for a candidate: the species or, with widths, their mass bins."""

    kinds: Indices  # the index of each pick's species in the gas
    mass: Floats  # the lowest mass of each pick
    q: Floats
    states: Floats
    mass_bins: Records | None = None


class Setup(NamedTuple):
    """The bounding gases. Their arrays have a row for each group, and a column for each pick."""

    picks: Picks
    species: Records  # a record for each pick
    cells: Records  # a record for each cell that has candidates
    used: slice | Indices  # the indices of these cells among the fireball's chosen cells
    labels: NDArray[np.uint8]  # the group of each cell
    volume: Floats
    rates: Floats  # the mean number of candidates from each cell
    T: Floats
    mu: Floats
    densities: Floats
    group_rates: Floats
    is_uniform: bool  # whether every cell has the T and mu of its group
    y_max: float  # 0 unless the source is boost-invariant
    shares: Floats  # the share of each pick among the candidates
    candidates: float  # on average, in one event
    flow_stage: Stage | None  # for a blast wave, the stage that draws a point and its flow


def picks_of(fireball: Fireball) -> Picks:
    hadrons = fireball.hadrons
    mass, states = np.array([(each.mass, each.degeneracy) for each in hadrons], np.float64).T
    return Picks(np.arange(len(hadrons)), mass, signs_of(hadrons), states)


def set_up(fireball: Fireball, groups: Groups, picks: Picks) -> Setup | None:
    """Work out the rates of candidates. Return None if they are all 0."""
    cells, chosen, volume = fireball.cells, fireball.chosen, fireball.volume
    labels, T, mu = groups.labels, groups.T, groups.mu.take(picks.kinds, axis=1)

    def bound(label: int) -> Floats:
        return densities(picks.mass, T[label], mu[label], picks.q, picks.states)

    bounds = np.array(map_in_threads(bound, range(T.size), fireball.threads))
    rates = volume * sums_along(bounds, 1).take(labels)
    if not (candidates := total(rates)):
        return None
    group_rates = np.bincount(labels, volume)[:, None] * bounds
    shares, has_widths = sums_along(group_rates, 0) / candidates, picks.mass_bins is not None
    if cells.kinetic_T and not has_widths:  # the numbers are settled, and this T shapes the momenta
        T = np.full_like(T, cells.kinetic_T)
    flow_stage, saving = _flow_stage(cells, has_widths or candidates > MAX_CANDIDATES)
    used = slice(None) if rates.all() else np.flatnonzero(rates)
    return Setup(
        picks, _pick_records(fireball.hadrons, picks),
        _cell_records(fireball, chosen[used], labels[used]), used, labels[used], volume[used],
        rates[used], T, mu, bounds, group_rates, groups.is_uniform, cells.y_max, shares,
        candidates * saving, flow_stage,
    )  # fmt: skip


def keeps_every_candidate(fireball: Fireball, setup: Setup) -> bool:
    """Tell whether ideal emission at the pole masses would reject no candidate."""
    if fireball.cells.blast or not setup.is_uniform:
        return False
    return not elements_of(fireball.cells, fireball.chosen[setup.used]).s.any()


def bounding_volume(cells: Cells, widths: bool) -> float:
    """Return the volume that sets a blast wave's number of candidates, below MAX_CANDIDATES."""
    flow, volume = cells.blast, float(cells.volume[0])
    if flow and (widths or not cells.has_one_bound):
        return volume * in_patches(flow)[1] / flow.gamma_max
    return volume


def _flow_stage(cells: Cells, needs_patches: bool) -> tuple[Stage | None, float]:
    """Return a blast wave's stage, and the factor by which its patches lower the candidates."""
    if not (flow := cells.blast):
        return None, 1.0
    if cells.has_one_bound and not needs_patches:
        return BlastFlow(*flow[:6]), 1.0
    stage, gamma = in_patches(flow)
    return stage, gamma / flow.gamma_max


def _pick_records(hadrons: Sequence[Species], picks: Picks) -> Records:
    records = np.empty(picks.kinds.size, SPECIES)
    records["mass"], records["q"] = picks.mass, picks.q
    charges = charge_rows(hadrons)[picks.kinds].T
    records["baryon_number"], records["strangeness"], records["charge"] = charges
    records["pdg"] = np.take([each.pdg for each in hadrons], picks.kinds)
    return records


def _cell_records(fireball: Fireball, chosen: Indices, labels: NDArray[np.uint8]) -> Records:
    records = np.empty(chosen.size, CELL)

    def fill(piece: slice) -> None:
        fill_records(fireball.cells, chosen[piece], labels[piece], records[piece])

    map_in_threads(fill, slices(chosen.size, 4 * PIECE), fireball.threads)
    return records
