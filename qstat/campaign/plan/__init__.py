"""What a campaign consists of, once its file has been read and every scan expanded."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qstat._core.hadrons.records import FINAL_HADRON, HADRON
from qstat.events.options import Options

MAX_POINTS = 100_000
MAX_SHARDS = 1_000_000
MAX_SHARD_SIZE = 1_000_000_000
MAX_COUNT = 10**15

QUANTITIES = ("momentum", "four_momentum", "kinetic_energy")
EVENTS = "events"

#: The path of the input file with a checksum.
Locate = Callable[[str], str]
#: The checksum of the input file that a key names.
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

    @property
    def shards(self) -> int:
        return -(-self.count // self.shard_size)

    def span(self, shard: int) -> range:
        """The draws or events of a shard, as positions in the point's one stream."""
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
        keys = "table", "surface", "gas_files"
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
    least_version: int = 1  # of the format, where the points alone do not show the need


def files_of(parameters: dict[str, Any], key: str) -> list[str]:
    """The checksums that a parameter holds: none, one or a list."""
    value = parameters.get(key, [])
    return value if isinstance(value, list) else [value]


def folder_name(index: int, name: str) -> str:
    """The index makes it unique; of the name, only what is harmless in a path is kept."""
    return f"{index:05d}-{re.sub(r'[^A-Za-z0-9_]+', '-', name)[:40].strip('-')}".rstrip("-")


def point_seed(seed: int, name: str, quantity: str, parameters: dict[str, Any]) -> int:
    """A function of the point alone, so that other jobs and points cannot change its numbers."""
    if "collision" in parameters:  # naming the beams changes no hadron
        parameters = {key: value for key, value in parameters.items() if key != "collision"}
    text = json.dumps([seed, name, quantity, parameters], sort_keys=True, separators=(",", ":"))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")
