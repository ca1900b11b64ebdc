"""The format version of a plan: the lowest whose readers know everything that the plan uses.

A new option stays out of a point's parameters while it has its default. That keeps both the
version and the seeds of plans that do not use it.
"""

from __future__ import annotations

from qstat._released import older_versions_that_know
from qstat.campaign.plan import Plan

FORMAT_VERSION = 4


def format_version(plan: Plan) -> int:
    if not plan.is_as_first_planned:
        return FORMAT_VERSION
    points = [(point.quantity, point.parameters) for point in plan.points]
    older = older_versions_that_know(plan.format, points)
    return min((each for each in older if each >= plan.least_version), default=FORMAT_VERSION)
