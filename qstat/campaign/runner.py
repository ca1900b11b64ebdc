"""Running and resuming a campaign."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qstat._support.arguments import as_integer
from qstat._support.files import PathLike, require_space, tidy_on_signals
from qstat._support.threads import MAX_THREADS
from qstat.campaign.executors import Meter, connected, run_in_threads, run_on_dask, unmetered
from qstat.campaign.plan import Plan, PointPlan
from qstat.campaign.planner import Survey, read_plan
from qstat.campaign.shares import WHOLE, as_share, mark_planned, shares
from qstat.campaign.store.formats import FORMATS
from qstat.campaign.store.manifest import (
    Manifest,
    add_points_and_inputs,
    claim_folder,
    complete_folder,
    existing_manifest,
    input_path,
)
from qstat.campaign.store.shards import Receipt
from qstat.campaign.work import Task


@dataclass(frozen=True)
class Outcome:
    """The numbers of shards, or files of results, that `run` reports.

    Attributes
    ----------
    made : int
        The shards that this run wrote.
    kept : int
        The shards of this run's part of the campaign that were already there and intact.
    missing : int
        The shards that other tasks of a job array have yet to write.
    """

    made: int
    kept: int
    missing: int


def run(
    path: PathLike,
    out: PathLike,
    *,
    workers: int = 1,
    client: Any = None,
    shard: tuple[int, int] = (0, 1),
) -> Outcome:
    """Run a campaign, or resume it. The results do not depend on how it is run.

    Parameters
    ----------
    path
        The campaign's TOML file.
    out
        The folder for the results. It must be new or empty, or hold an earlier run of the same
        campaign.
    workers
        The number of this machine's cores to use.
    client
        A Dask ``Client``, or the address of a Dask scheduler, to use in place of this machine.
        Its workers must be able to reach `out`.
    shard
        For a job array: with ``(i, n)``, this call does only the part of task i out of n. Task
        numbers may run from 0 to n - 1, or from 1 to n. Once one task has started in `out`, the
        others check the parameters of only their own points.

    Returns
    -------
    Outcome
        The numbers of shards that were ``made``, were ``kept``, and are still ``missing``.

    Raises
    ------
    CampaignError
        If the file has an error, or the folder is another campaign's. Nothing is written then.
    """
    return execute(read_plan(path, out, shard), out, workers, client, shard, unmetered)


def prepare(survey: Survey, out: PathLike) -> None:
    """Make the folder without any shards, so that each task of a job array plans only its share."""
    folder = os.path.abspath(out)
    manifest = existing_manifest(folder, survey.plan)
    require_space(folder, bytes_needed(survey, folder, shares(survey.plan, WHOLE), manifest))
    mark_planned(manifest or claim_folder(folder, survey.plan), survey.digest)


@tidy_on_signals()  # also removes the temporary files of other threads
def execute(
    survey: Survey, out: PathLike, workers: int, client: Any, share: tuple[int, int], meter: Meter
) -> Outcome:
    workers = as_integer("workers", workers, 1, MAX_THREADS)
    if client is not None and workers != 1:
        raise ValueError("workers counts local cores, and cannot be combined with a Dask scheduler")
    plan, folder, mine = survey.plan, os.path.abspath(out), shares(survey.plan, share)
    manifest = existing_manifest(folder, plan, survey.manifest)
    require_space(folder, bytes_needed(survey, folder, mine, manifest))
    with connected(client) as cluster:
        manifest = manifest or claim_folder(folder, plan)
        if as_share(share) != WHOLE and not survey.manifest:
            mark_planned(manifest, survey.digest)
        add_points_and_inputs(folder, _points_with(plan, mine), survey.inputs)
        total = sum(
            len(point.span(i)) for point, own in zip(plan.points, mine, strict=True) for i in own
        )
        with meter(total) as advance:
            if cluster is None:
                made = run_in_threads(_tasks(manifest, mine), workers, advance)
            else:
                made = run_on_dask(_tasks(manifest, mine), cluster, advance)
    for index, own in enumerate(mine):
        if own:
            manifest.shards(index).sweep(own)
    return Outcome(made, sum(map(len, mine)) - made, _conclude(manifest))


def _points_with(plan: Plan, mine: list[range]) -> list[PointPlan]:
    return [point for point, own in zip(plan.points, mine, strict=True) if own]


def shard_bytes(survey: Survey, index: int, shard: int) -> int:
    """Estimate the size of a shard in bytes. For events, the estimate errs on the high side."""
    point = survey.plan.points[index]
    count = len(point.span(shard))
    return FORMATS[survey.plan.format].size(point, count * survey.row_counts[index], count)


def bytes_needed(survey: Survey, folder: str, mine: list[range], manifest: Manifest | None) -> int:
    """Estimate the disk space for the shards in `mine` and their inputs, less what is there."""
    inputs = {checksum for point in _points_with(survey.plan, mine) for checksum in point.inputs}
    needed = sum(
        os.path.getsize(survey.inputs[checksum])
        for checksum in inputs
        if not os.path.exists(input_path(folder, checksum))
    )
    for index, own in enumerate(mine):
        present = manifest.survey(index) if manifest and own else {}
        needed += sum(shard_bytes(survey, index, shard) for shard in own if shard not in present)
    return needed


def _tasks(manifest: Manifest, mine: list[range]) -> Iterator[Task]:
    for index, own in enumerate(mine):
        present, point = manifest.survey(index) if own else {}, manifest.plan.points[index]
        for shard in own:
            yield Task(
                manifest.folder, point, manifest.plan.format, shard, present.get(shard, set())
            )


def _conclude(manifest: Manifest) -> int:
    """Count the missing shards. If there are none, put every checksum into the manifest."""
    receipts: list[list[Receipt]] = []
    for index in range(len(manifest.plan.points)):
        shards, found = manifest.shards(index), []
        for shard, possible in manifest.survey(index).items():
            receipt = next(iter(possible)) if len(possible) == 1 else shards.match(shard, possible)
            found += [receipt] if receipt else []
        receipts.append(found)
    missing = sum(point.shards for point in manifest.plan.points) - sum(map(len, receipts))
    if not missing:
        complete_folder(manifest, receipts)
    return missing
