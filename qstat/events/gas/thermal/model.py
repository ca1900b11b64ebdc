"""The thermal integrals of a gas's species, each summed over a few nodes of its mass.

A *point* is a row of five values: T, mu_B, mu_S, mu_Q, and T ln(gamma_s), all in GeV. Events from a
matched surface depend on these integrals, so their bits are the same on every processor.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Indices
from qstat._support.threads import slices
from qstat.events.gas.by_species import Named
from qstat.events.gas.codes import charge_rows, signs_of
from qstat.events.gas.mass_rules import COLD, mass_rules, range_of
from qstat.events.gas.particle_table import ParticleTable
from qstat.events.gas.thermal.ideal_gas import moments_at
from qstat.events.numerics.chebyshev import transform
from qstat.events.numerics.mass_nodes import mass_polynomials
from qstat.events.numerics.reproducible import log, product
from qstat.species import Species

DEEPEST = 1e4  # the largest (mu - m)/T of a fermion
# Each fineness has twice the nodes of the one before, and crowds them twice as closely. It serves
# down to this T, in GeV, below which a channel that opens only at a high mass needs a finer one.
_LEAST_T = (0.06, 0.03, 0.0, 0.0)
_CROWDING = 0.2  # GeV; the `scale` of `mass_polynomials` for the coarsest nodes
# Nodes suffice if their last Chebyshev terms are below this share of a species' density. The
# density's own error is then at least a hundred times smaller.
_TAIL = 1e-5
_PIECE = 1 << 17  # points times nodes


class Nodes(NamedTuple):
    """The masses at which a gas is evaluated. Those of one species are consecutive."""

    fineness: int
    firsts: Indices  # each species' first node
    gases: Floats  # a row for each node: its mass, its q, and its B, S, Q and |S|
    weights: Floats  # the number of states that each node stands for
    tails: Floats  # two rows of weights, which give the last two Chebyshev terms


class Model:
    """The species of one gas. `table` is called only if widths or decays are asked for."""

    def __init__(
        self,
        hadrons: tuple[Species, ...],
        strange_quarks: Floats,
        table: Callable[[], ParticleTable],
        widths: bool,
    ) -> None:
        self.hadrons, self.table, self.widths = hadrons, table, widths
        self.codes = tuple(hadron.pdg for hadron in hadrons)
        self.coldest = COLD if widths else 1e-4
        #: A row for each species, which multiplies the four potentials of a point.
        self.charges = np.column_stack([charge_rows(hadrons), np.nan_to_num(strange_quarks)])
        self.knows_strange_quarks = not np.isnan(strange_quarks).any()
        signed = np.column_stack([np.zeros(len(hadrons)), self.charges[:, :3]])
        #: Columns of 0 and the positive parts of B, S and Q; then the same for the negative parts.
        self.gains_and_losses = np.maximum(np.hstack([signed, -signed]), 0)
        #: Whether any species carries energy, B, S and Q.
        self.carries = np.append(True, self.charges[:, :3].any(axis=0))
        self.names: Named = {hadron.pdg: (hadron.name, hadron.mass) for hadron in hadrons}
        self._q = signs_of(hadrons)
        if widths:
            self._rules = mass_rules(table(), self.codes)
            self._lowest = np.array([range_of(table(), code)[0] for code in self.codes])
        else:
            self._lowest = np.array([hadron.mass for hadron in hadrons])
            self._rules = [(np.array([mass]), np.ones(1)) for mass in self._lowest]
        self.nodes = lru_cache(len(_LEAST_T))(self._nodes)

    @cached_property
    def lightest(self) -> tuple[Indices, Floats, NDArray[np.bool_]]:
        """The lightest species of each set of charges, which condenses or degenerates first.

        The parts are their indices; a matrix that turns points into their mu, after a row of their
        masses; and whether each is a boson.
        """
        order = np.argsort(self._lowest, kind="stable")
        kinds = np.column_stack([self._q, self.charges])[order]
        chosen = order[np.unique(kinds, axis=0, return_index=True)[1]]
        return (
            chosen,
            np.vstack([self._lowest[chosen], self.charges[chosen].T]),
            self._q[chosen] < 0,
        )

    def mass_polynomials(self, kind: int, fineness: int) -> tuple[Floats, Floats]:
        """Return a species' nodes, and the Chebyshev polynomials at the masses of its fine rule."""
        masses = self._rules[kind][0]
        span = float(log(1 + (masses[-1] - masses[0]) / _CROWDING))
        order = (9 + math.ceil(5.5 * span)) * 2**fineness if masses.size > 1 else 1
        return mass_polynomials(masses, order, _CROWDING / 2**fineness)

    def node_shares(self, fineness: int) -> Iterator[tuple[Floats, Floats]]:
        """Yield each species' fine masses, and the states at these that each node stands for."""
        for kind, (masses, weights) in enumerate(self._rules):
            nodes, polynomials = self.mass_polynomials(kind, fineness)
            shares = transform(nodes.size).T @ polynomials
            yield masses, shares * (weights * (self.hadrons[kind].degeneracy or 0))

    def _nodes(self, fineness: int) -> Nodes:
        masses, weights, tails = [], [], []
        for kind, hadron in enumerate(self.hadrons):
            nodes, polynomials = self.mass_polynomials(kind, fineness)
            to_series, states = transform(nodes.size), hadron.degeneracy or 0
            series = product(self._rules[kind][1], polynomials.T)
            masses.append(nodes)
            weights.append(states * product(series, to_series))
            tails.append(states * to_series[-2:] if nodes.size > 1 else np.zeros((2, 1)))
        counts = [each.size for each in masses]
        species = np.column_stack([self._q, self.charges]).repeat(counts, axis=0)
        gases = np.column_stack([np.concatenate(masses), species])
        firsts, joined = np.cumsum([0, *counts[:-1]]), np.concatenate(weights)
        return Nodes(fineness, firsts, gases, joined, np.hstack(tails))

    def at_nodes(self, points: Floats, rows: int) -> Iterator[tuple[Indices, Nodes, Floats]]:
        """Yield the indices of some points, nodes that are fine enough for them, and `moments_at`.

        A point for which even the finest nodes are too few is never yielded.
        """
        waiting = np.arange(len(points))
        for fineness, least_T in enumerate(_LEAST_T):
            nodes, refused = self.nodes(fineness), []
            for piece in slices(waiting.size, max(_PIECE // nodes.weights.size, 1)):
                chosen = waiting[piece]
                found = moments_at(points[chosen], nodes.gases, rows)
                if self.widths:
                    fits = _resolves(nodes, found[0]) & (points[chosen, 0] >= least_T)
                    if not fits.all():
                        refused.append(chosen[~fits])
                        chosen, found = chosen[fits], found[:, fits]
                if chosen.size:
                    yield chosen, nodes, found
            if not refused:
                return
            waiting = np.concatenate(refused)

    def by_species(self, points: Floats, rows: int) -> Iterator[tuple[Indices, Floats]]:
        """Yield the indices of some points, and `moments_at` summed over each species' states."""
        for chosen, nodes, found in self.at_nodes(points, rows):
            found *= nodes.weights
            yield chosen, np.add.reduceat(found, nodes.firsts, axis=2) if self.widths else found


def _resolves(nodes: Nodes, densities: Floats) -> NDArray[np.bool_]:
    """Tell for each point whether the nodes resolve how the densities fall with the mass."""
    whole, *tails = (
        np.add.reduceat(densities * weights, nodes.firsts, axis=1)
        for weights in (nodes.weights, *nodes.tails)
    )
    # Near underflow, the heavier nodes have been rounded to 0.
    return np.asarray((np.maximum(*np.abs(tails)) <= _TAIL * whole + 1e-280).all(axis=1))
