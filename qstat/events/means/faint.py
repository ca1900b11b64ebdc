"""Mean numbers without the faint cells, which add a negligible part to the number at some mass.

Cold cells need many small boxes and a fine rule over mass, yet beside warmer ones they emit only
the lightest hadrons, if any. Leaving them out changes the last bits, so no seed may depend on it.

The brightest cells are summed first. A set of cells is left out from the mass at which a bound on
their hadrons falls below 1e-8 of the sum so far, and the rule over mass follows the coldest cell
that still counts. Events with `conserve` keep the full sum. So does `hadrons=` if the number of
events could depend on the difference.
"""

from __future__ import annotations

import math

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.fireball import Fireball
from qstat.events.gas.codes import charge_rows, signs_of
from qstat.events.means.integrals import FamilyCells, add_or_halve, densities

WARM = 0.05  # GeV; if no cell is colder, the full sum is quick enough, and keeps its bits
_NEGLIGIBLE = 1e-8  # the most that one set of faint cells adds, as a share of a number
_RANGES = 32  # ranges of mass, in each of which a set of cells is either summed or left out


def numbers_without_faint(masses: Floats, q: float, cells: FamilyCells) -> Floats:
    """Return `numbers_at`, with each set of cells left out above the mass where it is faint."""
    masses, which = np.unique(masses, return_inverse=True)
    total, waiting = np.zeros(masses.size), [cells]
    edges = np.unique(np.arange(_RANGES + 1) * masses.size // _RANGES)
    while waiting:
        own = waiting.pop()
        volume = (own.elements.volume + own.elements.s / 4).sum()  # the largest flux weight
        most = volume * _most_density(masses[edges[:-1]], own.T.max(), own.mu.max(), q)
        # Numbers fall with the mass, so each range compares its two ends.
        if end := edges[1:][most > _NEGLIGIBLE * total[edges[1:] - 1]].max(initial=0):
            halves = add_or_halve(total[:end], masses[:end], q, own, quick=True)
            # The brighter half is summed first, so that the other can be faint beside it.
            waiting += sorted(halves, key=lambda h: np.max((h.mu - masses[end - 1]) * h.beta))
    return total[which]


def coldest_that_counts(fireball: Fireball, numbers: list[Floats], below: float) -> float:
    """Return the lowest T of the cells that add more than a negligible part to a broad species.

    `numbers` are those of `Means`. Return infinity if no such cell is colder than `below`.
    """
    hadrons, T = fireball.hadrons, fireball.cells.T[fireball.chosen]
    if not (cold := np.flatnonzero(below > T)).size:
        return math.inf
    mass, states = np.array([(each.mass, each.degeneracy) for each in hadrons], np.float64).T
    allowed = np.array([_NEGLIGIBLE * n.sum() if n.size > 1 else np.inf for n in numbers])
    q, charges, octaves = signs_of(hadrons), charge_rows(hadrons), np.frexp(T[cold])[1]
    for octave in np.unique(octaves):
        own = cold[octaves == octave]
        mu = fireball.cells.mu[:, fireball.chosen[own]]
        highest = np.maximum(charges * mu.min(axis=1), charges * mu.max(axis=1)).sum(axis=1)
        density = _most_density(mass, T[own].max(), highest + fireball.potentials, q)
        if (fireball.volume[own].sum() * states * density > allowed).any():
            return float(T[own].min())
    return math.inf


def _most_density(mass: Floats, T: float, mu: Floats, q: Floats | float) -> Floats:
    """Return a bound on the density per spin state of any gas with at most this T and mu.

    Cooling raises only those occupation numbers of fermions that already exceed a half.
    """
    return 2 * densities(mass, T, np.where(q < 0, np.minimum(mu, mass), mu), q)
