"""From a campaign file to a plan, with every point checked before any work starts."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from qstat._support.arguments import as_choice, as_integer
from qstat._support.files import PathLike
from qstat.campaign.executors import Advance, Meter, unmetered
from qstat.campaign.jobs import gases, laws, sources
from qstat.campaign.plan import (
    EVENTS,
    MAX_COUNT,
    MAX_POINTS,
    MAX_SHARD_SIZE,
    MAX_SHARDS,
    QUANTITIES,
    CampaignError,
    Plan,
    PointPlan,
    folder_name,
    point_seed,
)
from qstat.campaign.plan.toml import as_count, as_text, check_keys, read_document, required
from qstat.campaign.shares import WHOLE, as_share, digest_of, planned_manifest, shares
from qstat.campaign.store.formats import FORMATS, input_checksum
from qstat.campaign.store.manifest import Manifest
from qstat.events.output import MAX_EVENTS
from qstat.warnings import Remarks, labelled, warn

_DEFAULT_SHARD_SIZE = 10_000_000
_LONGEST_MESSAGE = 2000
_EVERY_JOB = ("name", "count", "shard_size")
_KEYS = {**laws.KEYS, **sources.KEYS}
_NOT_SCANNED = (*_EVERY_JOB, "hadrons", "source", *gases.LISTS, "collision", "columns", "quantity")


@dataclass
class Survey:
    """A plan, with the facts that are known only on the machine that has the campaign file.

    Points that were taken from `manifest` have no entry in `inputs`, and NaN in `row_counts`.
    """

    plan: Plan
    inputs: dict[str, str]  # the path of each input file, by its checksum
    row_counts: list[float]  # for each point, the rows that a draw or an event gives
    digest: str  # a hash of the campaign file's contents
    manifest: Manifest | None


def read_plan(
    path: PathLike,
    out: PathLike | None = None,
    share: tuple[int, int] = WHOLE,
    meter: Meter = unmetered,
) -> Survey:
    """Read and check a campaign file. If `out` is marked as planned, check only this `share`."""
    home = os.path.dirname(os.path.abspath(path))
    with _blaming(repr(os.fspath(path))):
        document = read_document(path)
        check_keys(document, ("seed", "format", "shard_size", "job"), "a campaign")
        jobs: Any = document.get("job")
        for job in jobs if isinstance(jobs, list) else ():
            if isinstance(job, dict):
                sources.expand_patterns(job, home)
        digest, manifest = digest_of(document), None
    if out is not None and as_share(share) != WHOLE:
        manifest = planned_manifest(os.path.abspath(out), digest)
    with _blaming(repr(os.fspath(path))):
        planner = _Planner(
            home,
            as_integer("seed", required(document, "seed"), 0, 2**256),
            as_count("shard_size", document.get("shard_size", _DEFAULT_SHARD_SIZE), MAX_SHARD_SIZE),
        )
        if manifest:
            owned = zip(manifest.plan.points, shares(manifest.plan, share), strict=True)
            planner.settled = {i: point for i, (point, own) in enumerate(owned) if not own}
        format = as_choice("format", document.get("format", "npy"), tuple(FORMATS))
        if not (jobs and isinstance(jobs, list) and all(isinstance(job, dict) for job in jobs)):
            raise ValueError("it needs at least one section headed [[job]]")
        with meter(_count_points(jobs) - len(planner.settled)) as advance:
            for number, job in enumerate(jobs, 1):
                name = job.get("name")
                with _blaming(f"job {name!r}" if isinstance(name, str) else f"job number {number}"):
                    planner.add_job(job, advance)
        for index, point in enumerate(planner.points):
            locate = None if index in planner.settled else planner.inputs.__getitem__
            FORMATS[format].check(point, locate)
    FORMATS[format].require()
    guessed = any("surface" in job and "surface_format" not in job for job in jobs)
    drawn = (laws.law_of(point) for point in planner.points if point.quantity != EVENTS)
    is_later = guessed or not all(law.in_first_domain for law in drawn)
    plan = Plan(planner.seed, format, tuple(planner.points), 2 if is_later else 1)
    return Survey(plan, planner.inputs, planner.row_counts, digest, manifest)


def _count_points(jobs: list[dict[str, Any]]) -> int:
    total = sum(math.prod(map(len, _scans_of(job).values())) for job in jobs)
    if total > MAX_POINTS:
        many = total if total < 10**18 else "more than 1e18"
        raise ValueError(f"the plan would have {many} points, and the limit is {MAX_POINTS}")
    return total


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        message = f"{place}: {error}" if place else str(error)
        if len(message) > _LONGEST_MESSAGE:  # the message quotes a huge value
            message = f"{message[:300]} ... {message[-300:]}"
        raise CampaignError(message) from None


@dataclass
class _Planner:
    home: str  # the campaign file's folder, where relative paths start
    seed: int
    shard_size: int
    points: list[PointPlan] = field(default_factory=list)
    row_counts: list[float] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)
    settled: dict[int, PointPlan] = field(default_factory=dict)  # already checked, by index
    _checksums: dict[str, str] = field(default_factory=dict)
    _names: set[str] = field(default_factory=set)
    _seeds: set[int] = field(default_factory=set)
    _shards: int = 0

    def __post_init__(self) -> None:
        self._sources = sources.Sources(self._input, self.inputs.__getitem__)

    def add_job(self, job: dict[str, Any], advance: Advance) -> None:
        kind = _kind_of(job)
        name = as_text("name", required(job, "name"))
        if name in self._names:
            raise ValueError("another job has the same name")
        self._names.add(name)
        scans = _scans_of(job)
        if empty := [key for key, values in scans.items() if not values]:
            raise ValueError(f"{empty[0]} is an empty list")
        for values in itertools.product(*scans.values()):
            if point := self.settled.get(len(self.points)):
                self.points.append(point)
                self.row_counts.append(math.nan)
                continue
            scanned = dict(zip(scans, values, strict=True))
            where = ", ".join(f"{key}={value!r}" for key, value in scanned.items())
            label = (name if name.isprintable() else repr(name)) + (f" [{where}]" if where else "")
            with _blaming(where and f"at {where}"):
                remarks = self._add_point(kind, name, label, job | scanned)
            warn(labelled(label, remarks))
            advance(1)

    def _add_point(self, kind: str, name: str, label: str, values: dict[str, Any]) -> Remarks:
        of_events = "source" in _KEYS[kind]
        if "hadrons" not in values:
            most = MAX_EVENTS if of_events else MAX_COUNT
            count = as_count("count", required(values, "count"), most)
        elif "count" in values:
            raise ValueError("give either count or hadrons, not both")
        if of_events:
            quantity, (parameters, rows, remarks) = EVENTS, self._sources.plan(kind, values)
            if "hadrons" in values:
                count = self._sources.events_holding(values["hadrons"], parameters)
        else:
            quantity = as_choice("quantity", values.get("quantity", "momentum"), QUANTITIES)
            parameters, rows = laws.plan(kind, quantity, values, self._input), 1.0
            remarks = laws.remarks_on(parameters)
        usual = max(int(self.shard_size / max(rows, 1)), 1)
        shard_size = as_count("shard_size", values.get("shard_size", usual), MAX_SHARD_SIZE)
        seed = point_seed(self.seed, name, quantity, parameters)
        if seed in self._seeds:
            raise ValueError("the scan has this point twice")
        self._seeds.add(seed)
        folder = folder_name(len(self.points), name)
        point = PointPlan(name, label, folder, quantity, parameters, count, shard_size, seed)
        if not of_events:
            laws.draw_function(point, self.inputs.__getitem__, 0)(0)
        self._shards += point.shards
        if self._shards > MAX_SHARDS:
            raise ValueError(
                f"the plan has {self._shards} shards or more, and the limit is {MAX_SHARDS}: "
                "raise shard_size"
            )
        self.points.append(point)
        self.row_counts.append(rows)
        return remarks

    def _input(self, key: str, value: object) -> str:
        path = os.path.join(self.home, as_text(key, value))
        if path not in self._checksums:
            if not os.path.isfile(path):
                raise ValueError(f"{key}={value!r}: there is no file {path!r}")
            self._checksums[path] = input_checksum(path)
            self.inputs[self._checksums[path]] = path
        return self._checksums[path]


def _kind_of(job: dict[str, Any]) -> str:
    kind: str | None = next((key for key in ("particle", "mass", "A") if key in job), None)
    if "source" in job:
        spelling = as_text("source", job["source"]).replace("-", "_").replace(" ", "_")
        kind = as_choice("source", spelling, ("blast_wave", "surface"))
    if kind is None:
        check_keys(job, dict.fromkeys(itertools.chain(_EVERY_JOB, *_KEYS.values())), "a job")
        raise ValueError("it needs one of the keys particle, mass, A and source")
    given = f"source = {kind!r}" if "source" in job else kind
    check_keys(job, (*_EVERY_JOB, *_KEYS[kind]), f"a job with {given}")
    return kind


def _scans_of(job: dict[str, Any]) -> dict[str, list[Any]]:
    return {key: values for key, values in job.items() if _is_scanned(key, values)}


def _is_scanned(key: str, value: object) -> bool:
    if not isinstance(value, list) or key in _NOT_SCANNED:
        return False
    return key not in laws.VECTORS or any(isinstance(part, list) for part in value)
