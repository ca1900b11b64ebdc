"""Mean numbers with a viscous correction: the mean of the candidates times the share kept."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats, Indices
from qstat.events.effects.viscosity.corrections import Corrections
from qstat.events.effects.viscosity.medium import as_columns
from qstat.events.effects.viscosity.quadratures import mean_chances
from qstat.events.fireball import Fireball
from qstat.events.means.integrals import Elements
from qstat.events.means.numbers import ByFamily, Family, Means, Rules, ideal_numbers, means_from
from qstat.events.numerics.chebyshev import chebyshev_nodes, coefficients_along, polynomials
from qstat.events.numerics.reproducible import exp, log, sums_along, total
from qstat.events.sources.cells import Cells

_NODES = 8  # Chebyshev nodes in ln(m)
_TOLERANCE = 3e-5
_NARROWEST = 0.05  # a narrower range of ln(m) is not halved again


class _Part(NamedTuple):
    family: Family
    places: Indices  # indices into the family's masses
    masses: Floats  # the masses at which the kept share is integrated
    x: Floats | None  # ln(m) at `places`, from -1 to 1; None if no interpolation is needed


def viscous_means(fireball: Fireball, rules: Rules, corrections: Corrections) -> Means:
    """Return the Cooper-Frye integral of each species, with its viscous correction."""
    integral = partial(_viscous_numbers, fireball, corrections)
    return means_from(integral, fireball, rules, corrections.sees_charges)


def _viscous_numbers(fireball: Fireball, corrections: Corrections, masses: ByFamily) -> ByFamily:
    cells, chosen = fireball.cells, fireball.chosen

    def from_volume(volume: Floats) -> ByFamily:
        used = np.flatnonzero(volume)
        none = np.zeros(used.size)
        return ideal_numbers(fireball, chosen[used], Elements(volume[used], none, none), masses)

    # With PTB a time-like cell keeps every candidate.
    thinned = np.where(corrections.is_weighted | corrections.is_space_like, corrections.volume, 0.0)
    whole, candidates = from_volume(corrections.volume - thinned), from_volume(thinned)
    shares = _kept_shares(cells, chosen, corrections, thinned, masses)
    return {family: whole[family] + shares[family] * candidates[family] for family in masses}


def _kept_shares(
    cells: Cells, chosen: Indices, corrections: Corrections, volume: Floats, masses: ByFamily
) -> ByFamily:
    """Return the kept share of the candidates from the cells' `volume`, by family and mass."""
    result = {family: np.zeros(each.size) for family, each in masses.items()}
    if not (used := np.flatnonzero(volume)).size:
        return result
    rows, volume, chosen = corrections.rows[used], volume[used], chosen[used]
    shares = _shares(cells.T[chosen], volume)
    parts = [_part(family, np.arange(each.size), each) for family, each in masses.items()]
    while parts:
        columns = [(mass, q, 1.0, *rest) for (q, *rest), _, nodes, _ in parts for mass in nodes]
        order = _sharing_order(np.concatenate([part.masses for part in parts]))
        chances = np.empty(len(columns))
        chances[order] = mean_chances(
            *as_columns(np.array(columns)[order].T), cells.u, cells.sigma, cells.T, cells.mu,
            chosen, rows, corrections.is_weighted, volume, shares,
        )  # fmt: skip
        found = np.split(chances, np.cumsum([part.masses.size for part in parts[:-1]], dtype=int))
        done, parts = zip(parts, found, strict=True), []
        for (family, places, nodes, x), values in done:
            if x is None:
                result[family][places] = values[np.searchsorted(nodes, masses[family][places])]
            elif values.any():
                series = coefficients_along(log(values), 0)
                error = max(abs(series[-1]), abs(series[-2]) / 4)
                if error > _TOLERANCE and nodes[-1] > (1 + _NARROWEST) * nodes[0]:
                    parts += [
                        _part(family, places[side], masses[family]) for side in (x < 0, x >= 0)
                    ]
                else:
                    smooth = exp(sums_along(series[:, None] * polynomials(x, _NODES), 0))
                    result[family][places] = np.minimum(smooth, values.max() * 2)
    return result


def _sharing_order(masses: Floats) -> Indices:
    """Return indices of the masses in rows of eight, so that successive rows often repeat masses.

    Antiparticles and isospin partners then share the costly work. An index may occur repeatedly.
    """
    _, which, counts = np.unique(masses, return_inverse=True, return_counts=True)
    places, firsts = np.argsort(which, kind="stable"), np.cumsum(counts) - counts
    ranked = np.argsort(-counts, kind="stable")
    rows = np.pad(ranked, (0, -ranked.size % 8), "edge").reshape(-1, 8)
    return np.concatenate(
        [places[firsts[row] + n % counts[row]] for row in rows for n in range(counts[row[0]])]
    )


def _shares(T: Floats, volume: Floats) -> Floats:
    """Estimate each cell's share of the hadrons."""
    square = np.square(T / T.max())
    weights = volume * square * square * square + 1e-300
    result: Floats = weights / total(weights)
    return result


def _part(family: Family, places: Indices, masses: Floats) -> _Part:
    distinct = np.unique(masses[places])
    if distinct.size <= _NODES:
        return _Part(family, places, distinct, None)
    logarithms = log(masses[places])
    low, high = logarithms.min(), logarithms.max() + 1e-12
    nodes = exp(low + (high - low) * (1 + chebyshev_nodes(_NODES)) / 2)
    return _Part(family, places, nodes, (2 * logarithms - low - high) / (high - low))
