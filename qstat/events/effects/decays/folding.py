"""The distributions of decay products in the fluid's rest frame.

A daughter of mass mu has the rapidity b in its ancestor's frame, and a in the fluid's. The ancestor
then has a rapidity w between |a - b| and a + b, and the mass m, energy E and occupation number f.
With k = mu sinh(a) and p = mu sinh(b), the daughter's E dN/d^3p is the sum over m and b of

    F = m / (2 p k) times the integral of f E dE.

The flux through the surface favours ancestors that move with the flow. That adds a dipole D, in
which the integrand is f (E mu cosh(a) - m mu cosh(b)) / k. In the terms of `Distribution`,
f1 = D / k and f2 = F - mu cosh(a) f1 (Mazeliauskas et al., arXiv:1809.11049). Energies are over T.
Each ancestor's part is then scaled to its exact yield.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.effects.decays.descendants import Descendants, Histogram, Sample
from qstat.events.effects.decays.windows import node_sums, window_sums
from qstat.events.gas.decays.tables import DecayTables
from qstat.events.means.spectra import ACCURATE_PT, RestFrame, Term
from qstat.events.means.spectra.boosts import PER_ROOT, Tabulated
from qstat.events.numerics.chebyshev import chebyshev_nodes, polynomials, transform
from qstat.events.numerics.lagrange import BELOW, ORDER, stencils
from qstat.warnings import AccuracyWarning, Remarks

_STEP = 1 / 32  # in rapidity, unless the gas is cold
_COLD, _HEAVY = 0.07, 3.0  # GeV; below this T, or above this parent mass, the step is divided
_FINEST = 3  # the most by which the step is divided
_FEW = 40  # a gas of up to this many species has sharp features, and can afford the finest steps
_STEEPEST = 1.5  # the most by which log(f) may change in a step; beyond, the tail is extrapolated
_GAPS = -10.0, 0.05  # the least (m - mu)/T of a fermion, and of a boson, that decays
_TOLERANCE = 0.01  # a larger relative sampling error gives a warning
_DEEP = 8  # the factor on the number of sampled decays, if the spectra reach far into the tail
_DEPTHS = 12.0, 14.0  # the kinetic energies, over T, between which the larger sample takes over
_TRUSTED = 20.0  # the kinetic energy, over T, up to which the larger sample is enough
_NODES_AT_ONCE = 8  # nodes of mass in a product; for more, BLAS would start and await threads
_ROOTS = np.arange(-1, 27 * PER_ROOT) / PER_ROOT  # sqrt(K) at the rows of a `Tabulated`
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(ORDER // 2)
_INTERVAL = _WEIGHTS @ stencils((1 + _NODES) / 2)[1] / 2  # integrates between the central nodes


def daughters(
    decays: DecayTables, widths: bool, rest: RestFrame, codes: list[int]
) -> tuple[dict[int, list[Term]], Remarks]:
    """Return what decays add to the distributions of some final species."""
    if not decays.heaviest_parent:
        return {}, []
    T, cold = min(rest.T, rest.T_numbers), _COLD * max(decays.heaviest_parent / _HEAVY, 1)
    if (fineness := math.ceil(cold / T)) > _FINEST:
        raise ValueError(
            f"T={T:g} GeV is too cold for spectra with these decays, which need at least "
            f"{cold / _FINEST:.3g} GeV: use generate"
        )
    fineness = _FINEST if len(rest.rules) <= _FEW else fineness
    result: dict[int, list[Term]] = {code: [] for code in codes}
    remarks: Remarks = []
    for effort, share in _efforts(rest):
        if not (known := _known(decays, widths, fineness, effort)):
            step = _STEP / fineness
            known.append(Descendants(decays, rest.rules, rest.states, widths, step, effort))
        ancestors = _Ancestors(known[0], rest)
        for code, sample in zip(codes, known[0].samples(codes), strict=True):
            means = known[0].means[decays.finals.index(code)]
            scales, error = ancestors.scales(sample, means, code)
            result[code] += [ancestors.folded(each, share * scales) for each in sample.histograms]
            if error > _TOLERANCE:
                text = f"the species {code} comes from rare decays, so its spectrum is good only"
                remarks.append(AccuracyWarning(f"{text} to about {error:.1%}"))
    return result, remarks


def _efforts(rest: RestFrame) -> list[tuple[int, float]]:
    """Return the effort of each sample of decays that is needed, and shares that blend smoothly.

    Rare, hard decays make the far tail, and the more so the higher the chemical temperature is.
    """
    if len(rest.rules) <= _FEW:
        return [(1, 1.0)]
    depth = ACCURATE_PT * math.exp(-rest.fastest) / rest.T * max(rest.T_numbers / rest.T, 1)
    x = float(np.interp(depth, _DEPTHS, [0, 1]))
    deep = x * x * (3 - 2 * x)
    return [(effort, share) for effort, share in ((1, 1 - deep), (_DEEP, deep)) if share]


@lru_cache(maxsize=4)
def _known(decays: DecayTables, widths: bool, fineness: int, effort: int) -> list[Descendants]:
    """Return the list that caches the `Descendants`, which depend only on these arguments."""
    return []


class _Ancestors:
    """The occupation numbers of the rows of `Descendants`, as sums of a few shared functions.

    Each is proportional to 1 / (exp(K) - 1 + exp(s)) at kinetic energy K, and is interpolated in s.
    """

    def __init__(self, rows: Descendants, rest: RestFrame) -> None:
        self._rows, self._rest, q = rows, rest, rest.q[rows.kinds]
        # A kind with one mass keeps its m - mu at every node, and so varies little between them.
        gaps = (rows.masses - rows.offsets - rest.mu[rows.kinds]) / rest.T
        if (beyond := rows.kinds[gaps < np.where(q > 0, *_GAPS)]).size:
            raise ValueError(
                f"{rest.names[beyond[0]]} is too degenerate at mu={rest.mu[beyond[0]]:.6g} GeV for "
                "spectra to follow its decays: use generate"
            )
        factors, self._densities = rest.amplitudes(rows.kinds, rows.masses, rows.offsets)
        factors *= np.exp(np.maximum(-gaps, 0)) * (rows.masses / rest.T) ** 3
        s = np.log1p(q * np.exp(-gaps))
        centre, half = (s.max() + s.min()) / 2, np.ptp(s) / 2 + 1e-9
        order = 4 + int(6 * half)
        self._s = centre + half * chebyshev_nodes(order)
        self._weights = transform(order).T @ (polynomials((s - centre) / half, order) * factors)

    def scales(self, sample: Sample, means: Floats, code: int) -> tuple[Floats, float]:
        """Return row factors that make the daughter's number exact, and the sampling error."""
        rest = self._rest
        exact, found = (
            np.add.reduceat(self._densities * each, self._rows.firsts)
            for each in (means, sample.found)
        )
        is_found, error = found > 0, 0.0
        if (total := exact.sum() + rest.density(code)) > 0:
            error = math.sqrt((np.square(exact / total) / np.maximum(sample.counts, 1)).sum())
        ratios = np.divide(exact, found, np.zeros(exact.size), where=is_found)
        ratios *= exact.sum() / (exact[is_found].sum() or 1)
        return np.repeat(ratios, np.diff(self._rows.firsts, append=means.size)), error

    def folded(self, histogram: Histogram, scales: Floats) -> Term:
        step, mass = self._rows.step, histogram.mass / self._rest.T
        last = math.asinh(_STEEPEST / step / mass)
        a = step * (np.arange(int(last / step) + ORDER) + 0.5)
        b = step * (np.arange(histogram.widths.max()) + 0.5)
        w, integrand = self._integrand(histogram, scales, a.size + b.size)
        inverse = 1 / (2 * mass * np.sinh(b))
        ratio = mass * np.cosh(b) * inverse
        first, second = window_sums(integrand, np.cosh(w), step * _INTERVAL, inverse, ratio, a.size)
        E, k = mass * np.cosh(a), mass * np.sinh(a)
        f1 = (E * first - second) / k**3
        table = _table(np.column_stack([f1, first / k - E * f1]), mass, step, last)
        plateau = mass * (math.cosh(b[-BELOW - 1]) - 1)
        rest, fineness, trusted = self._rest, 4.0, math.inf
        if len(rest.rules) > _FEW:
            fineness = 0.7 * math.sqrt(_STEP / step)
            trusted = _TRUSTED * min(rest.T / rest.T_numbers, 1)
        sharpness = math.sqrt(max(mass, 1 / rest.T))
        return Term(Tabulated(mass, plateau, table, fineness), 1, sharpness, 2 / fineness, trusted)

    def _integrand(self, histogram: Histogram, scales: Floats, count: int) -> tuple[Floats, Floats]:
        """Return a grid of w, and the sum over ancestors of m^2 f dE/dw at each w and b."""
        step, sums = self._rows.step, node_sums(histogram, self._weights, scales)
        masses = self._rows.masses[histogram.rows[histogram.ends[:-1]]] / self._rest.T
        # Beyond this many values of w, an ancestor is too rare to count.
        lengths = np.arccosh(1 + (20 + 1.2 * _STEEPEST / step) / masses) / step
        lengths = np.minimum(lengths, count).astype(int) + ORDER + BELOW
        w = step * (np.arange(lengths[0]) - BELOW)
        kinetic = np.minimum(np.outer(masses, np.cosh(w) - 1), 400)
        shapes = np.sinh(w) / (np.expm1(kinetic)[:, None] + np.exp(self._s)[:, None])
        result = np.zeros((w.size, sums.shape[2]))
        for i in range(0, masses.size, _NODES_AT_ONCE):
            own, length = slice(i, i + _NODES_AT_ONCE), lengths[i]
            left = shapes[own, :, :length].reshape(-1, length)
            result[:length] += left.T @ sums[own].reshape(len(left), -1)
        return w, result


def _table(values: Floats, mass: float, step: float, last: float) -> Floats:
    """Interpolate from rapidities to the grid of `Tabulated`, with a thermal tail beyond `last`."""
    end = mass * (math.cosh(last) - 1)
    roots = _ROOTS[: np.searchsorted(_ROOTS, math.sqrt(end)) + 1]
    rapidities = np.minimum(2 * np.arcsinh(np.abs(roots) / math.sqrt(2 * mass)), last)
    firsts, shares = stencils(rapidities / step + (BELOW + 0.5))
    mirrored = np.concatenate([values[BELOW::-1], values])
    found = (shares[:, None, :] @ mirrored.take(firsts[:, None] + np.arange(ORDER), 0))[:, 0]
    tail = np.outer(np.exp(end - _ROOTS[len(found) - 1 :] ** 2), found[-1])
    return np.concatenate([found[:-1], tail])
