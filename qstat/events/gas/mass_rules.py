"""Quadratures over the Breit-Wigner distributions of broad states."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from qstat._core.hadrons.records import LEVELS_PER_GEV
from qstat._support.arrays import Floats
from qstat.events.gas.particle_table import ParticleTable
from qstat.events.numerics.reproducible import total

_LIGHTEST = 1e-6  # GeV; a state that decays into photons alone could reach 0
COLD = 0.01  # GeV; below this T, two nodes in each level (see levels.pxd) are too few
# Gauss-Legendre nodes and weights, in closed forms that give the same bits on every processor.
_SIDES, _OUTER = np.array([-1, -1, 1, 1]), np.array([1, -1, -1, 1])
_RULES = (
    (_SIDES * np.sqrt((3 + 2 * _OUTER * math.sqrt(1.2)) / 7), 0.5 - _OUTER * math.sqrt(30) / 36),
    (_SIDES[1:3] / math.sqrt(3), np.ones(2)),
)


def range_of(table: ParticleTable, code: int) -> tuple[float, float]:
    low, high = table.mass_range(code)
    return (max(low, _LIGHTEST), high) if high > max(low, _LIGHTEST) else (table[code].mass,) * 2


def divisions_for(T: float) -> int:
    """Return the number of quadrature panels that a level needs at this T, or 0 for a warm gas."""
    return 0 if T >= COLD else math.ceil(1 / (LEVELS_PER_GEV * T))


@lru_cache(maxsize=4)
def mass_rules(
    table: ParticleTable, codes: tuple[int, ...], divisions: int = 0
) -> list[tuple[Floats, Floats]]:
    return [mass_rule(table, code, divisions) for code in codes]


def mass_rule(table: ParticleTable, code: int, divisions: int = 0) -> tuple[Floats, Floats]:
    """Return masses, and weights that sum to 1. Panels end at levels, where channels can open."""
    return _rule(*range_of(table, code), table[code].mass, table[code].width, divisions)


@lru_cache(maxsize=256)
def _rule(
    low: float, high: float, pole: float, width: float, divisions: int
) -> tuple[Floats, Floats]:
    if low == high:
        return np.array([low]), np.ones(1)
    per_gev = LEVELS_PER_GEV * (divisions or 1)
    first, last = (math.ceil((end - pole) * per_gev) for end in (low, high))
    levels = pole + np.arange(first, last) / per_gev
    # The first panel is halved again and again, for a boson that condenses at its lower end.
    halves = low + (high - low) / (1 << np.arange(6, 24))
    edges = np.unique(np.concatenate([np.linspace(low, high, 33), levels, halves]))
    nodes, weights = _RULES[width * LEVELS_PER_GEV > 50 and not divisions]
    half = np.diff(edges)[:, None] / 2
    m = (edges[:-1, None] + half * (1 + nodes)).ravel()
    weights = (half * weights).ravel() * m / (((m - pole) * (m + pole)) ** 2 + (pole * width) ** 2)
    return m, weights / total(weights)
