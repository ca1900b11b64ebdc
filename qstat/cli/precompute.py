"""Solve for the envelope over an (A, M) grid or a campaign's points, and save it as a table."""

from __future__ import annotations

import argparse
import os

import numpy as np

from qstat import Table
from qstat._core.hadrons import formulas
from qstat._parameters import as_q, as_weight
from qstat._support.arrays import Floats
from qstat.cli import options
from qstat.cli.display.progress import progress
from qstat.table.covering import table_covering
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
    add(
        "campaign",
        nargs="?",
        metavar="CAMPAIGN",
        help="a campaign's TOML file, in place of --A and --M. The table covers the points that "
        "name it, or else all points. --statistics and --weight then choose among the points",
    )
    add("--A", type=axis, metavar="AXIS", help=f"the values of m/T, as {_AXIS}")
    add("--M", type=axis, metavar="AXIS", help="the values of mu/m, likewise (default: 0)")
    options.add_kind(add)
    add("--defaults", action="store_true", help="write qstat's own six tables to the folder -o")
    add("-o", "--output", required=True, metavar="FILE", help="the .npz file to write")


def run(args: argparse.Namespace) -> int:
    if args.defaults:
        others = ("campaign", "A", "M", "statistics", "weight")
        if any(getattr(args, name) is not None for name in others):
            raise ValueError("--defaults has its own grids: give it only -o FOLDER")
        os.makedirs(args.output, exist_ok=True)
        write_defaults(args.output)
        print(f"wrote the default tables to {args.output}")
        return 0
    if args.campaign is not None:
        return _for_campaign(args)
    if args.A is None or args.statistics is None:
        raise ValueError("a table needs --A and --statistics, or a campaign file")
    M = np.zeros(1) if args.M is None else args.M
    with progress(args.A.size * M.size, "nodes") as advance:
        table = Table.precompute(
            args.A, M, statistics=args.statistics, weight=args.weight or "number", progress=advance
        )
    table.save(args.output)
    print(f"wrote {args.A.size} x {M.size} nodes to {args.output}")
    return 0


def _for_campaign(args: argparse.Namespace) -> int:
    from qstat.campaign import tables  # on use, to keep start-up short

    if args.A is not None or args.M is not None:
        raise ValueError("a campaign file chooses the grid: give it neither --A nor --M")
    if os.path.realpath(args.output) == os.path.realpath(args.campaign):
        raise ValueError(f"-o {args.output!r} would overwrite the campaign file")
    needs, unserved = tables.needs_of(args.campaign)
    if not needs:
        raise ValueError(
            f"no point of {args.campaign!r} can use a table: each makes events, or has "
            f"{tables.WITHOUT_TABLE}"
        )
    chosen = needs
    if args.statistics is not None:
        chosen = [need for need in chosen if need.law.q == as_q(args.statistics)]
    if args.weight is not None:
        chosen = [need for need in chosen if need.law.weight == as_weight(args.weight)]
    if not chosen:
        raise ValueError(f"no point of {args.campaign!r} needs a table of that kind")

    served = tables.served_by(args.output, chosen, args.campaign)
    table = table_covering([need.law for need in served])
    table.save(args.output)
    rows, columns = table.M.shape
    print(f"wrote {rows} x {columns} nodes to {args.output}, for {len(served)} of the points")
    if unserved:
        print(f"no table can serve {unserved} of the points: they have {tables.WITHOUT_TABLE}")
    if not tables.naming(args.output, served):
        print("to use the table, name it in the key `table` of their jobs")
    else:
        own = {need.table for need in served}
        for other in dict.fromkeys(need.table for need in needs):
            if other and other not in own:
                print(f"for a further table, run: {tables.command(args.campaign, other)}")
    return 0
