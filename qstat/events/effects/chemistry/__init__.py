"""The species' own chemical potentials, from gamma_s and from partial chemical equilibrium.

docs/guides/events.md has the definitions.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.effects.chemistry.mixture import mixture_for
from qstat.events.gas import HadronGas, charge_rows, strange_quarks_of
from qstat.events.gas.strangeness import UNKNOWN_CONTENT
from qstat.events.numerics.reproducible import log
from qstat.events.sources.cells import Cells
from qstat.species import Species


def with_chemistry(
    cells: Cells, gas: HadronGas, hadrons: Sequence[Species], widths: bool
) -> tuple[Cells, Floats]:
    """Return the cells that emit, and each species' mu minus (B mu_B + S mu_S + Q mu_Q).

    A blast wave with `pce` becomes one at its kinetic T. Any other source stays as it is. `hadrons`
    are the species of the gas at their lowest masses.
    """
    flow, T = cells.blast, cells.kinetic_T
    if not (flow and flow.pce and T):
        potentials = _saturation(cells, gas, hadrons)
        if potentials.any():
            _refuse_condensation(hadrons, charge_rows(hadrons) @ cells.mu[:, 0] + potentials)
        return cells, potentials
    mixture = mixture_for(gas, widths)
    saturation = tuple(_saturation(cells, gas, mixture.hadrons).tolist())
    mu = mixture.potentials(T, float(cells.T[0]), tuple(cells.mu[:, 0].tolist()), saturation)
    flow = flow._replace(kinetic_T=0.0, pce=False, gamma_s=1.0)
    cold = replace(cells, T=np.array([T]), mu=np.zeros_like(cells.mu), blast=flow)
    return cold, np.array([mu[hadron.pdg] for hadron in gas])


def _saturation(cells: Cells, gas: HadronGas, hadrons: Sequence[Species]) -> Floats:
    """Return |S| T ln(gamma_s) for some hadrons, at the temperature of chemical freeze-out."""
    if not cells.blast or cells.blast.gamma_s == 1:
        return np.zeros(len(hadrons))
    if np.isnan(quarks := strange_quarks_of(gas, hadrons)).any():
        raise ValueError(UNKNOWN_CONTENT)
    return quarks * float(cells.T[0] * log(cells.blast.gamma_s))


def _refuse_condensation(hadrons: Sequence[Species], potentials: Floats) -> None:
    for hadron, mu in zip(hadrons, potentials.tolist(), strict=True):
        if hadron.statistics == "bose" and mu > hadron.mass:
            raise ValueError(
                f"with gamma_s, {hadron.name} has mu={mu:.10g} GeV, which exceeds its "
                f"mass={hadron.mass!r}: bosons need mu <= mass"
            )
