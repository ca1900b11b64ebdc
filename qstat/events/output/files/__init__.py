"""The formats of event files, by name and by suffix; see docs/reference/output-formats.md."""

from __future__ import annotations

import os
from typing import Literal, TypeAlias

from qstat._support.arguments import as_choice
from qstat._support.files import PathLike
from qstat._support.files.array_files import ARRAY_FILES
from qstat.events.output.files.arrays import Arrays
from qstat.events.output.files.base import EventFormat
from qstat.events.output.files.hepmc import Hepmc
from qstat.events.output.files.oscar import Oscar
from qstat.events.output.files.smash import Smash
from qstat.events.output.files.urqmd import Duke, Oscar1997

EventFormatName: TypeAlias = Literal[
    "oscar", "oscar.gz", "hepmc", "hepmc.gz", "npy", "hdf5", "root", "urqmd", "oscar1997", "smash"
]
EVENT_FORMATS: dict[str, EventFormat] = {
    "oscar": Oscar(compressed=False),
    "oscar.gz": Oscar(compressed=True),
    "hepmc": Hepmc(compressed=False),
    "hepmc.gz": Hepmc(compressed=True),
    **{name: Arrays(kind) for name, kind in ARRAY_FILES.items()},
    **{format.name: format for format in (Duke(), Oscar1997(), Smash())},
}
SUFFIXES = ", ".join(format.suffix for format in EVENT_FORMATS.values())
_OTHER_NAMES = {"h5": "hdf5", "hepmc3": "hepmc", "hepmc3.gz": "hepmc.gz"}


def format_name(name: object) -> str:
    """Return the key in `EVENT_FORMATS` for a format's name or alias."""
    usual = _OTHER_NAMES.get(name.lower(), name) if isinstance(name, str) else name
    return as_choice("format", usual, tuple(EVENT_FORMATS))


def format_for(path: PathLike, name: str | None, with_collision: bool) -> EventFormat:
    """Return the format given by `name`, or else by the suffix, and import its library."""
    if name is None:
        ending = os.fsdecode(path).lower()
        name = next((n for n in (*EVENT_FORMATS, *_OTHER_NAMES) if ending.endswith(f".{n}")), None)
        if name is None:
            raise ValueError(
                f"cannot tell the format of {os.fspath(path)!r}: end it with one of {SUFFIXES}, "
                "or name the format (--output-format)"
            )
    format = EVENT_FORMATS[format_name(name)]
    if with_collision and not format.holds_collision:
        raise ValueError(f"{format.suffix} files have no place for beams: write .hepmc or .oscar")
    format.require()
    return format
