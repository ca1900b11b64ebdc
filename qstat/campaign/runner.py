"""Running and resuming a campaign."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from qstat._support.files import PathLike, require_space, tidy_on_signals
from qstat.campaign.executors import Meter, connected, run_in_threads, run_on_dask, unmetered
from qstat.campaign.plan import Plan, PointPlan
from qstat.campaign.planner import Survey, read_plan
from qstat.campaign.reports import FailedPoints, failure_lines, on_retired
from qstat.campaign.shares import WHOLE, as_share, mark_planned, shares
from qstat.campaign.store.folder import (
    add_points_and_inputs,
    adopt_plan,
    input_path,
    manifest_for,
    record,
    sweep,
)
from qstat.campaign.store.formats import FORMATS
from qstat.campaign.store.manifest import Manifest
from qstat.campaign.store.shards import Receipt
from qstat.campaign.work import Result, Task
from qstat.events import Events
from qstat.warnings import warn

#: Some points, each with the numbers of some of its shards.
Work = list[tuple[PointPlan, range]]


@dataclass(frozen=True)
class Outcome:
    """The numbers of shards, or files of results, that `run` reports.

    Attributes
    ----------
    made
        The shards that this run wrote.
    kept
        The shards of this run's part of the campaign that were already there and intact.
    missing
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
        campaign. Since that run, jobs and scanned values may have been added or removed.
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
        If the file has an error, or contradicts the folder. Nothing is written then. It is also
        raised at the end of a run in which some points failed, once all the others are finished.

    See Also
    --------
    load : Read the results.
    """
    return execute(path, out, workers, client, shard)


def execute(
    path: PathLike,
    out: PathLike,
    workers: int,
    client: Any,
    share: tuple[int, int],
    planning: Meter = unmetered,
    meter: Callable[[Plan], Meter] = lambda _: unmetered,
) -> Outcome:
    """Do what `run` does, and show the progress of planning and of the work."""
    if client is not None and workers != 1:
        raise ValueError("workers counts local cores, and cannot be combined with a Dask scheduler")
    share = as_share(share)
    is_alone = client is None and share == WHOLE
    survey = read_plan(path, out, share, planning, workers=workers, keeps_set_ups=is_alone)
    manifest, needed = foresee(survey, out, share)
    require_space(manifest.folder, needed)
    tally = _Tally(survey.set_ups)
    # A signal unwinds this block, which also removes the temporary files of other threads.
    with tidy_on_signals(), connected(client) as cluster:
        if manifest.differs_from(survey.manifest):
            manifest = adopt_plan(manifest.folder, survey.plan)
        if share != WHOLE and not survey.is_partial:
            mark_planned(manifest, survey.digest)
        work = _work(manifest, share)
        add_points_and_inputs(manifest.folder, [point for point, _ in work], survey.inputs, workers)
        total = sum(len(point.span(shard)) for point, own in work for shard in own)
        with meter(survey.plan)(total) as advance:
            if cluster is None:
                run_in_threads(tally.tasks(manifest, work), workers, advance, tally.note)
            else:
                run_on_dask(tally.tasks(manifest, work), cluster, advance, tally.note)
        for point, own in work:
            manifest.shards(point).sweep(own)
        missing = _conclude(manifest, tally.failures)
    # A point that failed in planning has no shards, so the first task of an array reports it.
    failed = [
        replace(point, failure=tally.failures.get(point.folder, point.failure))
        for point in manifest.plan.points
        if point.folder in tally.failures or (point.failure and not point.count and share[0] == 0)
    ]
    if failed:
        done = f"made {tally.made} shards and kept {tally.kept} in {os.fspath(out)}"
        raise FailedPoints("\n".join(failure_lines(failed)) + f"; the run {done}")
    return Outcome(tally.made, tally.kept, missing)


def prepare(survey: Survey, out: PathLike) -> None:
    """Make the folder without any shards, so that each task of a job array plans only its share."""
    manifest, needed = foresee(survey, out, WHOLE)
    require_space(manifest.folder, needed)
    mark_planned(adopt_plan(manifest.folder, survey.plan), survey.digest)


def foresee(survey: Survey, out: PathLike, share: tuple[int, int]) -> tuple[Manifest, int]:
    """Return the manifest that the folder will have, and about the bytes that a run will add."""
    manifest = manifest_for(os.path.abspath(out), survey.plan, survey.manifest)
    if not survey.is_partial:
        warn(on_retired(manifest.retired_with_results()))
    work = _work(manifest, share)
    needed = sum(
        os.path.getsize(survey.inputs[checksum])
        for checksum in {checksum for point, _ in work for checksum in point.inputs}
        if not os.path.exists(input_path(manifest.folder, checksum))
    )
    for point, own in work:
        present = manifest.survey(point) if survey.manifest else {}
        needed += shard_bytes(manifest.plan.format, point, (s for s in own if s not in present))
    return manifest, needed


def shard_bytes(format: str, point: PointPlan, shards: Iterable[int]) -> int:
    """Estimate the size of some shards. For events, the estimate errs on the high side."""
    counts = (len(point.span(shard)) for shard in shards)
    return sum(FORMATS[format].size(point, count * point.rows, count) for count in counts)


def _work(manifest: Manifest, share: tuple[int, int]) -> Work:
    points = zip(manifest.plan.points, shares(manifest.plan, share), strict=True)
    return [(point, own) for point, own in points if own]


@dataclass
class _Tally:
    """The source of a run's tasks, and the account of their results."""

    set_ups: dict[int, Events]  # from planning; each is let go with its point's last shard
    made: int = 0
    kept: int = 0
    failures: dict[str, str] = field(default_factory=dict)  # the causes, by the points' folders

    def tasks(self, manifest: Manifest, work: Work) -> Iterator[Task]:
        for point, own in work:
            present = manifest.survey(point)
            for shard in own:
                if point.folder in self.failures:
                    break
                receipts = present.get(shard, set())
                yield Task(manifest.folder, point, manifest.plan.format, shard, receipts)

    def note(self, task: Task, result: Result) -> None:
        if result.failure:
            self.failures.setdefault(task.point.folder, result.failure)
        elif result.is_new:
            self.made += 1
        else:
            self.kept += 1
        if task.shard == task.point.shards - 1:
            self.set_ups.pop(task.point.seed, None)


def _conclude(manifest: Manifest, failures: dict[str, str]) -> int:
    """Count the missing shards. Record any failures and, once all is done, every checksum."""
    complete: dict[str, list[Receipt]] = {}
    missing, is_done, has_news = 0, True, False
    for point in filter(lambda point: point.count, manifest.plan.points):
        shards, found = manifest.shards(point), []
        for shard, possible in manifest.survey(point).items():
            receipt = next(iter(possible)) if len(possible) == 1 else shards.match(shard, possible)
            found += [receipt] if receipt else []
        missing += point.shards - len(found)
        failure = failures.get(point.folder, point.failure if len(found) < point.shards else "")
        if len(found) == point.shards and not failure:
            complete[point.folder] = found
        is_done &= bool(failure) or point.folder in complete
        has_news |= failure != point.failure
    if has_news or (is_done and not complete.items() <= manifest.receipts.items()):
        record(manifest, complete, failures)
    if is_done:
        sweep(manifest)
    return missing
