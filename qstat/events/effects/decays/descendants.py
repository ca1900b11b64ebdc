"""The final products of each hadron's decays in its rest frame, independent of T and the flow.

The cascade that makes events decays hadrons at rest, with fixed seeds. Its final particles are
spread over a grid, with equal steps in their rapidity and in the logarithm of the ancestor's mass.
A *row* is one kind of ancestor at one node of the masses.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.records import FINAL_HADRON, HADRON, MOST_NODES, ORIGIN
from qstat._support.arrays import Floats, Indices, Ints
from qstat.events.effects.decays.cascade import Cascade
from qstat.events.gas.codes import K_LONG, K_SHORT
from qstat.events.gas.decays.tables import DecayTables
from qstat.events.means.numbers import Rules
from qstat.events.numerics.lagrange import BELOW, ORDER, spread, stencils

_ANCESTORS, _FEWEST = 2_000_000, 200  # ancestors to decay: in all, and at least of each kind
_TYPICAL_T, _HOT_T = 0.2, 0.4  # GeV; they only steer the effort among kinds, and among masses
_LIGHTEST = 5e-4  # GeV; a photon is given this mass, so that it has a rapidity
_PIECE = 1 << 13  # final particles


class Histogram(NamedTuple):
    """The rapidities of final particles of one mass. Column j is the rapidity (j + 1/2) step."""

    mass: float
    numbers: NDArray[np.float32]  # per ancestor of each row; packed, as memory limits the speed
    rows: Ints  # the rows that are not empty, sorted by their nodes
    ends: Ints  # where the rows of each node begin, and where the last end
    widths: Ints  # how many numbers each row has; any further ones are 0


class Sample(NamedTuple):
    """The sampled decay products of one final species."""

    histograms: list[Histogram]  # several, if the species is a broad state that is kept stable
    found: Floats  # the sum of the histograms, for each row
    counts: Floats  # the number of particles sampled from each kind that decays


class Descendants:
    """Samples of the products of each kind that decays. `effort` multiplies the sample sizes.

    Attributes
    ----------
    kinds, nodes, masses
        The kind, the node and the mass of each row. The mass is exp(node * step).
    firsts
        The first row of each kind.
    offsets
        Each row's mass minus the mass of its kind, if the kind has only one mass; else 0.
    means
        For each of `DecayTables.finals`, its exact mean number from an ancestor of each row.
    """

    def __init__(
        self,
        decays: DecayTables,
        rules: Rules,
        states: Floats,
        widths: bool,
        step: float,
        effort: int,
    ) -> None:
        self.step, self._decays, self._rules, self._widths = step, decays, rules, widths
        self._samples: dict[int, Sample] = {}
        self._spans: dict[int, tuple[int, range]] = {}  # each kind's first row, and its nodes
        means, typical, rows = [], np.zeros((len(rules), len(decays.finals))), 0
        for kind, counts in enumerate(decays.final_counts([masses for masses, _ in rules])):
            masses, weights = rules[kind]
            thermal = masses**1.5 * np.exp(-np.minimum(masses / _TYPICAL_T, 300))
            typical[kind] = states[kind] * (weights * thermal) @ counts
            if decays.is_final(kind):
                continue
            x = np.log(masses) / step
            nodes = range(math.floor(x[0]) - BELOW - 1, math.floor(x[-1]) + BELOW + 3)
            means.append(np.zeros((len(nodes), counts.shape[1])))
            spread(x - nodes.start, weights[:, None] * counts, means[-1])
            self._spans[kind], rows = (rows, nodes), rows + len(nodes)
        self.means = np.ascontiguousarray(np.concatenate(means).T)
        self.nodes = np.concatenate([nodes for _, nodes in self._spans.values()])
        self.kinds = np.repeat(list(self._spans), [len(each) for each in means])
        self.firsts = np.array([row for row, _ in self._spans.values()])
        self.masses = np.exp(self.nodes * step)
        only = np.array([masses[0] if masses.size == 1 else 0 for masses, _ in rules])[self.kinds]
        self.offsets = np.where(only, self.masses - only, 0)
        # This division of the work gives the least sum of the final species' relative variances.
        shares = (typical / (typical.sum(axis=0) + 1e-300))[list(self._spans)]
        efforts = np.sqrt(np.square(shares).sum(axis=1)) + 1e-300
        self._efforts = (efforts / efforts.sum() * _ANCESTORS).astype(int) + _FEWEST
        self._efforts *= effort

    def samples(self, codes: list[int]) -> list[Sample]:
        """Return each species' cached sample, which does not depend on the other `codes`."""
        if missing := [code for code in codes if code not in self._samples]:
            self._samples |= self._sampled(missing)
        return [self._samples[code] for code in codes]

    def _sampled(self, codes: list[int]) -> dict[int, Sample]:
        pieces: dict[int, dict[float, list[tuple[int, Floats]]]] = defaultdict(dict)
        counts = {code: np.zeros(len(self._spans)) for code in codes}
        kaons = [code for code in (K_SHORT, K_LONG) if code in self._decays.finals]
        for i, (kind, (row, nodes)) in enumerate(self._spans.items()):
            means = np.count_nonzero(self.means[:, row : row + len(nodes)], axis=1)
            if not (wanted := [code for code in codes if means[self._decays.finals.index(code)]]):
                continue
            masses, weights = self._ancestors(kind, self._efforts[i])
            pdg, ancestors, final_masses, momenta = self._decayed(kind, masses)
            x = np.log(masses) / self.step - nodes.start
            for code in wanted:
                alike = kaons if code in kaons else [code]
                own = np.flatnonzero((pdg == alike[0]) | (pdg == alike[-1]))
                counts[code][i] = own.size
                for mass, part, rapidities, shares in self._by_mass(
                    final_masses[own], momenta[own], code
                ):
                    whose = ancestors[own[part]]
                    grid = self._spread(x[whose], rapidities, shares * weights[whose], len(nodes))
                    pieces[code].setdefault(mass, []).append((row, grid / len(alike)))
        return {code: self._joined(pieces.pop(code, {}), counts[code]) for code in codes}

    def _ancestors(self, kind: int, count: int) -> tuple[Floats, Floats]:
        """Return masses at even quantiles of the kind's tilted distribution, and their weights."""
        masses, weights = self._rules[kind]
        tilts = np.exp(-np.minimum((masses - masses[0]) / _HOT_T, 30))
        cdf = np.cumsum(weights * tilts)
        chosen = np.searchsorted(cdf, (np.arange(count) + 0.5) * (cdf[-1] / count))
        return masses[chosen], cdf[-1] / count / tilts[chosen]

    def _decayed(self, kind: int, masses: Floats) -> tuple[Ints, Indices, Floats, Floats]:
        """Decay hadrons at rest. Return each product's code, ancestor's index, mass and |p|."""
        hadrons, origins = np.zeros(masses.size, HADRON), np.zeros(masses.size, ORIGIN)
        hadrons["E"] = hadrons["mass"] = masses
        hadrons["event"] = np.arange(masses.size)
        origins["seed"] = np.random.PCG64(kind).random_raw((masses.size, 4))
        cascade = Cascade(*self._decays.arrays(np.array([kind])), self._widths, 0.0)
        room, start, parts = np.empty(_PIECE + MOST_NODES, FINAL_HADRON), 0, []
        while start < masses.size:
            done, count = cascade.run(hadrons[start:], origins[start:], room.view(np.uint8))
            start, final = start + done, room[:count]
            momenta = np.sqrt(final["px"] ** 2 + final["py"] ** 2 + final["pz"] ** 2)
            parts.append((*(final[name].copy() for name in ("pdg", "event", "mass")), momenta))
        pdg, ancestors, final_masses, momenta = map(np.concatenate, zip(*parts, strict=True))
        return pdg, ancestors, final_masses, momenta

    def _by_mass(
        self, masses: Floats, momenta: Floats, code: int
    ) -> Iterator[tuple[float, slice | Indices, Floats, Floats | float]]:
        """Yield each node's mass, the particles near it, their rapidities and their weights.

        Particles of a broad species are interpolated between nodes of mass, at fixed E + p.
        """
        if not masses.size:
            return
        if not self._decays.is_broad(code):
            mass = max(float(masses[0]), _LIGHTEST)
            yield mass, slice(None), np.arcsinh(momenta / mass), 1.0
            return
        masses, step = np.maximum(masses, _LIGHTEST), 2 * self.step
        firsts, shares = stencils(np.log(masses) / step)
        cone = np.log(np.hypot(masses, momenta) + momenta)
        for node in range(firsts.min(), firsts.max() + ORDER):
            if (part := np.flatnonzero((firsts <= node) & (node < firsts + ORDER))).size:
                own = shares[part, node - firsts[part]]
                yield math.exp(node * step), part, np.abs(cone[part] - node * step), own

    def _spread(self, x: Floats, rapidities: Floats, weights: Floats, nodes: int) -> Floats:
        """Spread particles over the grid. All integrands are even in rapidity, so fold it at 0."""
        edge = BELOW + 1
        firsts, shares = stencils(rapidities / self.step + (edge - 0.5))
        shares *= weights[:, None]
        grid = np.zeros((nodes, firsts.max() + ORDER))
        spread(x, shares, grid, firsts)
        grid[:, edge : 2 * edge] += grid[:, :edge][:, ::-1]
        return grid[:, edge:]

    def _joined(self, pieces: dict[float, list[tuple[int, Floats]]], counts: Floats) -> Sample:
        histograms, found = [], np.zeros(self.kinds.size)
        for mass, grids in sorted(pieces.items()):
            numbers = np.zeros((self.kinds.size, max(grid.shape[1] for _, grid in grids)))
            for row, grid in grids:
                numbers[row : row + len(grid), : grid.shape[1]] = grid
            widths = ((numbers != 0) * np.arange(1, numbers.shape[1] + 1)).max(axis=1)
            rows = np.flatnonzero(widths)
            rows = rows[np.argsort(self.nodes[rows], kind="stable")]
            ends = np.flatnonzero(np.diff(self.nodes[rows], prepend=-np.inf, append=np.inf))
            indices = (each.astype(np.int64) for each in (rows, ends, widths[rows]))
            packed = numbers[rows][np.arange(numbers.shape[1]) < widths[rows, None]]
            histograms.append(Histogram(mass, packed.astype(np.float32), *indices))
            found += numbers.sum(axis=1)
        return Sample(histograms, found, counts)
