"""Events, and their files."""

from qstat.events.output.collision import Collision
from qstat.events.output.files import EVENT_FORMATS, SUFFIXES, format_for
from qstat.events.output.files.arrays import Arrays
from qstat.events.output.files.base import Contents, EventFormat, Piece
from qstat.events.output.sequence import (
    MAX_EVENTS,
    Events,
    candidates_per_event,
    in_pieces,
    remarks_on,
    reseeded,
    visit_pieces,
    write_events,
)

__all__ = [
    "EVENT_FORMATS", "MAX_EVENTS", "SUFFIXES", "Arrays", "Collision", "Contents", "EventFormat",
    "Events", "Piece", "candidates_per_event", "format_for", "in_pieces", "remarks_on",
    "reseeded", "visit_pieces", "write_events",
]  # fmt: skip
