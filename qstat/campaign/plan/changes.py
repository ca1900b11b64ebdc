"""The changes of a plan that a campaign's folder can follow, and those that it must refuse."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace
from typing import Any

from qstat._released import LATER_READER
from qstat.campaign.plan import Plan, PointPlan, added_folder_name


class Contradiction(ValueError):
    """A plan asks for other results under a name that the folder has already given away."""


def continued(old: Plan, new: Plan) -> Plan:
    """Return the plan of a folder that has followed `old`, and is now to follow `new`.

    Points that are in both keep their folders. Those only in `old` are retired.
    """
    if found := _difference(*({"seed": plan.seed, "format": plan.format} for plan in (old, new))):
        raise Contradiction(found)
    left = {_identity(point): point for point in (*old.retired, *old.points)}
    matches = [left.pop(_identity(point), None) for point in new.points]
    # A point that failed or had no cells may be replaced, which is how its input gets mended.
    binding = [p for p in old.points if p.count and not p.failure and _identity(p) in left]
    by_seed, by_label = {p.seed: p for p in binding}, {(p.name, p.label): p for p in binding}
    points = []
    for point, match in zip(new.points, matches, strict=True):
        if match is point:  # a job array's task has taken it from the manifest
            points.append(point)
        elif match:
            failure = match.failure if point.count else point.failure
            points.append(replace(point, folder=match.folder, failure=failure))
        elif rival := by_seed.get(point.seed) or by_label.get((point.name, point.label)):
            raise Contradiction(f"in {point.label}, {_change(rival, point)}")
        else:
            digest = hashlib.sha256(json.dumps(_identity(point)).encode()).hexdigest()
            points.append(replace(point, folder=added_folder_name(point.name, digest)))
    retired = tuple(point for point in left.values() if point.count)
    version = max(old.least_version, new.least_version)
    return Plan(new.seed, new.format, tuple(points), version, retired)


def _identity(point: PointPlan) -> tuple[int, int, int, str]:
    """Return all that decides a point's shards. The seed stands for nearly every parameter."""
    collision = point.parameters.get("collision")
    text = json.dumps(collision, sort_keys=True) if collision else ""
    return point.seed, point.count, point.shard_size, text


def _change(old: PointPlan, new: PointPlan) -> str | None:
    if old.parameters.get("surface") != new.parameters.get("surface"):
        return "the surface has changed"
    if new.parameters == {**old.parameters, LATER_READER: 2} != old.parameters:
        return "an older qstat misread the surface file"
    if new.failure:
        return new.failure
    sizes = ("quantity", "count", "shard_size")
    return _difference(*(p.parameters | {key: vars(p)[key] for key in sizes} for p in (old, new)))


def _difference(there: dict[str, Any], here: dict[str, Any]) -> str | None:
    for key in there | here:
        if there.get(key) != here.get(key):
            return f"{key} is {there.get(key)!r} there and {here.get(key)!r} here"
    return None
