"""The plan of a campaign: its points, once the file has been read and every scan expanded."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qstat._core.hadrons.records import FINAL_HADRON, HADRON
from qstat.events.options import Options
from qstat.warnings import Remarks, distinct

MAX_POINTS = 100_000
MAX_SHARDS = 1_000_000
MAX_SHARD_SIZE = 1_000_000_000
MAX_COUNT = 10**15

QUANTITIES = ("momentum", "four_momentum", "kinetic_energy")
EVENTS = "events"
#: Only a point whose surface is empty or unusable has this parameter. It holds the names of the
#: surface's files, since all empty files have one checksum, and no two points may have one seed.
NO_EVENTS = "no_events_from"

#: Takes the checksum of an input file, and returns the file's path.
Locate = Callable[[str], str]
#: Takes a key and the file name that it holds, records that input file, and returns its checksum.
Register = Callable[[str, object], str]


class CampaignError(ValueError):
    """A campaign's file has an error, or its folder is incomplete, damaged or not its own."""


@dataclass(frozen=True)
class PointPlan:
    """One point of a scan. `count` and `shard_size` are in draws, or in events."""

    name: str
    label: str  # the name and the scanned values
    folder: str
    quantity: str
    parameters: dict[str, Any]
    count: int
    shard_size: int
    seed: int
    request: str = ""  # for events, a hash of all that planning them depends on
    rows: float = 1.0  # a bound on the mean number of rows that a draw or an event gives
    warnings: tuple[tuple[str, str], ...] = ()  # the name of each one's class, and its text
    failure: str = ""  # why the point could not be planned, or why its last run failed

    @property
    def shards(self) -> int:
        return -(-self.count // self.shard_size)

    def span(self, shard: int) -> range:
        """Return the positions of a shard's draws or events among all those of the point."""
        return range(shard * self.shard_size, min((shard + 1) * self.shard_size, self.count))

    @property
    def options(self) -> Options:
        return Options.from_stored(self.parameters)

    @property
    def dtype(self) -> np.dtype[Any]:
        if self.quantity != EVENTS:
            return np.dtype("<f8")
        return FINAL_HADRON if self.options.decays else HADRON

    @property
    def row_shape(self) -> tuple[int, ...]:
        return (4,) if self.quantity == "four_momentum" else ()

    @property
    def inputs(self) -> list[str]:
        """The checksums of the files that the point reads."""
        keys = ("table", "surface", "gas_files") if self.count else ()
        return [file for key in keys for file in files_of(self.parameters, key)]

    @property
    def units(self) -> dict[str, str]:
        if self.quantity == EVENTS:
            return {"energy": "GeV", "length": "fm"}
        if "A" in self.parameters:
            return {"energy": "mc^2"}
        return {"energy": self.parameters.get("unit", "that of mass, T and mu")}


@dataclass(frozen=True)
class Plan:
    seed: int
    format: str
    points: tuple[PointPlan, ...]
    least_version: int = 1  # the lowest format version, for needs that the parameters do not show
    retired: tuple[PointPlan, ...] = ()  # the points that only an earlier plan asked for

    @property
    def all_points(self) -> tuple[PointPlan, ...]:
        return self.points + self.retired

    @property
    def is_as_first_planned(self) -> bool:
        """Whether no point has been added, removed or moved since the folder was started."""
        places = enumerate(self.points)
        return not self.retired and all(p.folder == folder_name(i, p.name) for i, p in places)


def with_warnings(point: PointPlan, remarks: Remarks) -> PointPlan:
    pairs = ((type(remark).__name__, str(remark)) for remark in distinct(remarks))
    return replace(point, warnings=tuple(pairs))


def files_of(parameters: dict[str, Any], key: str) -> list[str]:
    """Return the checksums of the input files under `key` as a list, which may be empty."""
    value = parameters.get(key, [])
    return value if isinstance(value, list) else [value]


def folder_name(index: int, name: str) -> str:
    """Name the folder of a point in a campaign's first plan, by its index and its job's name."""
    return f"{index:05d}-{_path_safe(name)}".rstrip("-")


def added_folder_name(name: str, digest: str) -> str:
    """Name the folder of a point that a later plan adds, by a hash of what its shards hold."""
    return f"added-{digest[:16]}-{_path_safe(name)}".rstrip("-")


def is_folder_name(folder: str, name: str) -> bool:
    start = re.match(r"[0-9]{5}|added-[0-9a-f]{16}", folder)
    return start is not None and folder == f"{start[0]}-{_path_safe(name)}".rstrip("-")


def _path_safe(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]+", "-", name)[:40].strip("-")


def point_seed(seed: int, name: str, quantity: str, parameters: dict[str, Any]) -> int:
    """Derive a point's seed from the campaign's, independently of all other jobs and points."""
    if "collision" in parameters:  # naming the beams changes no hadron
        parameters = {key: value for key, value in parameters.items() if key != "collision"}
    text = json.dumps([seed, name, quantity, parameters], sort_keys=True, separators=(",", ":"))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")
