"""Check a table against a fresh solve, or a campaign's results by their checksums and fit."""

from __future__ import annotations

import argparse
import os

from qstat import Table
from qstat.campaign.reports import on_retired, one_of_each_kind
from qstat.campaign.store.folder import has_input, input_path
from qstat.campaign.store.manifest import read_manifest
from qstat.cli.display.progress import progress
from qstat.table.check import TOLERANCE, blaming, solved
from qstat.table.file import parse, read_bytes
from qstat.warnings import warn

EXAMPLE = "verify pions.npz"
_NAMED = 3  # faulty shards of a point


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="an .npz table, or a campaign's folder")


def run(args: argparse.Namespace) -> int:
    return _campaign(args.path) if os.path.isdir(args.path) else _table(args.path)


def _table(path: str) -> int:
    with blaming(path):
        stored = parse(read_bytes(path))
        nodes = stored.A.size * stored.axis.size
        with progress(nodes, "nodes") as advance:
            fresh, deviation = solved(stored, advance)
    print(Table(fresh))
    print(
        f"all {nodes} nodes agree with a fresh solve: the largest deviation is {deviation:.2g} "
        f"(relative; {TOLERANCE:g} is allowed)"
    )
    return 0


def _campaign(folder: str) -> int:
    from qstat.campaign.verify import verify_point  # it imports SciPy

    manifest = read_manifest(folder)
    points = manifest.plan.points
    with progress(sum(point.count for point in points), "draws") as advance:
        verdicts = [verify_point(manifest, point, advance) for point in points]
    warn(one_of_each_kind(verdict.point for verdict in verdicts))
    warn(on_retired(manifest.retired_with_results()))
    for verdict in verdicts:
        faults = [
            f"{len(names)} of {verdict.point.shards} shards {kind} "
            f"({', '.join(names[:_NAMED])}{', ...' * (len(names) > _NAMED)})"
            for kind, names in (
                ("missing", verdict.missing),
                ("damaged", verdict.damaged),
                ("wrong in the manifest", verdict.misrecorded),
            )
            if names
        ]
        if verdict.has_failed:
            faults.append(f"failed ({verdict.point.failure})")
        state = "complete" if verdict.point.count else "no events, as its surface is empty"
        line = f"{verdict.point.label}: {'; '.join(faults) or state}"
        if verdict.p_value is not None:
            line += f"; {'fits' if verdict.fits else 'DOES NOT FIT'} (p = {verdict.p_value:.2g})"
        print(line)
    bad_inputs = [checksum for checksum in manifest.inputs if not has_input(folder, checksum)]
    for checksum in bad_inputs:
        print(f"the input file {input_path(folder, checksum)} is missing or damaged")
    sound = sum(verdict.is_sound for verdict in verdicts)
    print(f"{sound} of {len(points)} points are sound")
    return 0 if sound == len(points) and not bad_inputs else 1
