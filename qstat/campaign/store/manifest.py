"""A campaign's folder: its manifest, and its copies of the input files."""

from __future__ import annotations

import glob
import json
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

from qstat._released import LATER_READER
from qstat._support.files import atomic_path, sync
from qstat._version import STREAM_VERSION, __version__
from qstat.campaign.plan import (
    EVENTS,
    MAX_SHARDS,
    QUANTITIES,
    CampaignError,
    Plan,
    PointPlan,
    folder_name,
    point_seed,
)
from qstat.campaign.plan.versions import FORMAT_VERSION, format_version
from qstat.campaign.store.formats import FORMATS, input_checksum
from qstat.campaign.store.shards import Receipt, Shards

FORMAT = "qstat campaign"
NAME = "manifest.json"
_MAX_BYTES = 2**29


@dataclass
class Manifest:
    folder: str
    plan: Plan
    receipts: list[list[Receipt]]  # for each point; empty until the campaign is complete
    qstat_version: str = __version__
    stream_version: int = STREAM_VERSION

    def shards(self, index: int) -> Shards:
        return Shards(self.folder, self.plan.points[index], self.plan.format)

    def survey(self, index: int) -> dict[int, set[Receipt]]:
        return self.shards(index).survey(self.receipts[index])

    @property
    def inputs(self) -> list[str]:
        return sorted({checksum for point in self.plan.points for checksum in point.inputs})

    def write(self, replace: bool) -> None:
        document = {
            "format": FORMAT,
            "format_version": format_version(self.plan),
            "qstat_version": self.qstat_version,
            "stream_version": self.stream_version,
            "seed": self.plan.seed,
            "shard_format": self.plan.format,
            "inputs": [{"file": f"inputs/{name}", "sha256": name} for name in self.inputs],
            "points": list(map(_point_document, self.plan.points, self.receipts)),
        }
        with (
            atomic_path(os.path.join(self.folder, NAME), stem=NAME, replace=replace) as temporary,
            open(temporary, "w", encoding="ascii") as file,
        ):
            file.write(json.dumps(document, indent=1) + "\n")


def _point_document(point: PointPlan, receipts: list[Receipt]) -> dict[str, Any]:
    shards = {name: [receipt[i] for receipt in receipts] for i, name in enumerate(Receipt._fields)}
    # As text, because many JSON readers round a number of 128 bits.
    return {**vars(point), "seed": str(point.seed), "units": point.units, "shards": shards}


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
    if document["format_version"] > FORMAT_VERSION:
        raise CampaignError(
            f"{folder!r} has format version {document['format_version']}, which is newer than "
            f"{FORMAT_VERSION}, the latest that this qstat reads: upgrade qstat"
        )
    if document["shard_format"] not in FORMATS:
        raise ValueError(f"the shard format {document['shard_format']!r} is unknown")
    points, receipts = [], []
    for index, entry in enumerate(document["points"]):
        values = {each.name: entry[each.name] for each in fields(PointPlan)}
        values["seed"] = int(values["seed"])
        point = PointPlan(**values)
        rows = [
            Receipt(*row) for row in zip(*map(entry["shards"].get, Receipt._fields), strict=True)
        ]
        if not _is_sound(document["seed"], index, point, rows):
            raise ValueError(f"point {index} contradicts itself")
        points.append(point)
        receipts.append(rows)
    if not 0 < sum(point.shards for point in points) <= MAX_SHARDS:
        raise ValueError(f"it must have from 1 to {MAX_SHARDS} shards")
    plan = Plan(
        document["seed"], document["shard_format"], tuple(points), document["format_version"]
    )
    return Manifest(folder, plan, receipts, document["qstat_version"], document["stream_version"])


def _is_sound(seed: int, index: int, point: PointPlan, receipts: list[Receipt]) -> bool:
    """Check a manifest's point. Its seed is a checksum of its parameters; no path may lead out."""
    numbers = (point.count, point.shard_size)
    return (
        all(type(number) is int and number > 0 for number in numbers)
        and point.folder == folder_name(index, point.name)
        and point.seed == point_seed(seed, point.name, point.quantity, point.parameters)
        and point.quantity in (*QUANTITIES, EVENTS)
        and all(checksum.isalnum() for checksum in point.inputs)
        and len(receipts) in (0, point.shards)
        and all(tuple(map(type, receipt)) == (int, int, str) for receipt in receipts)
    )


def existing_manifest(folder: str, plan: Plan, known: Manifest | None = None) -> Manifest | None:
    """Return the manifest of a folder that `plan` can resume, or None if the folder is unused.

    If the caller has already read the manifest, passing it as `known` saves reading it again.
    """
    try:
        names = os.listdir(folder)
    except FileNotFoundError:
        return None
    if NAME not in names:
        if others := [name for name in names if not name.startswith(".") and name != "lost+found"]:
            raise CampaignError(
                f"{folder!r} holds other files, such as {others[0]!r}, and no {NAME}: "
                "choose a new or empty folder"
            )
        return None
    manifest = known or read_manifest(folder)
    if manifest.stream_version != STREAM_VERSION:
        raise CampaignError(
            f"{folder!r} was made with stream version {manifest.stream_version} (qstat "
            f"{manifest.qstat_version}), and this is stream version {STREAM_VERSION}: resume it "
            "with that release, or choose another folder"
        )
    if difference := _difference(manifest.plan, plan):
        raise CampaignError(
            f"{folder!r} was made from a different plan ({difference}): choose another folder"
        )
    return manifest


def _difference(old: Plan, new: Plan) -> str | None:
    def first(there: dict[str, Any], here: dict[str, Any]) -> str | None:
        keys = (key for key in {**there, **here} if there.get(key) != here.get(key))
        return next(
            (f"{key} is {there.get(key)!r} there and {here.get(key)!r} here" for key in keys), None
        )

    def outline(plan: Plan) -> dict[str, Any]:
        return {"seed": plan.seed, "format": plan.format, "the number of points": len(plan.points)}

    def details(point: PointPlan) -> dict[str, Any]:
        return {**point.parameters, **vars(point), "label": None}

    if found := first(outline(old), outline(new)):
        return found
    for there, here in zip(old.points, new.points, strict=True):
        if there is here:
            continue
        if here.parameters == {**there.parameters, LATER_READER: 2} != there.parameters:
            return f"in {here.label}, an older qstat misread the surface file"
        if found := first(details(there), details(here)):
            return f"in {here.label}, {found}"
    return None


def claim_folder(folder: str, plan: Plan) -> Manifest:
    """Write the manifest of an unused folder. If two runs race, the first manifest stays."""
    os.makedirs(folder, exist_ok=True)
    sync(os.path.dirname(folder))
    manifest = Manifest(folder, plan, [[] for _ in plan.points])
    try:
        manifest.write(replace=False)
    except (FileExistsError, FileNotFoundError):  # the winner may have deleted our temporary file
        if not (found := existing_manifest(folder, plan)):
            raise
        return found
    return manifest


def add_points_and_inputs(folder: str, points: list[PointPlan], originals: dict[str, str]) -> None:
    """Make the folders of some points, and copy their input files."""
    for point in points:
        os.makedirs(os.path.join(folder, point.folder), exist_ok=True)
    for checksum in dict.fromkeys(checksum for point in points for checksum in point.inputs):
        if not has_input(folder, checksum):
            os.makedirs(os.path.join(folder, "inputs"), exist_ok=True)
            _copy_input(folder, checksum, originals[checksum])
    sync(folder)


def _copy_input(folder: str, checksum: str, original: str) -> None:
    try:
        with atomic_path(input_path(folder, checksum)) as temporary:
            shutil.copyfile(original, temporary)
            if input_checksum(temporary) != checksum:
                raise CampaignError(f"{original!r} changed while the campaign was starting")
    except (FileNotFoundError, CampaignError):
        # Another run may have finished the campaign, and deleted the temporary file.
        if not has_input(folder, checksum):
            raise


def complete_folder(manifest: Manifest, receipts: list[list[Receipt]]) -> None:
    """Record every shard, and delete the temporary manifests and inputs of killed runs."""
    if receipts != manifest.receipts:
        try:
            replace(manifest, receipts=receipts).write(replace=True)
        except FileNotFoundError:  # a run that finished first deleted our temporary file
            if not any(read_manifest(manifest.folder).receipts):
                raise
    for pattern in (f".{NAME}-*.part", os.path.join("inputs", ".*.part")):
        for name in glob.glob(pattern, root_dir=manifest.folder):
            with suppress(FileNotFoundError):
                os.unlink(os.path.join(manifest.folder, name))


def input_path(folder: str, checksum: str) -> str:
    return os.path.join(folder, "inputs", checksum)


def has_input(folder: str, checksum: str) -> bool:
    path = input_path(folder, checksum)
    return os.path.isfile(path) and input_checksum(path) == checksum
