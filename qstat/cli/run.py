"""Run or resume a campaign that a TOML file describes."""

from __future__ import annotations

import argparse
import logging
import re
from functools import partial

from tqdm import tqdm

from qstat._support.files import require_space
from qstat.campaign.executors import Meter
from qstat.campaign.plan import EVENTS, Plan
from qstat.campaign.planner import Survey, read_plan
from qstat.campaign.reports import FailedPoints, failure_lines
from qstat.campaign.runner import execute, foresee, prepare, shard_bytes
from qstat.campaign.shares import WHOLE
from qstat.campaign.tables import WITHOUT_TABLE, can_use_table
from qstat.cli.display.progress import progress
from qstat.cli.display.streams import say

EXAMPLE = "run campaign.toml --out results --workers 2"


def share(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not match or int(match[1]) > int(match[2]) or not int(match[2]):
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is not I/N, with I from 0 to N")
    return int(match[1]), int(match[2])


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the campaign's TOML file")
    add("-o", "--out", metavar="DIR", help="the folder of the results; the same command resumes it")
    add("--workers", type=int, default=1, metavar="N", help="cores of this machine to use")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler (needs the dask extra)")
    add(
        "--shard",
        type=share,
        default=WHOLE,
        metavar="I/N",
        help="be task I of N, counted from 0 or 1",
    )
    add("--prepare", action="store_true", help="check the file and start the folder, for --shard")
    add("--dry-run", action="store_true", help="check the file, show the plan and write nothing")


def run(args: argparse.Namespace) -> int:
    if args.out is None and not args.dry_run:
        raise ValueError("give the campaign's folder with --out DIR")
    if args.prepare and (args.dry_run or args.scheduler or args.shard != WHOLE):
        raise ValueError("--prepare cannot be combined with --dry-run, --scheduler or --shard")
    planning = partial(progress, unit="points", title="planning")
    if args.prepare or args.dry_run:
        survey = read_plan(args.file, args.out, WHOLE, planning, workers=args.workers)
        points = survey.plan.points
        if failed := [point for point in points if point.failure]:
            for line in failure_lines(failed):
                say("warning", line)
        if args.dry_run:
            _describe(survey, args.out, args.shard)
        else:
            prepare(survey, args.out)
            shards = sum(point.shards for point in points)
            print(f"{args.out} is ready for {shards} shards of {len(points)} points")
        return 0
    if args.scheduler:
        logging.disable(logging.ERROR)  # Dask logs tracebacks of what is then raised anyway
    try:
        done = execute(
            args.file, args.out, args.workers, args.scheduler, args.shard, planning, _meter
        )
    except FailedPoints as error:
        for line in str(error).splitlines():
            say("error", line)
        return 1
    state = f"{done.missing} shards are left to other tasks" if done.missing else "it is complete"
    print(f"made {done.made} shards and kept {done.kept} in {args.out}; {state}")
    return 0


def _meter(plan: Plan) -> Meter:
    of_events = all(point.quantity == EVENTS for point in plan.points)
    return partial(progress, unit="events" if of_events else "draws")


def _describe(survey: Survey, out: str | None, share: tuple[int, int]) -> None:
    def size(count: int) -> str:
        return str(tqdm.format_sizeof(count, "B"))

    points, total = survey.plan.points, 0
    print(f"{'count':>16} {'shards':>8} {'bytes':>8}  point")
    for point in points:
        needed = shard_bytes(survey.plan.format, point, range(point.shards))
        print(
            f"{point.count:16} {point.shards:8} {size(needed):>8}  {point.label}: {point.quantity}"
        )
        total += needed
    shards = sum(point.shards for point in points)
    print(f"{len(points)} points, {shards} shards, about {total} bytes ({size(total)})")
    if unused := sum("table" in p.parameters and not can_use_table(p.parameters) for p in points):
        print(f"no table can serve {unused} of the points that name one: they have {WITHOUT_TABLE}")
    if out is not None:
        _, needed = foresee(survey, out, share)
        print(f"this run would write about {size(needed)} to {out}", flush=True)
        require_space(out, needed)
