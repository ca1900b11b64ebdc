"""The decays of an event's hadrons; docs/guides/decays.md explains them."""

from __future__ import annotations

from qstat.events.effects.decays.cascade import Origins
from qstat.events.effects.decays.emitter import Decaying
from qstat.events.effects.decays.folding import daughters

__all__ = ["Decaying", "Origins", "daughters"]
