"""The T and mu at which a gas has the energy and charge densities of a surface's cells."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Indices
from qstat.events.gas import HadronGas, models_of
from qstat.events.gas.thermal.model import Model
from qstat.events.gas.thermal.solving import solved_in_turn
from qstat.events.numerics.chebyshev import interpolated
from qstat.events.numerics.reproducible import exp, log
from qstat.events.sources.bad_cells import Sieve
from qstat.events.sources.cells import NET_DENSITIES, Cells
from qstat.warnings import Remarks

Q_OVER_B = 0.4  # as in gold and lead
_FIRST_T = 0.15  # GeV; where each search starts
# The solutions are interpolated at this many times their size, which shrinks the error as much.
_MAGNIFIED = 8.0


def matched(
    cells: Cells, gas: HadronGas, widths: bool, Q_over_B: float = Q_OVER_B, threads: int = 1
) -> tuple[Cells, Remarks]:
    """Do the work of `Surface.matched_to`, but return the remarks instead of warning."""
    densities = _densities_of(cells)
    energy = densities["e"].astype(np.float64)
    charges = [name for name in NET_DENSITIES if name in densities]
    models = models_of(gas, widths)
    # The variables are ln(e), and each density over e. Both parts have slopes of order 1.
    points = np.empty((1 + len(charges), energy.size))
    with np.errstate(all="ignore"):
        points[0] = log(energy)
        for row, name in zip(points[1:], charges, strict=True):
            np.divide(densities[name], energy, out=row)
        possible = (energy > 0) & (energy < np.inf) & _are_within_reach(models[-1], charges, points)

    function = partial(_solutions, models, charges, 0.0 if "n_Q" in charges else Q_over_B)
    solutions = partial(interpolated, function, outputs=4, signed=4, threads=threads, probe=True)
    if possible.all():
        found = solutions(points)
    else:
        found = np.full((4, energy.size), np.nan)
        if possible.any():
            found[:, possible] = solutions(points.compress(possible, axis=1))
    T = _MAGNIFIED * _FIRST_T / found[0]
    mu = np.multiply(found[1:], T / _MAGNIFIED, out=found[1:])

    def fault(cell: int) -> str:
        values = ", ".join(f"{name}={row[cell]:.6g}" for name, row in densities.items())
        return f"the gas has no T and mu that give the {values} of {cells.name(cell)}"

    sieve = Sieve(cells.skips_bad)
    sieve.check(T > 0, fault)
    cells = replace(cells, T=T, mu=mu, energy_sample=None)
    if (kept := sieve.close_block(cells.volume)) is not None:
        cells = _only(cells, kept)
    return cells, sieve.remarks(cells.volume)


def _densities_of(cells: Cells) -> dict[str, NDArray[np.float32]]:
    """Return the files' densities, and refuse a surface that lacks one that is needed."""
    densities = dict(cells.densities or {})
    if "e" not in densities:
        raise ValueError(
            "matching to the gas needs the energy density, and the surface has no column e: it "
            "must be read from files that all have one"
        )
    if "n_B" not in densities and cells.mu[0].any():
        raise ValueError(
            "matching to the gas needs the baryon density, since mu_B is not 0, and the surface "
            "has no column n_B, or only zeros in it"
        )
    return densities


def _are_within_reach(model: Model, charges: list[str], points: Floats) -> NDArray[np.bool_]:
    """Tell which cells have no more charge for their energy than a hadron at rest can have."""
    _, columns, _ = model.lightest
    result = np.ones(points.shape[1], bool)
    for name, row in zip(charges, points[1:], strict=True):
        per_energy = columns[1 + NET_DENSITIES.index(name)] / columns[0]
        result &= (row >= min(per_energy.min(), 0)) & (row <= max(per_energy.max(), 0))
    return result


def _solutions(
    models: list[Model], charges: list[str], Q_over_B: float, points: Floats, threads: int
) -> Floats:
    """Return rows of _FIRST_T/T and of the three mu/T, magnified, with NaN for no solution."""
    first, goals = np.zeros((2, points.shape[1], 5))
    first[:, 0], goals[:, 0], goals[:, 4] = 1 / _FIRST_T, exp(points[0]), Q_over_B
    for name, row in zip(charges, points[1:], strict=True):
        goals[:, 1 + NET_DENSITIES.index(name)] = row * goals[:, 0]
    # The points lie close together. Each model moves all their solutions about as it moves one.
    x, middle = first, slice(len(first) // 2, len(first) // 2 + 1)
    for model in models:
        shift = solved_in_turn([model], x[middle], goals[middle], fixed=0) - x[middle]
        x = solved_in_turn([model], x + shift, goals, fixed=0)
    if (failed := np.isnan(x[:, 0])).any():
        x[failed] = solved_in_turn(models, first[failed], goals[failed], fixed=0)
    return np.array([_FIRST_T * x[:, 0], *x.T[1:4]]) * _MAGNIFIED


def _only(cells: Cells, kept: Indices) -> Cells:
    """Return some of the cells, which keep their places in the files for later messages."""
    assert cells.densities is not None
    return replace(
        cells.take(kept),
        lines=None if cells.lines is None else cells.lines[kept],
        numbers=None if cells.numbers is None else cells.numbers[kept],
        files=tuple((int(np.searchsorted(kept, first)), path) for first, path in cells.files),
        densities={name: row[kept] for name, row in cells.densities.items()},
    )
