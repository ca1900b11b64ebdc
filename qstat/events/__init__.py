"""Thermal hadron events from a blast wave or a freeze-out surface, and their means."""

from qstat._released import keep_old_paths as _keep_old_paths
from qstat.events.gas import HadronGas
from qstat.events.generator import generate
from qstat.events.mean_spectra import spectra
from qstat.events.mean_yields import yields
from qstat.events.output import Collision, Events
from qstat.events.sources import BlastWave, Surface

__all__ = [
    "BlastWave",
    "Collision",
    "Events",
    "HadronGas",
    "Surface",
    "generate",
    "spectra",
    "yields",
]

_keep_old_paths(__name__)
