"""Solving a table's grid, and holding its stored numbers against the result."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from qstat._core.laws.rejection.paper import FIELDS, solve_rows
from qstat._parameters import STATISTICS, WEIGHTS, CheckedLaw, as_q, as_weight
from qstat._support.arrays import Floats
from qstat._support.files import PathLike
from qstat.table.file import Contents, TableError

#: The largest relative deviation from a fresh solve that a stored number may have.
TOLERANCE = 1e-11
_PIECE = 2048  # nodes solved between looks at Ctrl-C


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Report a fault in a table's contents as a TableError that names the file."""
    name = os.fspath(path)
    try:
        yield
    except ValueError as error:
        raise TableError(f"cannot use the table {name!r}: {error}") from error


def solved(
    contents: Contents, progress: Callable[[int], object] | None = None
) -> tuple[Contents, float]:
    """Solve a grid afresh, and hold any parameters that it already has against the result.

    Returns the fresh contents, so that not even a tolerated deviation reaches a draw, and the
    largest relative deviation.
    """
    contents = _checked_grid(contents)
    rows, columns = contents.A.size, contents.axis.size
    fresh = np.empty((len(FIELDS), rows * columns))
    largest = 0.0
    for start in range(0, rows * columns, _PIECE):
        nodes = np.arange(start, min(start + _PIECE, rows * columns))
        fresh[:, start : start + _PIECE], deviation = check_nodes(contents, nodes)
        largest = max(largest, deviation)
        if progress:
            progress(nodes.size)
    parameters = dict(zip(FIELDS, fresh.reshape(-1, rows, columns), strict=True))
    return contents._replace(parameters=parameters), largest


def check_nodes(contents: Contents, nodes: Any) -> tuple[Floats, float]:
    """Fresh parameters of some nodes, a row for each field, and the stored ones' deviation."""
    row, column = np.divmod(nodes, contents.axis.size)
    A, second = contents.A[row], contents.axis[column]
    fresh = np.empty((row.size, len(FIELDS)))
    gap = _gap(contents.axis_name, A, second)
    solve_rows(A, gap, as_q(contents.statistics), as_weight(contents.weight), fresh)
    if not contents.parameters:
        return fresh.T, 0.0

    stored = np.stack([contents.parameters[name][row, column] for name in FIELDS], axis=1)
    # A logarithm is compared absolutely near 0, and subnormal numbers have few digits.
    floor = [1.0 if name == "log_S_m" else 1e-308 for name in FIELDS]
    with np.errstate(all="ignore"):
        deviation = np.abs(stored - fresh) / np.maximum(np.abs(fresh), floor)
    deviation = np.where(stored == fresh, 0.0, np.where(np.isnan(deviation), np.inf, deviation))
    node, field = np.unravel_index(np.argmax(deviation), deviation.shape)
    if deviation[node, field] > TOLERANCE:
        raise TableError(
            f"{FIELDS[field]}[{row[node]}, {column[node]}] (A={A[node]:g}, "
            f"{contents.axis_name}={second[node]:g}) is {float(stored[node, field])!r}, but a "
            f"fresh solve gives {float(fresh[node, field])!r}: a relative deviation of "
            f"{deviation[node, field]:.2g}"
        )
    return fresh.T, float(deviation[node, field])


def _gap(axis_name: str, A: Floats, second: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return A * (1 - second) if axis_name == "M" else np.zeros_like(A) + second


def gaps(contents: Contents) -> Floats:
    return _gap(contents.axis_name, contents.A[:, None], contents.axis)


def _checked_grid(contents: Contents) -> Contents:
    for name, axis in (("A", contents.A), (contents.axis_name, contents.axis)):
        if axis.ndim != 1 or not axis.size:
            raise ValueError(f"{name} has shape {axis.shape}: it must be a vector, and not empty")
        if not np.isfinite(axis).all():
            index = np.argmin(np.isfinite(axis))
            raise ValueError(f"{name}[{index}]={axis[index]} must be finite")
        if (falls := np.flatnonzero(axis[1:] <= axis[:-1])).size:
            index = falls[0] + 1
            raise ValueError(
                f"{name} must be strictly increasing, but {name}[{index}]={axis[index]} "
                f"follows {axis[index - 1]}"
            )
    # The domain's limits are monotonic along both axes, so two corners decide.
    for A in (contents.A[0], contents.A[-1]):
        M = contents.axis[-1] if contents.axis_name == "M" else 0.0
        law = CheckedLaw.from_ratios(A, M, contents.statistics, contents.weight)
        _require_tabulable(law)
    if contents.axis_name == "gap":
        _require_tabulable(
            CheckedLaw.from_physical(0.0, 1.0, -contents.axis[0], law.q, contents.weight)
        )
    return contents._replace(statistics=STATISTICS[law.q], weight=WEIGHTS[law.weight])


def _require_tabulable(law: CheckedLaw) -> None:
    if not law.in_first_domain:
        raise ValueError(
            f"the node with {law} is out of range: a table needs A from 1e-12 to 1e12, "
            "and fermions need A*(M - 1) <= 1e9"
        )
