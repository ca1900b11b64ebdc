"""From a campaign file to a plan, with every point checked before any work starts.

Planning has two steps. The first checks each point's values, which is quick. The second sets up
the events of each point that the folder's manifest does not describe yet, in several threads.
"""

from __future__ import annotations

import hashlib
import json
import os
import threading
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from qstat._support.arguments import as_choice, as_integer, as_real
from qstat._support.files import PathLike
from qstat._support.threads import MAX_THREADS, map_in_threads
from qstat._version import __version__
from qstat.campaign.executors import Advance, Meter, unmetered
from qstat.campaign.inputs import Inputs
from qstat.campaign.jobs import laws, sources
from qstat.campaign.jobs.scans import Request, blaming, requests_of, shortened
from qstat.campaign.plan import (
    EVENTS,
    MAX_COUNT,
    MAX_SHARD_SIZE,
    MAX_SHARDS,
    NO_EVENTS,
    CampaignError,
    Plan,
    PointPlan,
    folder_name,
    point_seed,
    with_warnings,
)
from qstat.campaign.plan.toml import as_count, check_keys, read_document, required
from qstat.campaign.reports import one_of_each_kind
from qstat.campaign.shares import WHOLE, as_share, digest_of, is_marked, shares
from qstat.campaign.store.folder import existing_manifest
from qstat.campaign.store.formats import FORMATS
from qstat.campaign.store.manifest import Manifest
from qstat.campaign.tables import on_points_outside
from qstat.events.output import MAX_EVENTS, Events
from qstat.events.sources import NoCells
from qstat.warnings import CampaignWarning, Remarks, labelled, warn

_DEFAULT_SHARD_SIZE = 10_000_000
_MOST_BAD_AT_FIRST = 20  # if so many surfaces fail before any works, the campaign file is at fault
_MOST_KEPT_BYTES = 5e8  # for the set-ups that are kept from planning for the run


@dataclass
class Survey:
    """A plan, with the facts that are known only on the machine that has the campaign file."""

    plan: Plan
    inputs: dict[str, str]  # the path of each input file of the checked points, by its checksum
    digest: str  # a hash of the campaign file's contents
    manifest: Manifest | None  # of the folder, as it was when planning began
    is_partial: bool  # whether only one share's points were checked
    set_ups: dict[int, Events]  # by seed; while one is held here, `draws.set_up` finds it again


def read_plan(
    path: PathLike,
    out: PathLike | None = None,
    share: tuple[int, int] = WHOLE,
    meter: Meter = unmetered,
    *,
    workers: int = 1,
    keeps_set_ups: bool = False,
) -> Survey:
    """Read and check a campaign file. If `out` is marked as planned, check only this `share`."""
    workers, share = as_integer("workers", workers, 1, MAX_THREADS), as_share(share)
    inputs, place = Inputs(path), repr(os.fspath(path))
    with blaming(place):
        document = read_document(path)
        check_keys(document, ("seed", "format", "shard_size", "job"), "a campaign")
        jobs: Any = document.get("job")
        for job in jobs if isinstance(jobs, list) else ():
            if isinstance(job, dict):
                sources.expand_patterns(job, inputs.home)
        seed = as_integer("seed", required(document, "seed"), 0, 2**256)
        size = as_count(
            "shard_size", document.get("shard_size", _DEFAULT_SHARD_SIZE), MAX_SHARD_SIZE
        )
        format = as_choice("format", document.get("format", "npy"), tuple(FORMATS))
        requests, digest = requests_of(jobs), digest_of(document)
    FORMATS[format].require()

    manifest = None if out is None else existing_manifest(os.path.abspath(out))
    planner = _Planner(seed, size, format, inputs, _MOST_KEPT_BYTES * keeps_set_ups)
    points: dict[int, PointPlan] = {}
    if manifest:
        planner.known = {point.request: point for point in manifest.plan.all_points}
        if share != WHOLE and is_marked(manifest, digest):
            owned = zip(manifest.plan.points, shares(manifest.plan, share), strict=True)
            points = {i: point for i, (point, own) in enumerate(owned) if point.count and not own}
    unchecked = {i: request for i, request in enumerate(requests) if i not in points}
    with blaming(place), meter(len(unchecked)) as advance:
        points |= planner.points_for(unchecked, workers, advance)
        ordered = tuple(points[index] for index in range(len(requests)))
        _check_together(requests, ordered)
        is_partial = len(unchecked) < len(requests)
        # One share's count would mislead, and the run that marked the folder has given the whole.
        outside = [] if is_partial else on_points_outside(path, requests, ordered, inputs.locate)
        inputs.require_unchanged()
    warn(planner.remarks + one_of_each_kind(points[index] for index in unchecked) + outside)
    plan = Plan(seed, format, ordered, _least_version(jobs, ordered))
    return Survey(plan, inputs.paths, digest, manifest, is_partial, planner.set_ups)


def _least_version(jobs: list[dict[str, Any]], points: tuple[PointPlan, ...]) -> int:
    guessed = any("surface" in job and "surface_format" not in job for job in jobs)
    drawn = (laws.law_of(point.parameters) for point in points if point.quantity != EVENTS)
    return 2 if guessed or not all(law.in_first_domain for law in drawn) else 1


def _check_together(requests: list[Request], points: tuple[PointPlan, ...]) -> None:
    """Refuse repeated points, too many shards, and options with which no surface works."""
    pairs = list(zip(requests, points, strict=True))
    if unplanned := [
        (request, point) for request, point in pairs if point.failure and not point.count
    ]:
        sound = {request.series for request, point in pairs if point.count}
        for request, point in unplanned:
            if request.series not in sound:
                raise _fault(request, point.failure)
    seeds, shards = set(), 0
    for request, point in pairs:
        shards += point.shards
        if point.seed in seeds:
            raise _fault(request, "the scan has this point twice")
        if shards > MAX_SHARDS:
            many = f"the plan has {shards} shards or more, and the limit is {MAX_SHARDS}"
            raise _fault(request, f"{many}: raise shard_size")
        seeds.add(point.seed)


def _fault(request: Request, cause: str) -> CampaignError:
    return CampaignError(f"{request.place}: {cause}")


@dataclass
class _Planner:
    seed: int
    shard_size: int
    format: str
    inputs: Inputs
    room: float  # the bytes that are left for `set_ups`
    known: dict[str, PointPlan] = field(default_factory=dict)  # the manifest's points, by request
    sound: set[tuple[str, str]] = field(default_factory=set)  # the series with a good surface
    set_ups: dict[int, Events] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=list)  # on particle tables, which points share

    def __post_init__(self) -> None:
        self._sources = sources.Sources(self.inputs.register, self.inputs.locate)
        self._failures: Counter[tuple[str, str]] = Counter()
        self._turn = threading.Lock()

    def points_for(
        self, requests: dict[int, Request], workers: int, advance: Advance
    ) -> dict[int, PointPlan]:
        """Plan some of the campaign's points. Both dicts have the points' indices as keys."""
        names = (name for each in requests.values() for name in sources.surface_names(each.values))
        self.inputs.hash_ahead(names, workers)
        points, pending = {}, []
        for index, request in requests.items():
            with blaming(request.place):
                points[index] = point = self._outline(index, request)
            if point.quantity == EVENTS and point.request not in self.known:
                pending.append(index)
            else:
                if point.count:
                    self.sound.add(request.series)
                    self._check_format(point)
                advance(1)

        def complete(index: int) -> None:
            with blaming(requests[index].place):
                points[index] = self._completed(points[index], requests[index])
            if points[index].count:
                self._check_format(points[index])
            with self._turn:
                advance(1)

        map_in_threads(complete, pending, workers)
        return points

    def _outline(self, index: int, request: Request) -> PointPlan:
        """Check a point's values. A new point of events still needs `_completed` afterwards."""
        values, of_events = request.values, request.kind in sources.KEYS
        if "hadrons" not in values:
            most = MAX_EVENTS if of_events else MAX_COUNT
            count = as_count("count", required(values, "count"), most)
        elif "count" in values:
            raise ValueError("give either count or hadrons, not both")
        else:
            count = 0
        size = as_count("shard_size", values.get("shard_size", self.shard_size), MAX_SHARD_SIZE)
        names = request.name, request.label, folder_name(index, request.name)
        if not of_events:
            quantity, parameters = laws.plan(request.kind, values, self.inputs.register)
            point = PointPlan(*names, quantity, parameters, count, size, seed=0)
            point = self._sealed(point, laws.remarks_on(parameters))
            laws.draw_function(point, self.inputs.locate, 0)(0)
            return point

        parameters, remarks = self._sources.parameters(request.kind, values)
        self.remarks += labelled(request.label, remarks)
        hadrons = as_real("hadrons", values["hadrons"]) if "hadrons" in values else None
        asked = [__version__, self.seed, request.name, parameters, count, hadrons, size]
        asked += ["shard_size" in values, sources.surface_names(values)]
        digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()[:32]
        if known := self.known.get(digest):
            return replace(known, label=request.label, folder=names[2])
        return PointPlan(*names, EVENTS, parameters, count, size, seed=0, request=digest)

    def _completed(self, point: PointPlan, request: Request) -> PointPlan:
        """Set up a point's events, to learn their size, their number and any warnings."""
        values = request.values
        try:
            found = self._sources.measure(point.parameters, values.get("hadrons"))
        except NoCells:
            remark = CampaignWarning("the surface has no cells, so this point has no events")
            return self._without_events(point, request, [remark])
        except ValueError as error:
            with self._turn:
                self._failures[request.series] += 1
                is_hopeless = self._failures[request.series] >= _MOST_BAD_AT_FIRST
            if "surface" not in request.scanned or (
                is_hopeless and request.series not in self.sound
            ):
                raise
            return replace(self._without_events(point, request, []), failure=shortened(str(error)))
        size = point.shard_size
        if "shard_size" not in values:  # the campaign's own shard_size counts hadrons
            size = max(int(size / max(found.hadrons, 1)), 1)
        point = replace(point, parameters=found.parameters, count=found.needed or point.count)
        point = self._sealed(replace(point, shard_size=size, rows=found.hadrons), found.remarks)
        with self._turn:
            self.sound.add(request.series)
            if found.events is not None and found.bytes <= self.room:
                self.set_ups[point.seed], self.room = found.events, self.room - found.bytes
        return point

    def _without_events(self, point: PointPlan, request: Request, remarks: Remarks) -> PointPlan:
        parameters = point.parameters | {NO_EVENTS: sources.surface_names(request.values)}
        return self._sealed(replace(point, parameters=parameters, count=0), remarks)

    def _sealed(self, point: PointPlan, remarks: Remarks) -> PointPlan:
        """Give a point the seed that follows from its final parameters, and its warnings."""
        seed = point_seed(self.seed, point.name, point.quantity, point.parameters)
        return with_warnings(replace(point, seed=seed), remarks)

    def _check_format(self, point: PointPlan) -> None:
        FORMATS[self.format].check(point, self.inputs.locate)
