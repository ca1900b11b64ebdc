"""The arguments `stable` and `weak`, which say where the chains of decays end."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from qstat import species
from qstat._support.arguments import brief
from qstat.events.gas.codes import K_LONG, K_SHORT
from qstat.events.gas.decays.weak import weak_states
from qstat.events.gas.particle_table import ParticleTable

#: The argument `stable` as a user gives it, and the argument `weak`.
Names: TypeAlias = Iterable[str | int] | None
Weak: TypeAlias = bool | Iterable[str | int] | None
Codes = tuple[int, ...]


def stable_and_weak(
    table: Callable[[], ParticleTable],
    decays: bool,
    stable: Names,
    weak: Weak,
    as_flags: bool = False,
) -> tuple[Codes, Codes]:
    """Return both arguments as ascending codes. With `as_flags`, errors name flags."""
    kept = _codes("stable", stable, table)
    if isinstance(weak, (bool, np.bool_)):
        decaying = tuple(sorted(weak_states().keys() - kept)) if weak else ()
    else:
        decaying = _codes("weak", weak, table)
    for name, codes in ("stable", kept), ("weak", decaying):
        if codes and not decays:
            need = f"--{name} needs --decays" if as_flags else f"{name} needs decays=True"
            raise ValueError(f"{need}: without it nothing decays")
    for code in decaying:
        if code not in weak_states():
            known = ", ".join(state.name for state in weak_states().values() if state.pdg > 0)
            raise ValueError(
                f"weak has the code {code}, but qstat has weak decays only for {known} and their "
                "antiparticles"
            )
        if code in kept:
            raise ValueError(f"{weak_states()[code].name} is in both stable and weak")
    return kept, decaying


def _codes(argument: str, names: Names, table: Callable[[], ParticleTable]) -> Codes:
    if names is None:
        return ()
    if isinstance(names, (str, bytes)) or not isinstance(names, Iterable):
        forms = "True or a list" if argument == "weak" else "a list"
        raise TypeError(f"{argument}={brief(names)} must be {forms}, such as [{brief(names)}]")
    return tuple(sorted({_code_of(argument, name, table()) for name in names}))


def _code_of(argument: str, name: str | int, table: ParticleTable) -> int:
    try:
        return table.code_of(name)
    except (TypeError, ValueError) as error:
        # Events hold K_S and K_L, although tables do not.
        with suppress(TypeError, ValueError):
            if (code := species.find(name).pdg) in (K_SHORT, K_LONG):
                return code
        raise type(error)(f"{argument}: {error}") from None
