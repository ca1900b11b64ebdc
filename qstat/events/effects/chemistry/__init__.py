"""Partial chemical equilibrium below T_chem; docs/guides/events.md has the definition."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.effects.chemistry.mixture import mixture_for
from qstat.events.gas import HadronGas
from qstat.events.sources.cells import Cells


def cooled(cells: Cells, gas: HadronGas, widths: bool) -> tuple[Cells, Floats]:
    """Turn a blast wave with `pce` into one at its kinetic T, and a potential for each species.

    Any other source stays as it is, and its species' own potentials are 0.
    """
    flow, T = cells.blast, cells.kinetic_T
    if not (flow and flow.pce and T):
        return cells, np.zeros(len(gas))
    mu = mixture_for(gas, widths).potentials(T, float(cells.T[0]), tuple(cells.mu[:, 0].tolist()))
    flow = flow._replace(kinetic_T=0.0, pce=False)
    cold = replace(cells, T=np.array([T]), mu=np.zeros_like(cells.mu), blast=flow)
    return cold, np.array([mu[hadron.pdg] for hadron in gas])
