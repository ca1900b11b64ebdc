"""The expansion of a campaign file's jobs into one request for each point."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from qstat._support.arguments import as_choice
from qstat.campaign.jobs import gases, laws, sources
from qstat.campaign.plan import MAX_POINTS, CampaignError
from qstat.campaign.plan.toml import as_text, check_keys, required

_LONGEST_MESSAGE = 2000
_EVERY_JOB = ("name", "count", "shard_size")
_KEYS = {**laws.KEYS, **sources.KEYS}
_NOT_SCANNED = (*_EVERY_JOB, "hadrons", "source", *gases.LISTS, "collision", "columns", "quantity")


class Request(NamedTuple):
    """A point as the campaign file asks for it. Its values have not been checked yet."""

    kind: str
    name: str
    job: dict[str, Any]
    scanned: dict[str, Any]  # this point's value of each key that the job scans

    @property
    def values(self) -> dict[str, Any]:
        return self.job | self.scanned

    @property
    def label(self) -> str:
        name = self.name if self.name.isprintable() else repr(self.name)
        return f"{name} [{_listed(self.scanned)}]" if self.scanned else name

    @property
    def place(self) -> str:
        """The words that say where in the campaign file an error of this point is."""
        return f"job {self.name!r}" + (f": at {_listed(self.scanned)}" if self.scanned else "")

    @property
    def series(self) -> tuple[str, str]:
        """A key that is the same for all points that differ in nothing but their surfaces."""
        others = {key: value for key, value in self.scanned.items() if key != "surface"}
        return self.name, _listed(others)


def _listed(scanned: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value!r}" for key, value in scanned.items())


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Turn any complaint about a value into a `CampaignError` that starts with `place`."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise CampaignError(shortened(f"{place}: {error}")) from None


def shortened(message: str) -> str:
    """Cut the middle out of a message that quotes a huge value."""
    if len(message) > _LONGEST_MESSAGE:
        return f"{message[:300]} ... {message[-300:]}"
    return message


def requests_of(jobs: Any) -> list[Request]:
    if not (jobs and isinstance(jobs, list) and all(isinstance(job, dict) for job in jobs)):
        raise ValueError("it needs at least one section headed [[job]]")
    total = sum(math.prod(map(len, _scans_of(job).values())) for job in jobs)
    if total > MAX_POINTS:
        many = total if total < 10**18 else "more than 1e18"
        raise ValueError(f"the plan would have {many} points, and the limit is {MAX_POINTS}")
    requests, names = [], set()
    for number, job in enumerate(jobs, 1):
        name = job.get("name")
        with blaming(f"job {name!r}" if isinstance(name, str) else f"job number {number}"):
            kind, name, scans = (
                _kind_of(job),
                as_text("name", required(job, "name")),
                _scans_of(job),
            )
            if name in names:
                raise ValueError("another job has the same name")
            if empty := [key for key, values in scans.items() if not values]:
                raise ValueError(f"{empty[0]} is an empty list")
        names.add(name)
        for values in itertools.product(*scans.values()):
            requests.append(Request(kind, name, job, dict(zip(scans, values, strict=True))))
    return requests


def _kind_of(job: dict[str, Any]) -> str:
    kind: str | None = next((key for key in ("particle", "mass", "A") if key in job), None)
    if "source" in job:
        spelling = as_text("source", job["source"]).replace("-", "_").replace(" ", "_")
        kind = as_choice("source", spelling, ("blast_wave", "surface"))
    if kind is None:
        check_keys(job, dict.fromkeys(itertools.chain(_EVERY_JOB, *_KEYS.values())), "a job")
        raise ValueError("it needs one of the keys particle, mass, A and source")
    given = f"source = {kind!r}" if "source" in job else kind
    check_keys(job, (*_EVERY_JOB, *_KEYS[kind]), f"a job with {given}")
    return kind


def _scans_of(job: dict[str, Any]) -> dict[str, list[Any]]:
    return {key: values for key, values in job.items() if _is_scanned(key, values)}


def _is_scanned(key: str, value: object) -> bool:
    if key == "weak" and isinstance(value, list):  # a list of names is a single value
        return any(isinstance(part, (bool, list)) for part in value)
    if not isinstance(value, list) or key in _NOT_SCANNED:
        return False
    return key not in laws.VECTORS or any(isinstance(part, list) for part in value)
