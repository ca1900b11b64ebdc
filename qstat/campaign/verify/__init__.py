"""Checking a campaign's folder: every checksum, and a statistical test of each point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from numpy.typing import NDArray

from qstat.campaign.plan import EVENTS, PointPlan
from qstat.campaign.store.manifest import Manifest, has_input, input_path
from qstat.campaign.verify.law_fit import LawFit
from qstat.campaign.verify.yield_fit import YieldFit
from qstat.warnings import labelled, warn

FALSE_ALARMS = 1e-4  # the chance that a correct campaign fails, whatever its number of points


@dataclass
class Verdict:
    point: PointPlan
    missing: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    p_value: float | None = None  # from the intact shards, if there are any
    fits: bool = True

    @property
    def is_sound(self) -> bool:
        return self.fits and not (self.missing or self.damaged)


class _Fit(Protocol):
    def add(self, rows: NDArray[Any]) -> None: ...
    def p_value(self, count: int) -> float: ...


def verify_point(manifest: Manifest, index: int, advance: Callable[[int], object]) -> Verdict:
    shards, present = manifest.shards(index), manifest.survey(index)
    point, verdict = shards.point, Verdict(shards.point)
    fit: _Fit | None = None
    if point.quantity != EVENTS:
        fit = LawFit(point, sum(len(point.span(shard)) for shard in present))
    elif all(has_input(manifest.folder, checksum) for checksum in point.inputs):
        fit = YieldFit(point, partial(input_path, manifest.folder), manifest.plan.format)
        warn(labelled(point.label, fit.remarks))
    count, recorded = 0, manifest.receipts[index]
    for shard in range(point.shards):
        if shard not in present:
            verdict.missing.append(shards.name(shard))
        elif not shards.match(shard, [recorded[shard]] if recorded else present[shard]):
            verdict.damaged.append(shards.name(shard))
        elif fit:
            count += len(point.span(shard))
            for rows in shards.read(shard):
                fit.add(rows)
        advance(len(point.span(shard)))
    if fit and count:
        verdict.p_value = fit.p_value(count)
        verdict.fits = verdict.p_value >= FALSE_ALARMS / len(manifest.plan.points)
    return verdict
