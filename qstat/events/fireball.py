"""What events and their means both start from."""

from __future__ import annotations

from typing import NamedTuple

from qstat._support.arrays import Floats, Indices
from qstat.events.gas import HadronGas
from qstat.events.sources.cells import Cells
from qstat.species import Species
from qstat.warnings import Remarks


class Fireball(NamedTuple):
    """The cells that emit, and the species that they emit."""

    cells: Cells
    chosen: Indices  # the cells that emit
    volume: Floats  # for each of them, the volume that would give its candidates in equilibrium
    gas: HadronGas
    hadrons: list[Species]  # the species of the gas, each at the lowest mass that it can have
    potentials: Floats  # what each species has beyond B mu_B + S mu_S + Q mu_Q; 0 without pce
    threads: int  # how many may share the set-up; they change no result
    remarks: Remarks
