"""The division of a campaign's shards into *shares*, one for each task of a job array.

A run that has checked the whole campaign file against the manifest may leave a *mark*: an empty
file, named by a hash of both. A task that finds the mark checks only the points of its own share.
"""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from typing import Any

from qstat._support.arguments import as_integer
from qstat.campaign.plan import MAX_SHARDS, Plan
from qstat.campaign.store.manifest import Manifest

WHOLE = (0, 1)


def as_share(share: object) -> tuple[int, int]:
    if not isinstance(share, (tuple, list)) or len(share) != 2:
        raise TypeError(f"shard={share!r} must be a pair (i, n)")
    n = as_integer("the number of tasks", share[1], 1, MAX_SHARDS)
    return as_integer("the task number", share[0], 0, n) % n, n


def shares(plan: Plan, share: tuple[int, int]) -> list[range]:
    """Return each point's shards in share i of n, which has every n-th shard of the campaign."""
    (first, n), found = as_share(share), []
    for point in plan.points:
        found.append(range(first % n, point.shards, n))
        first -= point.shards
    return found


def digest_of(document: dict[str, Any]) -> str:
    return hashlib.sha256(ascii(document).encode()).hexdigest()


def _mark_path(manifest: Manifest, digest: str) -> str:
    points = [(point.seed, point.count, point.shard_size) for point in manifest.plan.points]
    name = hashlib.sha256(repr((digest, points)).encode()).hexdigest()[:32]
    return os.path.join(manifest.folder, f".{name}.planned")


def mark_planned(manifest: Manifest, digest: str) -> None:
    with suppress(FileExistsError), open(_mark_path(manifest, digest), "xb"):
        pass


def is_marked(manifest: Manifest, digest: str) -> bool:
    """Tell whether the manifest's points were planned from a campaign file with this `digest`."""
    return os.path.exists(_mark_path(manifest, digest))
