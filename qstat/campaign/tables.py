"""The envelope tables that a campaign's points need, and the commands that write them."""

from __future__ import annotations

import os
import shlex
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from qstat._parameters import STATISTICS, WEIGHTS, CheckedLaw
from qstat._support.files import PathLike
from qstat.campaign.jobs import laws
from qstat.campaign.jobs.scans import Request, blaming, requests_of
from qstat.campaign.plan import Locate, PointPlan
from qstat.campaign.plan.toml import as_text, read_document
from qstat.table.covering import can_be_covered
from qstat.warnings import CampaignWarning, Remarks

#: The points for which `can_use_table` is false, in words.
WITHOUT_TABLE = (
    'bounds, method = "strips", T = 0, m/T above 1e12, or fermions with (mu - m)/T above 1e9'
)


class Need(NamedTuple):
    """A point that can take its envelope from a table."""

    job: str
    law: CheckedLaw
    table: str | None  # the path of the table that its job names


def can_use_table(parameters: dict[str, Any]) -> bool:
    has_envelope = parameters["method"] != "strips" and "bounds" not in parameters
    return has_envelope and can_be_covered(laws.law_of(parameters))


def needs_of(campaign: PathLike) -> tuple[list[Need], int]:
    """Return the points that can use a table, and the number of other points of momenta.

    No table or surface is opened, so none has to exist yet.
    """
    needs = []
    with blaming(repr(os.fspath(campaign))):
        requests = requests_of(read_document(campaign).get("job"))
        requests = [request for request in requests if request.kind in laws.KEYS]
        for request in requests:
            with blaming(request.place):
                _, parameters = laws.plan(request.kind, request.values, as_text)
                law = laws.law_of(parameters)
            if can_use_table(parameters):
                name = parameters.get("table")
                needs.append(Need(request.name, law, name and table_path(campaign, name)))
    return needs, len(requests) - len(needs)


def naming(table: str, needs: list[Need]) -> list[Need]:
    """Return the points whose jobs name this file, by any path."""
    names = {need.table for need in needs}
    same = {name for name in names if name and os.path.realpath(name) == os.path.realpath(table)}
    return [need for need in needs if need.table in same]


def served_by(output: str, needs: list[Need], campaign: PathLike) -> list[Need]:
    """Return the points that name the table `output`, or all points if none does."""
    served = naming(output, needs) or needs
    kinds: dict[tuple[int, int], list[Need]] = defaultdict(list)
    for need in served:
        kinds[need.law.q, need.law.weight].append(need)
    if len(kinds) > 1:
        raise ValueError(_on_several_kinds(kinds, campaign, output))
    return served


def _on_several_kinds(
    kinds: dict[tuple[int, int], list[Need]], campaign: PathLike, output: str
) -> str:
    named = [{need.table for need in needs} for needs in kinds.values()]
    tables, commands = [], []
    for ((q, weight), needs), names in zip(kinds.items(), named, strict=True):
        kind = STATISTICS[q], WEIGHTS[weight]
        # The name that the jobs give is kept if it stands for this kind of table alone.
        is_own = len(names) == 1 and sum(names <= others for others in named) == 1
        made_up = f"{output.removesuffix('.npz')}-{kind[0]}-{kind[1]}.npz"
        path = (is_own and needs[0].table) or made_up
        jobs = ", ".join(map(repr, dict.fromkeys(need.job for need in needs)))
        tables.append(f"{path!r} for {kind[0]} statistics and {kind[1]} weight ({jobs})")
        commands.append(f"{command(campaign, path)} --statistics {kind[0]} --weight {kind[1]}")
    return (
        f"the points need {len(kinds)} tables: {'; '.join(tables)}. All points of a job must suit "
        f"the table that it names. To write them, run: {' && '.join(commands)}"
    )


def on_points_outside(
    campaign: PathLike, requests: Sequence[Request], points: Sequence[PointPlan], locate: Locate
) -> Remarks:
    """Return one remark on all points that must solve for an envelope which a table could hold."""
    names = [
        request.values["table"]
        for request, point in zip(requests, points, strict=True)
        if "table" in point.parameters
        and can_use_table(point.parameters)
        and laws.sampler_of(point, locate).envelope_source != "table"
    ]
    if not names:
        return []
    paths = [table_path(campaign, name) for name in dict.fromkeys(names)]
    commands = " && ".join(command(campaign, path) for path in paths)
    text = (
        f"{len(names)} of {len(points)} points {'lies' if len(names) == 1 else 'lie'} outside "
        f"{' or '.join(map(repr, paths))}, or too far from any node. Such points solve for their "
        "envelopes, and stay exact. Replacing a table changes the seeds of all points that name "
        f"it, so they then need a new folder. To cover every point, run: {commands}"
    )
    return [CampaignWarning(text)]


def table_path(campaign: PathLike, name: str) -> str:
    """Return the path, from the working folder, of a table that the campaign file names."""
    return os.path.join(os.path.dirname(os.path.normpath(campaign)), name)


def command(campaign: PathLike, table: str) -> str:
    return f"qstat-sampler precompute {_for_shell(os.fspath(campaign))} -o {_for_shell(table)}"


def _for_shell(path: str) -> str:
    """Quote a path so that it stays on one line, and cannot be taken for an option."""
    if path.startswith("-"):
        path = f"./{path}"
    if path.isprintable():
        return shlex.quote(path)
    return "$'" + "".join(f"\\{byte:03o}" for byte in os.fsencode(path)) + "'"
