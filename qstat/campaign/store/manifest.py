"""The manifest of a campaign's folder: its plan, and the checksums of its finished points."""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass, field
from typing import Any

from qstat._support.files import atomic_path
from qstat._version import STREAM_VERSION, __version__
from qstat.campaign.plan import (
    EVENTS,
    MAX_SHARDS,
    NO_EVENTS,
    QUANTITIES,
    CampaignError,
    Plan,
    PointPlan,
    is_folder_name,
    point_seed,
)
from qstat.campaign.plan.versions import FORMAT_VERSION, format_version
from qstat.campaign.store.formats import FORMATS
from qstat.campaign.store.shards import Receipt, Shards

FORMAT = "qstat campaign"
NAME = "manifest.json"
_MAX_BYTES = 2**29
_REQUIRED = ("name", "label", "folder", "quantity", "parameters", "count", "shard_size", "seed")
_OPTIONAL = {"request": "", "rows": 1.0, "warnings": (), "failure": ""}  # left out at these values


@dataclass
class Manifest:
    folder: str
    plan: Plan
    receipts: dict[str, list[Receipt]] = field(default_factory=dict)  # by the points' folders
    qstat_version: str = __version__
    stream_version: int = STREAM_VERSION

    def shards(self, point: PointPlan) -> Shards:
        return Shards(self.folder, point, self.plan.format)

    def recorded(self, point: PointPlan) -> list[Receipt]:
        return self.receipts.get(point.folder, [])

    def survey(self, point: PointPlan) -> dict[int, set[Receipt]]:
        return self.shards(point).survey(self.recorded(point))

    def retired_with_results(self) -> list[PointPlan]:
        return [point for point in self.plan.retired if self.survey(point)]

    @property
    def inputs(self) -> list[str]:
        return sorted({checksum for point in self.plan.points for checksum in point.inputs})

    def differs_from(self, other: Manifest | None) -> bool:
        """Tell whether this manifest must be written. Notes that only save time do not count."""

        def outline(plan: Plan) -> list[list[tuple[str, str, str]]]:
            groups = plan.points, plan.retired
            return [[(p.folder, p.label, p.failure) for p in points] for points in groups]

        return not other or (outline(self.plan), self.receipts) != (
            outline(other.plan),
            other.receipts,
        )

    def write(self, replace: bool) -> None:
        document = {
            "format": FORMAT,
            "format_version": format_version(self.plan),
            "qstat_version": self.qstat_version,
            "stream_version": self.stream_version,
            "seed": self.plan.seed,
            "shard_format": self.plan.format,
            "inputs": [{"file": f"inputs/{name}", "sha256": name} for name in self.inputs],
            "points": list(map(self._entry, self.plan.points)),
        }
        if self.plan.retired:
            document["retired"] = list(map(self._entry, self.plan.retired))
        text = json.dumps(document, indent=1) + "\n"
        if len(text) > _MAX_BYTES:
            raise CampaignError(f"the manifest would exceed {_MAX_BYTES} bytes: split the campaign")
        with (
            atomic_path(os.path.join(self.folder, NAME), stem=NAME, replace=replace) as temporary,
            open(temporary, "w", encoding="ascii") as file,
        ):
            file.write(text)

    def _entry(self, point: PointPlan) -> dict[str, Any]:
        entry = {key: value for key, value in vars(point).items() if value != _OPTIONAL.get(key)}
        receipts = self.recorded(point)
        shards = {name: [each[i] for each in receipts] for i, name in enumerate(Receipt._fields)}
        # The seed is text, because many JSON readers round a number of 128 bits.
        return entry | {"seed": str(point.seed), "units": point.units, "shards": shards}


def read_manifest(folder: str) -> Manifest:
    path = os.path.join(folder, NAME)
    if not os.path.isfile(path):
        raise CampaignError(f"{folder!r} is not a campaign folder: there is no {path!r}")
    try:
        if os.path.getsize(path) > _MAX_BYTES:
            raise ValueError(f"it is larger than {_MAX_BYTES} bytes")
        with open(path, "rb") as file:
            return _parse(folder, json.load(file))
    except CampaignError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise CampaignError(f"the manifest {path!r} is damaged: {cause}") from None


def _parse(folder: str, document: dict[str, Any]) -> Manifest:
    if document.get("format") != FORMAT:
        raise CampaignError(f"{folder!r} is not a campaign folder: its {NAME} is not qstat's")
    version, seed, format = document["format_version"], document["seed"], document["shard_format"]
    if version > FORMAT_VERSION:
        raise CampaignError(
            f"{folder!r} has format version {version}, which is newer than "
            f"{FORMAT_VERSION}, the latest that this qstat reads: upgrade qstat"
        )
    if format not in FORMATS:
        raise ValueError(f"the shard format {format!r} is unknown")
    points, receipts, folders = [], {}, set()
    for index, entry in enumerate(document["points"] + document.get("retired", [])):
        point, columns = _point_from(entry), map(entry["shards"].get, Receipt._fields)
        rows = [Receipt(*row) for row in zip(*columns, strict=True)]
        if not _is_sound(seed, point, rows) or point.folder in folders:
            raise ValueError(f"point {index} contradicts itself")
        points.append(point)
        folders.add(point.folder)
        if rows:
            receipts[point.folder] = rows
    asked = len(document["points"])
    plan = Plan(seed, format, tuple(points[:asked]), version, tuple(points[asked:]))
    most = max(sum(p.shards for p in plan.points), *(p.shards for p in points), 0)
    if not asked or most > MAX_SHARDS:
        raise ValueError(f"it must have a point, and at most {MAX_SHARDS} shards")
    if version < FORMAT_VERSION and not plan.is_as_first_planned:
        raise ValueError(f"its points contradict format version {version}")
    return Manifest(folder, plan, receipts, document["qstat_version"], document["stream_version"])


def _point_from(entry: dict[str, Any]) -> PointPlan:
    required: dict[str, Any] = {key: entry[key] for key in _REQUIRED}
    required["seed"] = int(required["seed"])
    return PointPlan(
        **required,
        request=str(entry.get("request", "")),
        rows=float(entry.get("rows", 1.0)),
        warnings=tuple((str(kind), str(text)) for kind, text in entry.get("warnings", ())),
        failure=str(entry.get("failure", "")),
    )


def _is_sound(seed: int, point: PointPlan, receipts: list[Receipt]) -> bool:
    """Check a manifest's point. Its seed is a checksum of its parameters; no path may lead out."""
    return (
        type(point.count) is type(point.shard_size) is int
        and (point.count == 0 if NO_EVENTS in point.parameters else point.count > 0)
        and point.shard_size > 0
        and 0 <= point.rows < math.inf
        and is_folder_name(point.folder, point.name)
        and point.seed == point_seed(seed, point.name, point.quantity, point.parameters)
        and point.quantity in (*QUANTITIES, EVENTS)
        and all(checksum.isalnum() for checksum in point.inputs)
        and len(receipts) in (0, point.shards)
        and all(tuple(map(type, receipt)) == (int, int, str) for receipt in receipts)
    )
