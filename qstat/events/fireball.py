"""The emitting cells and species, from which both events and their means are computed."""

from __future__ import annotations

from typing import NamedTuple

from qstat._support.arrays import Floats, Indices
from qstat.events.gas import HadronGas
from qstat.events.sources.cells import Cells
from qstat.species import Species
from qstat.warnings import Remarks


class Fireball(NamedTuple):
    """The cells that emit, and the species that they emit."""

    source: Cells  # as the user gave them
    cells: Cells  # the same, except that a blast wave with pce has cooled
    chosen: Indices  # the indices of the cells that emit
    volume: Floats  # of each emitting cell; with viscosity, rescaled to give its candidates' rate
    gas: HadronGas
    hadrons: list[Species]  # the species of the gas, each at the lowest mass that it can have
    potentials: Floats  # each species' mu minus (B mu_B + S mu_S + Q mu_Q), from pce or gamma_s
    threads: int  # for the set-up; no result depends on their number
    remarks: Remarks
    skips_faint: bool = False  # whether means may leave out negligible cells; see means/faint.py
