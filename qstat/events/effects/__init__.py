"""The switches of `generate` and `yields`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from qstat import species
from qstat._support.arguments import as_choice, as_flag, as_integer, brief
from qstat.events.gas.codes import K_LONG, K_SHORT
from qstat.events.gas.hadron_gas import HadronGas, table_of
from qstat.events.gas.particle_table import ParticleTable

VISCOSITIES = ("ptb", "linear")
CHARGES = ("B", "S", "Q")
MEAN = "mean"
_LARGEST_TOTAL = 10**12

#: What users give for `conserve`, and its pairs of a charge and a total, in the order of CHARGES.
Conserve = Mapping[str, int | str] | str | None
Conserved = tuple[tuple[str, int | str], ...]


class Effects(NamedTuple):
    """Pickles of events hold this. A new field goes last, with a default that means none of it."""

    decays: bool = False
    widths: bool = False
    stable: tuple[int, ...] = ()
    viscosity: str | None = None
    shear: bool = True
    bulk: bool = True
    conserve: Conserved = ()


def effects_of(
    gas: HadronGas,
    decays: bool,
    widths: bool,
    stable: Iterable[str | int] | None,
    viscosity: str | None = None,
    shear: bool = True,
    bulk: bool = True,
    conserve: Conserve = None,
) -> Effects:
    if not isinstance(gas, HadronGas):
        raise TypeError(f"gas must be a HadronGas, not {type(gas).__name__}")
    decays, widths = as_flag("decays", decays), as_flag("widths", widths)
    shear, bulk = as_flag("shear", shear), as_flag("bulk", bulk)
    if viscosity is not None:
        viscosity = as_choice("viscosity", viscosity, VISCOSITIES)
    elif not (shear and bulk):
        name = "bulk" if shear else "shear"
        raise ValueError(f"{name}=False needs viscosity: without it emission is ideal")
    if stable is None:
        stable = ()
    if isinstance(stable, (str, bytes)) or not isinstance(stable, Iterable):
        raise TypeError(f"stable={brief(stable)} must be a list, such as [{brief(stable)}]")
    names = list(stable)
    if names and not decays:
        raise ValueError("stable needs decays=True: without it nothing decays")
    codes = {_code_of(name, table_of(gas)) for name in names}
    return Effects(
        decays, widths, tuple(sorted(codes)), viscosity, shear, bulk, _conserved(conserve)
    )


def _conserved(conserve: Conserve) -> Conserved:
    if conserve is None:
        return ()
    if isinstance(conserve, str) and conserve.lower() == MEAN:
        conserve = dict.fromkeys(CHARGES, MEAN)
    if not isinstance(conserve, Mapping):
        error = ValueError if isinstance(conserve, str) else TypeError
        raise error(
            f"conserve={brief(conserve)} must be {MEAN!r}, or totals such as {{'B': 0, 'Q': 0}}"
        )
    if unknown := [key for key in conserve if key not in CHARGES]:
        raise ValueError(f"conserve has the key {brief(unknown[0])}: it takes 'B', 'Q' and 'S'")
    return tuple((key, _total(key, conserve[key])) for key in CHARGES if key in conserve)


def _total(key: str, value: int | str) -> int | str:
    name = f"conserve[{key!r}]"
    if not isinstance(value, str):
        return as_integer(name, value, -_LARGEST_TOTAL, _LARGEST_TOTAL)
    if value.lower() != MEAN:
        raise ValueError(f"{name}={brief(value)} must be an integer or {MEAN!r}")
    return MEAN


def _code_of(name: str | int, table: ParticleTable) -> int:
    try:
        return table.code_of(name)
    except (TypeError, ValueError) as error:
        # Events have these two, although tables do not.
        with suppress(TypeError, ValueError):
            if (code := species.find(name).pdg) in (K_SHORT, K_LONG):
                return code
        raise type(error)(f"stable: {error}") from None
