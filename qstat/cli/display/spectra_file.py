"""The binned spectra of a run of events, as a table."""

from __future__ import annotations

import csv
import os

import numpy as np

from qstat._support.files import atomic_path, require_folder
from qstat.cli.display.tally import PT_EDGES, Spectrum

_COLUMNS = ("pdg", "name", "pt_low", "pt_high", "value", "error", "v2", "v2_error", "psi2")


def check_target(path: str) -> None:
    """Fail before the work rather than after it."""
    if not path.lower().endswith(".csv") or os.path.isdir(path):
        raise ValueError(f"--spectra {path!r} must be a file whose name ends with .csv")
    require_folder(path)


def write(path: str, found: list[Spectrum], angle: float) -> None:
    """An empty bin has the value 0, and what cannot be estimated is nan."""
    edges = PT_EDGES.round(12)
    with atomic_path(path) as temporary, open(temporary, "w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(_COLUMNS)
        for pdg, name, _, (value, error), v2 in found:
            rows = np.column_stack([edges[:-1], edges[1:], np.nan_to_num(value), error, *v2])
            # A spreadsheet would run a name from a user's table that looks like a formula.
            text = "'" + name if name.startswith(tuple("=+-@")) else name
            table.writerows([pdg, text, *row, angle] for row in rows.tolist())
