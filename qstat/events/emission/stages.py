"""The stages of ideal emission that depend on the set-up. pipeline.py puts all stages in order."""

from __future__ import annotations

import numpy as np

from qstat._core.hadrons.blast import FlowPoints
from qstat._core.hadrons.emission import Stage
from qstat._core.hadrons.stages import Picking, Placing, RestFrames, Sizes
from qstat.events.emission.setup import Setup
from qstat.events.sources.cells import Cells, Geometry
from qstat.table.defaults import default_grid

_MOST_CACHED = 4096  # up to this many cells or distributions, a precomputed table stays in cache


def pick_cell_and_species(setup: Setup, is_steered: bool) -> Stage:
    """Pick by the rates or, if steered, by equal weights, so that `Filling` dictates each pick."""
    rates, densities = setup.rates, setup.densities
    if is_steered:
        rates, densities = np.ones_like(rates), np.ones_like(densities)
    return Picking(setup.cells, rates, setup.species, densities, setup.T, setup.mu)


def momentum_in_rest_frame(setup: Setup) -> list[Stage]:
    """Find the cell's rest frame, and draw |p| from the bounding gas."""
    for statistics in (-1, 1):
        default_grid(statistics, 0)  # loads the envelopes that Sizes looks up
    has_few_cells = not setup.flow_stage and setup.cells.size <= _MOST_CACHED
    frames = RestFrames(setup.cells if has_few_cells else None)
    if setup.mu.size > _MOST_CACHED:
        return [frames, Sizes()]
    laws = np.broadcast_arrays(setup.picks.mass, setup.T[:, None], setup.mu, setup.picks.q)
    return [frames, Sizes(np.reshape(laws, (4, -1)))]


def position_and_boost(cells: Cells) -> list[Stage]:
    """Place the hadron in its cell, and boost it to the frame of the collision."""
    if cells.blast and cells.y_max:
        return [Placing(Geometry.BOOST_INVARIANT), FlowPoints()]
    return [Placing(cells.geometry)]
