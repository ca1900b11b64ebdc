"""Thermal hadron events from a blast wave or a freeze-out surface, and their mean yields."""

from qstat.events.gas.hadron_gas import HadronGas
from qstat.events.generator import generate
from qstat.events.mean_yields import yields
from qstat.events.output.collision import Collision
from qstat.events.output.sequence import Events
from qstat.events.sources.blast_wave import BlastWave
from qstat.events.sources.surface import Surface

__all__ = ["BlastWave", "Collision", "Events", "HadronGas", "Surface", "generate", "yields"]
