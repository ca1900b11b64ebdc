"""Reading what a campaign made."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import MemoryAdvice
from qstat._support.extras import import_extra
from qstat._support.files import PathLike
from qstat.campaign.plan import EVENTS, CampaignError, PointPlan
from qstat.campaign.store.manifest import Manifest, read_manifest
from qstat.campaign.store.shards import Receipt, Shards


def load(folder: PathLike, *, retired: bool = False) -> list[Point]:
    """List the points of a campaign, in the order of its TOML file. No results are read yet.

    Parameters
    ----------
    folder
        The folder that `run` wrote.
    retired
        Whether to list, after the others, the points that an earlier run made and that the TOML
        file no longer asks for.
    """
    manifest = read_manifest(os.path.abspath(folder))
    points = [*manifest.plan.points, *(manifest.retired_with_results() if retired else ())]
    return [Point(manifest, point) for point in points]


class Point:
    """The results of one job of a campaign at one set of parameters. `load` returns them.

    Attributes
    ----------
    name
        The name of the job.
    label
        The name followed by the scanned values, which tells the points of a job apart.
    parameters
        The parameters of the distribution or of the source, as plain numbers and names.
    units
        The units of the parameters and of the results.
    quantity
        What was drawn: ``"momentum"``, ``"four_momentum"``, ``"kinetic_energy"`` or ``"events"``.
    count
        The number of draws or events. It is 0 if the point's surface is empty or unusable.
    seed
        The seed that gives the same numbers if it is passed to `Sampler` or `generate` as ``rng``.
    """

    name: str
    label: str
    parameters: dict[str, Any]
    units: dict[str, str]
    quantity: str
    count: int
    seed: int

    def __init__(self, manifest: Manifest, plan: PointPlan) -> None:
        self._shards, self._recorded = manifest.shards(plan), manifest.recorded(plan)
        self._plan = plan
        self.name, self.label, self.quantity = plan.name, plan.label, plan.quantity
        self.parameters, self.units = copy.deepcopy(plan.parameters), plan.units
        self.count, self.seed = plan.count, plan.seed

    @property
    def failure(self) -> str | None:
        """Why the point could not be made, or None if it has not failed."""
        return self._plan.failure or None

    @property
    def files(self) -> list[str]:
        """The paths of the shards, the files that hold the results, in order."""
        return [self._shards.path(shard) for shard in range(self._plan.shards)]

    @MemoryAdvice("read it in pieces, from its files or with to_dask()")
    def read(self) -> NDArray[Any]:
        """Read all draws or hadrons into one array, and check each shard against its checksum.

        Raises
        ------
        CampaignError
            If the point has failed, or a shard is missing or damaged.
        """
        receipts = self._receipts()
        return _assemble(self._shards, dict(enumerate(receipts)))

    def to_dask(self) -> Any:
        """Return the results as a lazy Dask array, with one chunk for each shard.

        A shard is checked when it is read. This needs qstat's optional dependencies ``[dask]``.
        """
        array = import_extra("dask.array", "dask")
        receipts, plan = self._receipts(), self._plan
        if not receipts:
            return array.from_array(self.read())
        chunks = (tuple(possible[0].rows for possible in receipts), *((n,) for n in plan.row_shape))
        return array.map_blocks(
            partial(_read_block, _Blocks(self._shards, receipts)),
            chunks=chunks,
            meta=np.empty((0, *plan.row_shape), self._shards.dtype),
            dtype=self._shards.dtype,
        )

    def _receipts(self) -> list[list[Receipt]]:
        present = self._shards.survey(self._recorded)
        if self.failure and not 0 < self._plan.shards == len(present):
            raise CampaignError(f"{self.label} has failed: {self.failure}")
        if missing := [shard for shard in range(self._plan.shards) if shard not in present]:
            raise CampaignError(
                f"{self.label} is incomplete: {len(missing)} of {self._plan.shards} shards are "
                f"missing, such as {self._shards.path(missing[0])!r}; run the campaign again"
            )
        found = [self._shards.sized(shard, receipts) for shard, receipts in present.items()]
        for shard, possible in enumerate(found):
            rows = {receipt.rows for receipt in possible}
            planned = self.quantity == EVENTS or rows == {len(self._plan.span(shard))}
            if len(rows) != 1 or not planned:
                raise _damaged(self._shards, shard)
        return found

    def __repr__(self) -> str:
        return f"<Point {self.label}: {self.count} of {self.quantity}>"


def _damaged(shards: Shards, shard: int) -> CampaignError:
    return CampaignError(
        f"{shards.point.label} is damaged: {shards.path(shard)!r} does not match its checksum; "
        "run the campaign again"
    )


def _checked_pieces(shards: Shards, shard: int, receipts: list[Receipt]) -> Iterator[NDArray[Any]]:
    if not shards.match(shard, receipts):
        raise _damaged(shards, shard)
    rows = 0
    for piece in shards.read(shard):
        rows += len(piece)
        if rows > receipts[0].rows:
            break
        yield piece
    if rows != receipts[0].rows:
        raise _damaged(shards, shard)


def _assemble(shards: Shards, receipts: dict[int, list[Receipt]]) -> NDArray[Any]:
    rows = sum(possible[0].rows for possible in receipts.values())
    out, start = np.empty((rows, *shards.point.row_shape), shards.dtype), 0
    for shard, possible in receipts.items():
        for piece in _checked_pieces(shards, shard, possible):
            out[start : start + len(piece)] = piece
            start += len(piece)
    return out


class _Blocks:
    """The shards and their receipts, wrapped so that Dask does not search them for keys."""

    def __init__(self, shards: Shards, receipts: list[list[Receipt]]) -> None:
        self.shards, self.receipts = shards, receipts


def _read_block(blocks: _Blocks, block_id: tuple[int, ...] = ()) -> NDArray[Any]:
    return _assemble(blocks.shards, {block_id[0]: blocks.receipts[block_id[0]]})
