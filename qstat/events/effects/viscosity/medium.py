"""The whole gas that a fluid stands for, and its integrals that the viscous corrections need.

Each integral is a sum over species and over equal steps of ln(p/m). A *point* is a column of 1/T
and of mu/T for B, S and Q. Results are logarithms of values in GeV and fm.
docs/guides/viscosity.md has the definitions.
"""

from __future__ import annotations

import dataclasses
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qstat._support.arrays import Floats, Indices
from qstat._support.threads import map_in_threads, slices
from qstat._support.units import HBAR_C
from qstat.events.effects.viscosity.quadratures import occupations
from qstat.events.gas.mass_rules import range_of
from qstat.events.gas.particle_table import ParticleTable
from qstat.events.numerics.reproducible import exp, log, sums_along

DEEPEST = 500.0  # the largest (mu - m)/T of a fermion
_DILUTE = 40.0  # beyond this (m - mu)/T statistics do not matter, and a factor can be taken out
_MASS_BIN = 0.04  # GeV; in each bin of this width, two masses replace those of the broad states
_PIECE = 48  # points in one job
_PANELS = 48  # quadrature panels over the mass of each broad state


def as_columns(rows: Floats) -> tuple[Floats, int]:
    """Pad rows of mass, q, states, B, S and Q for the kernels. Also return the unpadded length."""
    padded = np.concatenate([rows, np.repeat(rows[:, :1], 8, 1)], 1)
    return np.ascontiguousarray(padded), rows.shape[1]


class Sums(NamedTuple):
    """Sums over the species, times the measure, for each point and each x = p/m."""

    square: Floats  # x^2
    shift: Floats  # ln of the factor that was taken out of each point's sums; NaN at invalid points
    #: m^4 f; m^5 F and m^6 F, with F = f (1 - q f); m^5 F X and m^4 F X Y for B, S and Q.
    rows: Floats


class Medium:
    """The species of a table that are emitted, with or without their widths.

    Attributes
    ----------
    bosons
        The lightest boson of each set of charges, at its lowest mass.
    rows
        The mass, q, states, B, S and Q of its species, with several masses for a broad one.
    """

    def __init__(
        self,
        table: ParticleTable,
        codes: tuple[int, ...],
        widths: bool,
        uses_charge: tuple[bool, ...],
    ) -> None:
        """Ignore each of B, S and Q whose entry in `uses_charge` is false."""
        states = [table[code] for code in codes]
        ranges = np.array([range_of(table, s.pdg) if widths else (s.mass, s.mass) for s in states])
        lightest = {
            (state.baryon_number, state.strangeness, state.charge): (state, low)
            for low, state in sorted(zip(ranges[:, 0].tolist(), states, strict=True), reverse=True)
            if state.statistics == "bose"
        }
        self.bosons = [dataclasses.replace(s.as_species(), mass=m) for s, m in lightest.values()]
        rows = np.array(
            [
                (s.mass, 1 - 2 * (s.statistics == "bose"), s.degeneracy, s.baryon_number,
                 s.strangeness, s.charge, s.width)
                for s in states
            ]
        ).T  # fmt: skip
        rows[3:6] *= np.array(uses_charge)[:, None]
        broad = ranges[:, 1] > ranges[:, 0]
        parts = [_merged(rows[:6, ~broad], rows[0, ~broad])[0]] if not broad.all() else []
        if broad.any():
            parts.append(_as_narrow_states(rows[:, broad], *ranges[broad].T))
        rows = np.concatenate(parts, axis=1)
        self.rows = rows.take(np.argsort(rows[0], kind="stable"), axis=1)
        self._columns = as_columns(self.rows)
        firsts = np.unique(self.rows[[1, 3, 4, 5]], return_index=True, axis=1)[1]
        self._lightest = self.rows[:, firsts]  # of each statistics and set of charges

    def for_linear(self, points: Floats, threads: int = 1) -> Floats:
        """Return the logarithms of P, J, c and K at each point."""
        square, shift, (f4, F5, F6) = self.sums(points, 3, threads)
        gamma = np.sqrt(1 + square)
        energies, third = F5 * (1 + square), square / (3 * (1 + square))  # third is v^2/3
        c = sums_along(energies * third, 1) / sums_along(energies, 1)
        K = sums_along(energies * np.square(third - c[:, None]), 1)
        P, J = sums_along(f4 * gamma * third, 1), sums_along(F6 * (square * square / gamma), 1) / 15
        return np.array([log(P) + shift, log(J) + shift, log(c), log(K) + shift])

    def for_ptb(self, points: Floats, threads: int = 1) -> Floats:
        """Return the logarithms of P, e - 3P and PTB's beta at each point."""
        square, shift, (f4, F5, _) = self.sums(points, 3, threads)
        anomaly = f4 / np.sqrt(1 + square)
        beta = sums_along(F5 * (square * square / (1 + square)), 1) * points[0] / 15
        result: Floats = (
            log([sums_along(anomaly * square, 1) / 3, sums_along(anomaly, 1), beta]) + shift
        )
        return result

    def bulk_scales(self, points: Floats, threads: int = 1) -> Floats:
        """Return ln(lambda) and ln(z). A fifth row of `points` is the change of ln(P/(e - 3P)).

        That change is about 2 ln(lambda), so Newton's method converges at once.
        """
        fresh = np.append(True, (points[:4, 1:] != points[:4, :-1]).any(axis=0))
        square, shift, (f4,) = self.sums(points[:4, fresh], 1, threads)
        which = np.cumsum(fresh) - 1
        anomaly = f4 / np.sqrt(1 + square)
        three_P, trace = sums_along(anomaly * square, 1)[which], sums_along(anomaly, 1)[which]
        energy, goal, f4 = three_P + trace, log(three_P / trace) + points[4], f4[which]
        logarithm = points[4] / 2
        for _ in range(20):
            scaled = exp(2 * logarithm)[:, None] * square
            grown = 1 + scaled
            anomaly = f4 / np.sqrt(grown)
            pressures = anomaly * scaled
            three_P, trace = sums_along(pressures, 1), sums_along(anomaly, 1)
            lost = sums_along(pressures / grown, 1)  # -d(trace)/d ln(lambda)
            step = (goal - log(three_P / trace)) / (1 + lost / three_P + lost / trace)
            logarithm = logarithm + step
            if np.abs(step).max() < 3e-4:  # the next step would be about the square of this one
                break
        z = log(energy / (three_P + trace + three_P * step))
        result: Floats = np.array([logarithm, z]) + 0 * shift[which]
        return result

    def sums(self, points: Floats, rows: int, threads: int) -> Sums:
        """Return the sums over species at each point, with the first 1, 3 or 12 of `Sums.rows`."""
        beta, mass = np.ascontiguousarray(points[0]), self.rows[0]
        lightest, q, _, B, S, Q = self._lightest
        alphas = points[1, :, None] * B + points[2, :, None] * S + points[3, :, None] * Q
        gaps = beta[:, None] * lightest - alphas
        least = gaps.min(axis=1)
        nearest = gaps[:, q < 0].min(axis=1, initial=np.inf)  # the gap to condensation
        valid = (nearest >= -1e-12) & (least >= -DEEPEST)
        shift = np.maximum(least - _DILUTE, 0)
        alphas = np.ascontiguousarray(np.where(valid, np.vstack([points[1:4], shift]), 0.0).T)

        depth = max(-least[valid].min(initial=0), 0)
        kinetic = (depth + 45) / (beta.min() * mass.min())
        first = 1e-4 * max(nearest[valid].min(initial=1), 1e-9) / (beta.max() * mass.max())
        start, stop = log([first, kinetic * (kinetic + 2)]) / 2
        step = min(0.22, 0.7 / max(depth, 1))
        x = exp(start + step * np.arange(8 * math.ceil((stop - start) / step / 8)))
        gamma, sums = np.sqrt(1 + x * x), np.zeros((beta.size, rows, x.size))

        def add(part: slice) -> None:
            occupations(*self._columns, beta[part], alphas[part], gamma, sums[part])

        map_in_threads(add, slices(beta.size, _PIECE), threads)
        sums *= x * x * x * (step / (2 * math.pi * math.pi * HBAR_C * HBAR_C * HBAR_C))
        return Sums(x * x, np.where(valid, -shift, np.nan), sums.swapaxes(0, 1))


medium_for = lru_cache(maxsize=8)(Medium)


def _merged(rows: Floats, labels: Floats) -> tuple[Floats, Indices]:
    """Merge species of equal label, statistics and charges. Also return each one's new index."""
    order = np.lexsort([labels, *rows[[1, 3, 4, 5]]])
    keys = np.vstack([labels, rows[[1, 3, 4, 5]]])[:, order]
    fresh = np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0))
    which = np.empty(order.size, np.intp)
    which[order] = np.cumsum(fresh) - 1
    merged = rows[:, order[fresh]]
    merged[2] = np.bincount(which, rows[2])
    return merged, which


def _as_narrow_states(rows: Floats, low: Floats, high: Floats) -> Floats:
    """Replace broad states by narrow ones, with the two-point Gauss rule in each bin of mass."""
    nodes = (
        np.arange(_PANELS)[:, None] + 0.5 + np.array([-1, 1]) / math.sqrt(12)
    ).ravel() / _PANELS
    pole, width = rows[0, :, None], rows[6, :, None]
    mass = low[:, None] + (high - low)[:, None] * nodes
    weights = mass / (np.square((mass - pole) * (mass + pole)) + np.square(pole * width))
    fine = np.repeat(rows[:6], nodes.size, axis=1)
    fine[0], fine[2] = mass.ravel(), fine[2] * (weights / sums_along(weights, 1)[:, None]).ravel()
    bins, which = _merged(fine, np.floor(fine[0] / _MASS_BIN))
    shares = fine[2] / bins[2, which]
    mean = np.bincount(which, shares * fine[0])
    offsets = fine[0] - mean[which]
    variance = np.bincount(which, shares * offsets * offsets) + 1e-20
    skew = np.bincount(which, shares * offsets * offsets * offsets) / (2 * variance)
    reach = np.sqrt(skew * skew + variance)
    pairs = np.tile(bins, 2)
    pairs[0] = np.concatenate([mean + skew + reach, mean + skew - reach])
    pairs[2] *= np.concatenate([1 - skew / reach, 1 + skew / reach]) / 2
    return pairs
