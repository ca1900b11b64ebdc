"""OSCAR2013 as SMASH's list mode takes it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qstat._support.arrays import Records
from qstat.events.output.files.base import Contents, Piece
from qstat.events.output.files.hand_over import HandOver
from qstat.events.output.files.oscar import Oscar
from qstat.events.output.files.printers import Printer

_STEP = 1e-6  # fm; SMASH compares positions to six decimals


class Smash(HandOver, Oscar):
    """Input for SMASH. Empty events are written too, so set its Nevents to the number of events."""

    name, reader = "smash", "SMASH"

    def printers(self, contents: Contents) -> Callable[[Piece], Printer]:
        species = self.species(contents)

        def printer(piece: Piece) -> Printer:
            _require_apart(piece.hadrons)
            return self.printer(contents, piece, species.look_up(piece.hadrons)[0])

        return printer


def _require_apart(hadrons: Records) -> None:
    x = np.sort(hadrons["x"])
    if not (crowded := x[2:][x[2:] - x[:-2] <= 1.01 * _STEP]).size:
        return
    near = crowded[np.searchsorted(crowded[:-1], hadrons["x"])] - hadrons["x"]
    close = hadrons[np.abs(near) <= 1.01 * _STEP]
    keys = np.column_stack([close["event"], *(np.rint(close[name] / _STEP) for name in "txyz")])
    distinct, counts = np.unique(keys, axis=0, return_counts=True)
    if counts.max() > 2:
        raise ValueError(
            f"{counts.max()} hadrons of event {distinct[counts.argmax(), 0]:.0f} start at one "
            "four-position, and SMASH refuses a file with more than two: spread them over their "
            "cell, by leaving out cell_size (--cell-size) or raising it"
        )
