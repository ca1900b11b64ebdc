"""OSCAR2013 particle lists, with SMASH's event lines."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.records import HADRON
from qstat._support.arrays import Ints
from qstat._version import __version__
from qstat.events.output.files.base import Contents, Piece
from qstat.events.output.files.printers import OscarPrinter, Printer
from qstat.events.output.files.text import Text, numbers_in

_COLUMNS = ("t", "x", "y", "z", "mass", "E", "px", "py", "pz", "pdg", "ID", "charge")


class Oscar(Text):
    """The OSCAR2013 format. Events are numbered from 0 in every file, as readers expect."""

    name = "oscar"
    usual_bytes = (96, 180), (8, 92)

    def header(self, contents: Contents) -> bytes:
        return (
            "#!OSCAR2013 particle_lists t x y z mass p0 px py pz pdg ID charge\n"
            "# Units: fm fm fm fm GeV GeV GeV GeV GeV none none e\n"
            f"# qstat-{__version__}\n"
        ).encode()

    def printers(self, contents: Contents) -> Callable[[Piece], Printer]:
        return partial(self.printer, contents)

    def printer(self, contents: Contents, piece: Piece, codes: Ints | None = None) -> Printer:
        ending = f" end 0 impact {contents.impact:.3f} scattering_projectile_target yes\n".encode()
        first = piece.numbers.start - contents.numbers.start
        return OscarPrinter(piece.hadrons, piece.starts, first, ending, codes)

    def parse(self, block: bytes, first: int, done: int) -> tuple[Ints, NDArray[Any]]:
        events = np.array(re.findall(rb"# event (\d+) out (\d+)", block), np.int64).reshape(-1, 2)
        events[:, 0] += first
        rows = numbers_in(block, len(_COLUMNS))
        hadrons = np.empty(len(rows), HADRON)
        for name, column in zip(_COLUMNS, rows.T, strict=True):
            if name != "ID":
                hadrons[name] = column
        return events, hadrons
