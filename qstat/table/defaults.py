"""The tables that ship with qstat, and the meaning of a sampler's ``table`` argument."""

from __future__ import annotations

import hashlib
import os
from enum import Enum
from functools import cache
from typing import TypeAlias

import numpy as np

from qstat._core.laws.rejection.grid import Grid, default_axes, install_default
from qstat._parameters import STATISTICS, WEIGHTS
from qstat._support.files import PathLike, atomic_path
from qstat._support.shipped import FOLDER
from qstat.table import Table
from qstat.table import file as table_file
from qstat.table.cache import table_at
from qstat.table.check import blaming, check_nodes, solved
from qstat.table.file import Contents, TableError

CHECKSUMS = "SHA256SUMS"
_SPOT_CHECKS = 12


class Default(Enum):
    TABLE = "default"

    def __repr__(self) -> str:
        return "<default table>"


TableArgument: TypeAlias = Table | PathLike | Default | None


def file_name(q: int, weight: int) -> str:
    return f"{STATISTICS[q]}-{WEIGHTS[weight]}.npz"


@cache
def default_grid(q: int, weight: int) -> Grid:
    """Load a shipped table, once a process, and hand it to the kernels."""
    name = file_name(q, weight)
    path = os.path.join(FOLDER, name)
    with blaming(path):
        data = table_file.read_bytes(path)
        with open(os.path.join(FOLDER, CHECKSUMS), encoding="ascii") as file:
            if [hashlib.sha256(data).hexdigest(), name] not in map(str.split, file):
                raise TableError("its checksum is wrong: reinstall qstat")
        contents = table_file.parse_default(data)
        nodes = contents.A.size * contents.axis.size
        check_nodes(contents, np.arange(_SPOT_CHECKS) * (nodes - 1) // (_SPOT_CHECKS - 1))
        grid = Table(contents)._grid
        install_default(grid)
    return grid


def load_defaults() -> None:
    for q in STATISTICS:
        for weight in range(len(WEIGHTS)):
            default_grid(q, weight)


def write_defaults(folder: PathLike) -> None:
    lines = []
    for q, statistics in STATISTICS.items():
        A, gap = default_axes(q)
        for weight, weight_name in enumerate(WEIGHTS):
            path = os.path.join(folder, file_name(q, weight))
            contents, _ = solved(Contents(statistics, weight_name, A, "gap", gap, {}))
            table_file.write(path, contents)
            digest = hashlib.sha256(table_file.read_bytes(path)).hexdigest()
            lines.append(f"{digest}  {file_name(q, weight)}\n")
    with (
        atomic_path(os.path.join(folder, CHECKSUMS)) as temporary,
        open(temporary, "w", encoding="ascii") as file,
    ):
        file.writelines(lines)


def grid_for(table: TableArgument, q: int, weight: int) -> Grid | None:
    if table is Default.TABLE:
        return default_grid(q, weight)
    if table is None:
        return None
    if not isinstance(table, Table):
        if not isinstance(table, (str, os.PathLike)):
            raise TypeError(f"table must be a Table, a path or None, not {type(table).__name__}")
        table = table_at(table)
    if (table._grid.q, table._grid.weight) != (q, weight):
        raise TableError(
            f"the table is for statistics={table.statistics!r} and weight={table.weight!r}, "
            f"not for {STATISTICS[q]!r} and {WEIGHTS[weight]!r}"
        )
    return table._grid
