"""The changes that a run makes to a campaign's folder, other than writing shards.

No run takes a lock. The manifest is replaced whole, and is read again just before. If two runs
still overwrite each other's change, no result is lost: the name of a point's folder never passes to
other results, so the next run finds the shards again.
"""

from __future__ import annotations

import glob
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from qstat._support.files import atomic_path, sync
from qstat._support.threads import map_in_threads
from qstat._version import STREAM_VERSION
from qstat.campaign.plan import CampaignError, Plan, PointPlan
from qstat.campaign.plan.changes import Contradiction, continued
from qstat.campaign.store.formats import input_checksum
from qstat.campaign.store.manifest import NAME, Manifest, read_manifest
from qstat.campaign.store.shards import Receipt

_ATTEMPTS = 10  # at writing a file whose temporary copy other runs may delete as they finish


def existing_manifest(folder: str) -> Manifest | None:
    """Return the manifest of a folder that this qstat can work in, or None if it is unused."""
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
    manifest = read_manifest(folder)
    if manifest.stream_version != STREAM_VERSION:
        raise CampaignError(
            f"{folder!r} was made with stream version {manifest.stream_version} (qstat "
            f"{manifest.qstat_version}), and this is stream version {STREAM_VERSION}: resume it "
            "with that release, or choose another folder"
        )
    return manifest


def manifest_for(folder: str, plan: Plan, stored: Manifest | None) -> Manifest:
    """Return what the `stored` manifest must become for the folder to follow `plan`."""
    if stored is None:
        return Manifest(folder, plan)
    try:
        return replace(stored, plan=continued(stored.plan, plan))
    except Contradiction as error:
        raise CampaignError(
            f"{folder!r} was made from a different plan ({error}): choose another folder"
        ) from None


def adopt_plan(folder: str, plan: Plan) -> Manifest:
    """Start a folder, or let it follow a changed plan."""
    os.makedirs(folder, exist_ok=True)
    sync(os.path.dirname(folder))
    return _update(folder, lambda stored: manifest_for(folder, plan, stored))


def record(
    manifest: Manifest, receipts: dict[str, list[Receipt]], failures: dict[str, str]
) -> None:
    """Write down the complete points' receipts and the failed points' causes, both by folder."""
    own = {point.folder: point for point in manifest.plan.points}

    def updated(point: PointPlan) -> PointPlan:
        if point.folder in receipts:
            return replace(own[point.folder], label=point.label, failure="")
        return replace(point, failure=failures.get(point.folder, point.failure))

    def change(stored: Manifest | None) -> Manifest:
        # A later plan stays in force, but an earlier one that has overwritten ours does not.
        known = {point.folder for point in stored.plan.all_points} if stored else set()
        if not stored or any(point.count and name not in known for name, point in own.items()):
            stored = manifest_for(manifest.folder, manifest.plan, stored)
        points, retired = (
            tuple(map(updated, p)) for p in (stored.plan.points, stored.plan.retired)
        )
        plan = replace(stored.plan, points=points, retired=retired)
        return replace(stored, plan=plan, receipts=stored.receipts | receipts)

    _update(manifest.folder, change)


def _update(folder: str, change: Callable[[Manifest | None], Manifest]) -> Manifest:
    attempts = _ATTEMPTS
    while True:
        stored = existing_manifest(folder)
        wanted = change(stored)
        try:
            if wanted.differs_from(stored):
                wanted.write(replace=stored is not None)
            return wanted
        except (FileExistsError, FileNotFoundError):  # another run was quicker
            if not (attempts := attempts - 1):
                raise


def add_points_and_inputs(
    folder: str, points: list[PointPlan], originals: dict[str, str], threads: int
) -> None:
    """Make the folders of some points, and copy their input files."""
    for point in points:
        os.makedirs(os.path.join(folder, point.folder), exist_ok=True)
    checksums = list(dict.fromkeys(checksum for point in points for checksum in point.inputs))
    map_in_threads(lambda each: _copy_input(folder, each, originals[each]), checksums, threads)
    sync(folder)


def _copy_input(folder: str, checksum: str, original: str) -> None:
    if has_input(folder, checksum):
        return
    os.makedirs(os.path.join(folder, "inputs"), exist_ok=True)
    try:
        with atomic_path(input_path(folder, checksum), stem=checksum) as temporary:
            shutil.copyfile(original, temporary)
            if input_checksum(temporary) != checksum:
                raise CampaignError(f"{original!r} changed while the campaign was starting")
    except (FileNotFoundError, CampaignError):
        # Another run may have finished the campaign, and deleted the temporary file.
        if not has_input(folder, checksum):
            raise


def sweep(manifest: Manifest) -> None:
    """Delete the temporary manifests and inputs that killed runs left in a finished folder."""
    # In a folder of format version 1 to 3, a temporary input may have the stem "qstat".
    stems = {
        "qstat",
        *(checksum for point in manifest.plan.all_points for checksum in point.inputs),
    }
    inputs = glob.glob(".*.part", root_dir=os.path.join(manifest.folder, "inputs"))
    names = [os.path.join("inputs", name) for name in inputs if name[1:].split("-")[0] in stems]
    for name in names + glob.glob(f".{NAME}-*.part", root_dir=manifest.folder):
        with suppress(FileNotFoundError):
            os.unlink(os.path.join(manifest.folder, name))


def input_path(folder: str, checksum: str) -> str:
    return os.path.join(folder, "inputs", checksum)


def has_input(folder: str, checksum: str) -> bool:
    path = input_path(folder, checksum)
    return os.path.isfile(path) and input_checksum(path) == checksum
