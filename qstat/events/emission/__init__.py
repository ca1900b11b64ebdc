"""From a fireball to the hadrons of events: bounding gases, their stages, and emitters."""

from qstat.events.emission.setup import MAX_CANDIDATES, bounding_volume

__all__ = ["MAX_CANDIDATES", "bounding_volume"]
