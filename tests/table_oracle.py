"""Densities before and after decays, by quadrature and a linear solve, and the laws of a table."""

import math

import numpy as np
from scipy.special import roots_legendre

from qstat.events.gas import table_of

HBARC = 0.1973269804
T = 0.155
IDENTIFIED = (211, 321, 2212, 3122, 3312, 3334)
_NODES, _WEIGHTS = roots_legendre(120)


def density(hadron, mass):
    """In 1e-3 per fm^3."""
    p = 3.5 * (_NODES + 1)
    energy = np.hypot(p, np.asarray(mass)[..., None])
    occupation = 1 / (np.exp(energy / T) + (1 if hadron.statistics == "fermi" else -1))
    integral = 3.5 * (p**2 * occupation) @ _WEIGHTS
    return 1e3 * hadron.degeneracy * integral / (2 * np.pi**2 * HBARC**3)


def density_with_width(hadron, table):
    low, high = table.mass_range(hadron.pdg)
    nodes, weights = roots_legendre(24)
    m = low + (high - low) * (nodes + 1) / 2
    if high > low:
        weights = (
            weights
            * m
            / ((m**2 - hadron.mass**2) ** 2 + (hadron.mass * table[hadron.pdg].width) ** 2)
        )
    return density(hadron, m) @ weights / weights.sum()


def final_densities(gas, codes=IDENTIFIED, widths=False):
    table = table_of(gas)
    index = {code: i for i, code in enumerate(sorted(state.pdg for state in table))}
    primordial = np.zeros(len(index))
    for h in gas:
        primordial[index[h.pdg]] = density_with_width(h, table) if widths else density(h, h.mass)
    matrix = np.eye(len(index))
    for state in table:
        for ratio, daughters in state.channels:
            for daughter in daughters:
                matrix[index[daughter], index[state.pdg]] -= ratio
    return np.linalg.solve(matrix, primordial)[[index[code] for code in codes]]


def channels(table, code):
    """Ratios by sorted daughters."""
    found = {}
    for ratio, daughters in table[code].channels:
        key = tuple(sorted(daughters))
        found[key] = found.get(key, 0) + ratio
    return found


def assert_sound(gas):
    """Everything that decays rely on."""
    table = table_of(gas)
    assert all(table[hadron.pdg].mass == hadron.mass for hadron in gas)
    position = {state.pdg: i for i, state in enumerate(table)}
    for i, state in enumerate(table):
        assert table[state.pdg] is state
        low, high = table.mass_range(state.pdg)
        assert 0 <= low <= high
        assert table.lowest_mass(state.pdg) <= state.mass
        if not state.channels:
            continue
        assert math.isclose(sum(ratio for ratio, _ in state.channels), 1, abs_tol=1e-12), state
        assert (
            min(least_mass(table, c) for c in state.channels) <= table.threshold(state.pdg) <= low
        )
        assert table.threshold(state.pdg) < state.mass
        for ratio, daughters in state.channels:
            assert ratio > 0
            assert 2 <= len(daughters) <= 5
            assert all(position[code] > i and code not in (130, 310) for code in daughters)
            for name in "baryon_number", "strangeness", "charge":
                assert sum(getattr(table[d], name) for d in daughters) == getattr(state, name)


def least_mass(table, channel):
    """Above which a channel is open, with broad daughters off their poles."""
    return math.fsum(map(table.lowest_mass, channel.daughters))
