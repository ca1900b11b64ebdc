"""What a run tells its user about many points at once: their warnings, and their failures."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from qstat import warnings
from qstat.campaign.plan import CampaignError, PointPlan
from qstat.warnings import CampaignWarning, QstatWarning, Remarks

_MOST_FAILURES, _MOST_RETIRED = 20, 3  # the points that one message names
# Warnings are of one kind if they differ only in quoted names and in numbers.
_PARTICULARS = re.compile(r"(?<!\w)'[^']*'|(?<!\w)\"[^\"]*\"|[-+]?\d[\d.]*(?:e[-+]?\d+)?")


def one_of_each_kind(points: Iterable[PointPlan]) -> Remarks:
    """Return the first of each kind among the points' warnings, with the number that have it."""
    kinds: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for point in points:
        for category, text in point.warnings:
            kinds[category, _PARTICULARS.sub("", text)].setdefault(
                point.folder, f"{point.label}: {text}"
            )
    remarks = []
    for (category, _), texts in kinds.items():
        text = next(iter(texts.values()))
        if len(texts) > 1:
            text += f" ({len(texts)} points have such a warning)"
        remarks.append(_class_named(category)(text))
    return remarks


def _class_named(name: str) -> type[QstatWarning]:
    found: type[QstatWarning] = (
        getattr(warnings, name) if name in warnings.__all__ else QstatWarning
    )
    return found


def on_retired(points: Sequence[PointPlan]) -> Remarks:
    if not points:
        return []
    labels = ", ".join(point.label for point in points[:_MOST_RETIRED])
    text = (
        f"the folder keeps the results of {_counted(points)} that the campaign file no longer asks "
        f"for: {labels}{', ...' * (len(points) > _MOST_RETIRED)}"
    )
    return [CampaignWarning(text)]


class FailedPoints(CampaignError):
    """A run has ended with failed points. The message has a line for each, and then a summary."""


def failure_lines(points: Sequence[PointPlan]) -> list[str]:
    """Return the causes of the first failures, and then a line that counts all of them."""
    lines = [f"{point.label}: {point.failure}" for point in points[:_MOST_FAILURES]]
    more = f", of which these are the first {len(lines)}" if len(points) > len(lines) else ""
    return [*lines, f"{_counted(points)} failed{more}"]


def _counted(points: Sequence[PointPlan]) -> str:
    return "1 point" if len(points) == 1 else f"{len(points)} points"
