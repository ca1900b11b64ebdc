"""Checking a campaign's folder: every checksum, and a statistical test of each point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from numpy.typing import NDArray

from qstat.campaign.plan import EVENTS, PointPlan, with_warnings
from qstat.campaign.store.folder import has_input, input_path
from qstat.campaign.store.manifest import Manifest
from qstat.campaign.verify.law_fit import LawFit
from qstat.campaign.verify.yield_fit import YieldFit

FALSE_ALARMS = 1e-4  # the chance that a correct campaign fails, whatever its number of points


@dataclass
class Verdict:
    point: PointPlan  # with the warnings of this check, in place of those of planning
    missing: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    # These shards are intact, but the manifest gives them checksums that no run has written.
    misrecorded: list[str] = field(default_factory=list)
    p_value: float | None = None  # from the intact shards, if there are any
    fits: bool = True

    @property
    def has_failed(self) -> bool:
        return bool(self.point.failure and (self.missing or not self.point.count))

    @property
    def is_sound(self) -> bool:
        return self.fits and not (
            self.missing or self.damaged or self.misrecorded or self.has_failed
        )


class _Fit(Protocol):
    def add(self, rows: NDArray[Any]) -> None: ...
    def p_value(self, count: int) -> float: ...


def verify_point(manifest: Manifest, point: PointPlan, advance: Callable[[int], object]) -> Verdict:
    shards, present, verdict = (
        manifest.shards(point),
        manifest.survey(point),
        Verdict(with_warnings(point, [])),
    )
    fit: _Fit | None = None
    if point.quantity != EVENTS:
        fit = LawFit(point, sum(len(point.span(shard)) for shard in present))
    elif present and all(has_input(manifest.folder, checksum) for checksum in point.inputs):
        fit = YieldFit(point, partial(input_path, manifest.folder), manifest.plan.format)
        verdict.point = with_warnings(point, fit.remarks)
    count, recorded, written = 0, manifest.recorded(point), shards.survey()
    for shard in range(point.shards):
        if shard not in present:
            verdict.missing.append(shards.name(shard))
        elif not (receipt := shards.match(shard, present[shard])):
            verdict.damaged.append(shards.name(shard))
        elif recorded and recorded[shard] not in {receipt, *written[shard]}:
            verdict.misrecorded.append(shards.name(shard))
        elif fit:
            count += len(point.span(shard))
            for rows in shards.read(shard):
                fit.add(rows)
        advance(len(point.span(shard)))
    if fit and count:
        verdict.p_value = fit.p_value(count)
        verdict.fits = verdict.p_value >= FALSE_ALARMS / len(manifest.plan.points)
    return verdict
