"""The mean numbers of hadrons in an event, without drawing any."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from qstat.events.effects import Conserve, effects_of
from qstat.events.effects.charges.ensemble import ensemble_of
from qstat.events.effects.charges.means import canonical_factors
from qstat.events.effects.decays.tables import decays_of
from qstat.events.gas.hadron_gas import HadronGas, table_of
from qstat.events.generator import cells_of
from qstat.events.means.numbers import emitting_in, mean_numbers
from qstat.events.sources.blast_wave import BlastWave
from qstat.events.sources.surface import Surface


def yields(
    source: BlastWave | Surface,
    gas: HadronGas,
    *,
    decays: bool = False,
    widths: bool = False,
    stable: Iterable[str | int] | None = None,
    viscosity: str | None = None,
    shear: bool = True,
    bulk: bool = True,
    conserve: Conserve = None,
) -> dict[int, float]:
    """The mean number of each species in an event of `generate`, by quadrature.

    Parameters
    ----------
    source, gas, decays, widths, stable, viscosity, shear, bulk, conserve
        As for `generate`.

    Returns
    -------
    dict
        By PDG code: the species of the gas or, with decays, those that their decays end in. The
        relative error is below 1e-6. A space-like cell adds up to 1e-5 of what it would emit
        if it were at rest in the fluid.
        Viscosity makes the error about 1e-4.

    Examples
    --------
    >>> box = Surface(x=[[0, 0, 0, 0]], dsigma=[[1000, 0, 0, 0]], T=0.155)
    >>> gas = HadronGas.standard()
    >>> round(yields(box, gas)[211], 1), round(yields(box, gas, decays=True)[211], 1)
    (45.6, 123.3)
    """
    cells = cells_of(source)
    effects = effects_of(gas, decays, widths, stable, viscosity, shear, bulk, conserve)
    masses, numbers = mean_numbers(cells, gas, effects.widths, emitting_in(cells, gas, effects))
    if effects.conserve:
        ensemble = ensemble_of(list(gas), np.array([n.sum() for n in numbers]), effects.conserve)
        numbers = list(map(np.multiply, numbers, canonical_factors(ensemble)))
    codes = tuple(hadron.pdg for hadron in gas)
    if effects.decays:
        return decays_of(table_of(gas), codes, effects.stable).final_numbers(masses, numbers)
    return {code: float(each.sum()) for code, each in zip(codes, numbers, strict=True)}
