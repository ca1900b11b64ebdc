"""An estimate of how much shear stress is left once delta is cut to lie between -1 and 1.

It serves only a warning, so a few cells, species, energies and directions are enough. Each cell
and species shifts its nodes differently, and the errors cancel to about 0.01.
"""

from __future__ import annotations

import numpy as np

from qstat._support.arrays import Floats, Indices
from qstat.events.sources.cells import Cells, spread_points

_CELLS, _SPECIES, _ENERGIES, _DIRECTIONS = 48, 6, 8, 8
_STEP = 2.5  # between kinetic energies, over T
_TENSOR = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])  # places in a row of corrections


def carried_share(
    cells: Cells, chosen: Indices, corrections: Floats, weights: Floats, species: Floats
) -> float:
    """Return the share of the shear stress that the hadrons of the linear or Grad form carry.

    Each of the `chosen` cells has a row of `corrections`, and counts with its entry in `weights`.
    `species` has the medium's rows of mass, q, states, B, S and Q.
    """
    total = np.cumsum(weights)
    if not total[-1] > 0:
        return 1.0
    picked = np.searchsorted(total, total[-1] * spread_points(_CELLS))
    T, mu, rows = cells.T[chosen[picked], None], cells.mu[:, chosen[picked]], corrections[picked]

    # From here on, the axes of an array are the cell, the species, the energy and the direction.
    gaps = (species[0] - mu.T @ species[3:]) / T
    kinds, counts = _typical_species(species, gaps, T)
    mass, q, _, *charges = species[:, kinds, None, None]
    gap, T = np.take_along_axis(gaps, kinds, 1)[..., None, None], T[..., None, None]
    shifts = (np.arange(kinds.size).reshape(gap.shape)[..., None] * [0.6180, 0.7549, 0.5698]) % 1
    kinetic = np.maximum(-gap - 8, 0) + _STEP * (np.arange(_ENERGIES)[:, None] + shifts[..., 0])
    energy, square = mass + T * kinetic, T * kinetic * (T * kinetic + 2 * mass)
    enhancement = 1 / (1 + q * np.exp(-np.maximum(kinetic + gap, -50)))  # 1 - q f
    # This is f, without the factor exp(-gap) that `counts` holds.
    occupation = enhancement * np.exp(-np.maximum(kinetic + np.minimum(gap, 0), -50))

    tensor = rows[:, _TENSOR]
    isotropic = np.trace(tensor, axis1=1, axis2=2)[:, None, None, None] / 3
    n = _directions(shifts[..., 1], shifts[..., 2])
    anisotropy = (n @ tensor[:, None, None] * n).sum(axis=-1) - isotropic
    terms = rows[:, 6:].T[..., None, None, None]
    if len(terms) == 2:  # the linear form
        bulk = terms[0] * square / (3 * energy) - terms[1] * energy
    else:
        bulk = terms[0] * mass * mass + energy * sum(terms[1:] * np.array(charges))
    shear, bulk = enhancement * square * anisotropy, enhancement * (bulk + square * isotropic)

    left = np.clip(bulk + shear, -1, 1) - np.clip(bulk, -1, 1)
    measure = counts[..., None, None] * square**1.5 * occupation * anisotropy
    carried, whole = ((measure * delta).sum(axis=(1, 2, 3)) for delta in (left, shear))
    return float(np.mean(carried / whole))


def _typical_species(species: Floats, gaps: Floats, T: Floats) -> tuple[Indices, Floats]:
    """Pick species in each cell by their rough share of J, and return them with their weights."""
    gaps = np.maximum(gaps, 0)
    scale = (species[0] + 3 * T) ** 2.5
    total = np.cumsum(species[2] * scale * np.exp(gaps.min(axis=1, keepdims=True) - gaps), axis=1)
    offsets = (0.5 + 0.4142 * np.arange(len(gaps))[:, None]) % 1
    levels = total[:, -1:] * (np.arange(_SPECIES) + offsets) / _SPECIES
    kinds = (total[:, None, :] < levels[..., None]).sum(axis=2)
    return kinds, 1 / np.take_along_axis(scale, kinds, 1)


def _directions(first_shift: Floats, second_shift: Floats) -> Floats:
    """Return unit vectors that cover a hemisphere evenly, along a new last axis."""
    z = (np.arange(_DIRECTIONS) + first_shift) / _DIRECTIONS
    angle = np.pi * (2 * 0.618034 * np.arange(_DIRECTIONS) + 2 * second_shift)
    across = np.sqrt(1 - z * z)
    return np.stack([across * np.cos(angle), across * np.sin(angle), z], axis=-1)
