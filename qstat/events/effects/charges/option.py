"""The totals that `conserve` asks for, from Python and from the command line."""

from __future__ import annotations

import re
from collections.abc import Mapping

from qstat._support.arguments import as_integer, brief
from qstat.events.gas import HadronGas

CHARGES = ("B", "S", "Q")
MEAN = "mean"
_LARGEST_TOTAL = 10**12

#: What users give, and what that is once it has been checked.
Conserve = Mapping[str, int | str] | str | None
Conserved = dict[str, int | str]


def as_totals(conserve: Conserve, gas: HadronGas) -> Conserved | None:
    if isinstance(conserve, str) and conserve.lower() == MEAN:
        conserve = dict.fromkeys(CHARGES, MEAN)
    if not isinstance(conserve, Mapping):
        error = ValueError if isinstance(conserve, str) else TypeError
        raise error(
            f"conserve={brief(conserve)} must be {MEAN!r}, or totals such as {{'B': 0, 'Q': 0}}"
        )
    if unknown := [key for key in conserve if key not in CHARGES]:
        raise ValueError(f"conserve has the key {brief(unknown[0])}: it takes 'B', 'Q' and 'S'")
    return {key: _total(key, conserve[key]) for key in CHARGES if key in conserve} or None


def _total(key: str, value: int | str) -> int | str:
    name = f"conserve[{key!r}]"
    if not isinstance(value, str):
        return as_integer(name, value, -_LARGEST_TOTAL, _LARGEST_TOTAL)
    if value.lower() != MEAN:
        raise ValueError(f"{name}={brief(value)} must be an integer or {MEAN!r}")
    return MEAN


def totals_in(words: list[str]) -> Conserve:
    if [word.lower() for word in words] == [MEAN]:
        return MEAN
    totals: Conserved = {}
    for word in words or [""]:
        if not (match := re.fullmatch(rf"([BQS])=([-+]?\d{{1,18}}|{MEAN})", word.strip(), re.I)):
            raise ValueError(
                f"--conserve {brief(word)} must be {MEAN} alone, or totals such as B=0 Q=2 S={MEAN}"
            )
        if (name := match[1].upper()) in totals:
            raise ValueError(f"--conserve gives {name} twice")
        totals[name] = MEAN if match[2].isalpha() else int(match[2])
    return totals
