"""The options that choose the physics, shared by Python, the command line and campaigns.

All three build `Options` with `checked_options`. A new option is a field of `Options`, an argument
of `generate` and `yields`, a flag, and a line in pipeline.py. Campaigns take it as a key from the
field.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Final, Literal, NamedTuple, TypeAlias, get_args

from qstat._support.arguments import as_choice, as_flag, as_integer, brief
from qstat.events.gas import HadronGas, table_of
from qstat.events.gas.decays.choices import Weak, stable_and_weak

Viscosity: TypeAlias = Literal["ptb", "linear", "grad"]

VISCOSITIES: tuple[Viscosity, ...] = get_args(Viscosity)
CHARGES = ("B", "S", "Q")
MEAN: Final = "mean"
_LARGEST_TOTAL = 10**12

#: The argument `conserve` as a user gives it.
Conserve: TypeAlias = Mapping[str, int | Literal["mean"]] | Literal["mean"] | None
#: Pairs of a conserved charge and its total, which is a number or MEAN, in the order of CHARGES.
Conserved = tuple[tuple[str, int | str], ...]


class Options(NamedTuple):
    """The arguments of `generate` that choose the physics, once they have been checked."""

    decays: bool = False
    widths: bool = False
    stable: tuple[int, ...] = ()  # PDG codes, in ascending order
    viscosity: str | None = None
    shear: bool = True
    bulk: bool = True
    conserve: Conserved = ()
    weak: tuple[int, ...] = ()  # PDG codes, in ascending order

    def stored(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, for a campaign or a pickle."""
        plain = self._asdict() | {"conserve": dict(self.conserve)}
        plain |= {"stable": list(self.stable), "weak": list(self.weak)}
        defaults = self._field_defaults.items()
        return {name: plain[name] for name, default in defaults if getattr(self, name) != default}

    @classmethod
    def from_stored(cls, values: Mapping[str, Any]) -> Options:
        """Rebuild the options from the result of `stored`, ignoring keys that name no option."""
        options = cls(**{name: values[name] for name in cls._fields if name in values})
        totals = _conserved(values.get("conserve"))
        return options._replace(
            stable=tuple(options.stable), weak=tuple(options.weak), conserve=totals
        )


def checked_options(
    gas: HadronGas,
    *,
    decays: bool = False,
    widths: bool = False,
    stable: Iterable[str | int] | None = None,
    viscosity: str | None = None,
    shear: bool = True,
    bulk: bool = True,
    conserve: Conserve = None,
    weak: Weak = False,
    as_flags: bool = False,
) -> Options:
    """Check the arguments of `generate`. With `as_flags`, errors name the command line's flags."""
    if not isinstance(gas, HadronGas):
        raise TypeError(f"gas must be a HadronGas, not {type(gas).__name__}")
    decays = as_flag("decays", decays)
    kept, decaying = stable_and_weak(partial(table_of, gas), decays, stable, weak, as_flags)
    options = Options(
        decays=decays,
        widths=as_flag("widths", widths),
        stable=kept,
        viscosity=None if viscosity is None else as_choice("viscosity", viscosity, VISCOSITIES),
        shear=as_flag("shear", shear),
        bulk=as_flag("bulk", bulk),
        conserve=_conserved(conserve),
        weak=decaying,
    )
    if not options.viscosity and not (options.shear and options.bulk):
        part = "bulk" if options.shear else "shear"
        need = f"--no-{part} needs --viscosity" if as_flags else f"{part}=False needs viscosity"
        raise ValueError(f"{need}: without it emission is ideal")
    return options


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
