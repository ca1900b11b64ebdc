"""Solve for the envelope over an (A, M) grid, and save it as a table."""

from __future__ import annotations

import argparse
import os

import numpy as np

from qstat import Table
from qstat._core.hadrons import formulas
from qstat._support.arrays import Floats
from qstat.cli import options
from qstat.cli.display.progress import progress
from qstat.table.defaults import write_defaults
from qstat.table.file import MAX_NODES

EXAMPLE = "precompute --A 0.1:100:50:log --M 0:0.99:20 --statistics bose -o pions.npz"
_AXIS = "FIRST:LAST:COUNT, the same with :log, or a list such as 1,2,5"


def axis(text: str) -> Floats:
    try:
        if ":" not in text:
            return np.array(options.numbers(text))
        first, last, count, *scale = text.lower().split(":")
        ends, nodes = np.array([float(first), float(last)]), options.count(count)
        if scale not in ([], ["log"], ["lin"]) or not np.isfinite(ends).all():
            raise ValueError
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is not {_AXIS}") from None
    if not 1 <= nodes <= MAX_NODES:
        raise argparse.ArgumentTypeError(f"COUNT is {nodes}: it must be from 1 to {MAX_NODES}")
    if scale != ["log"]:
        return np.linspace(ends[0], ends[1], nodes)
    if ends.min() <= 0:
        raise argparse.ArgumentTypeError(f"{text.strip()!r}: a log axis needs positive ends")
    # NumPy's geomspace rounds differently on different processors, and draws depend on the nodes.
    first_log, last_log = formulas.evaluate(formulas.LOG, [ends])[0]
    values: Floats = formulas.evaluate(formulas.EXP, [np.linspace(first_log, last_log, nodes)])[0]
    values[-1], values[0] = ends[1], ends[0]
    return values


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--A", type=axis, metavar="AXIS", help=f"the values of m/T, as {_AXIS}")
    add("--M", type=axis, metavar="AXIS", help="the values of mu/m, likewise (default: 0)")
    options.add_kind(add)
    add("--defaults", action="store_true", help="write qstat's own six tables to the folder -o")
    add("-o", "--output", required=True, metavar="FILE", help="the .npz file to write")


def run(args: argparse.Namespace) -> int:
    if args.defaults:
        if any(getattr(args, name) is not None for name in ("A", "M", "statistics", "weight")):
            raise ValueError("--defaults has its own grids: give it only -o FOLDER")
        os.makedirs(args.output, exist_ok=True)
        write_defaults(args.output)
        print(f"wrote the default tables to {args.output}")
        return 0
    if args.A is None or args.statistics is None:
        raise ValueError("a table needs --A and --statistics")
    M = np.zeros(1) if args.M is None else args.M
    with progress(args.A.size * M.size, "nodes") as advance:
        table = Table.precompute(
            args.A, M, statistics=args.statistics, weight=args.weight or "number", progress=advance
        )
    table.save(args.output)
    print(f"wrote {args.A.size} x {M.size} nodes to {args.output}")
    return 0
