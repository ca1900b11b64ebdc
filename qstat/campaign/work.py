"""The task of making one shard, in a thread, on a Dask worker or in a job array."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import NDArray

from qstat._version import STREAM_VERSION
from qstat.campaign.jobs.draws import pieces_of
from qstat.campaign.plan import CampaignError, PointPlan
from qstat.campaign.plan.versions import FORMAT_VERSION
from qstat.campaign.store.folder import input_path
from qstat.campaign.store.manifest import NAME
from qstat.campaign.store.shards import Receipt, Shards


class Task(NamedTuple):
    folder: str
    point: PointPlan
    format: str
    shard: int
    receipts: set[Receipt]
    stream_version: int = STREAM_VERSION
    format_version: int = FORMAT_VERSION  # of the qstat that made the task

    @property
    def size(self) -> int:
        return len(self.point.span(self.shard))


class Result(NamedTuple):
    is_new: bool  # whether the shard was written just now
    failure: str = ""  # why the shard cannot be made


def perform(task: Task, advance: Callable[[int], object] = lambda _: None) -> Result:
    """Make a shard unless it exists and matches a receipt.

    A fault of the point is returned. One that would stop any point, such as a full disk, is raised.
    """
    if task.stream_version != STREAM_VERSION:
        raise CampaignError(
            f"a worker has stream version {STREAM_VERSION}, and the campaign "
            f"{task.stream_version}: install the same qstat everywhere"
        )
    if task.format_version > FORMAT_VERSION:
        raise CampaignError("a worker has an older qstat: install the same qstat everywhere")
    shards = Shards(task.folder, task.point, task.format)
    if shards.match(task.shard, task.receipts):
        advance(task.size)
        return Result(False)
    if not os.path.isfile(os.path.join(task.folder, NAME)):
        raise CampaignError(f"a worker cannot see {task.folder!r}: it must be on a shared disk")

    locate = partial(input_path, task.folder)

    def pieces() -> Iterator[NDArray[Any]]:
        for size, rows in pieces_of(task.point, task.point.span(task.shard), locate):
            yield rows
            advance(size)

    try:
        shards.write(task.shard, pieces(), locate)
    except CampaignError as error:
        raise CampaignError(f"{task.point.label}: {error}") from error
    except (ValueError, MemoryError) as error:  # such as an event that its afterburner would refuse
        return Result(False, str(error) or "out of memory")
    return Result(True)
