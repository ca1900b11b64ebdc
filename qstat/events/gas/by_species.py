"""Results for each species."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any, TypeVar, overload

from qstat._released import states_from_pickle
from qstat.events.gas.identity import code_by_name
from qstat.events.gas.particle_table import ParticleTable

Value = TypeVar("Value")
Other = TypeVar("Other")
#: The name and the mass of some species in a gas's table, by code.
Named = Mapping[int, tuple[str, float]]


def names_in(table: ParticleTable, codes: Iterable[int]) -> Named:
    """Name the species. One that the table lacks, such as K_L, is found by its PDG name."""
    return {c: (table[c].name, table[c].mass) if c in table else ("", math.nan) for c in codes}


class BySpecies(dict[int, Value]):
    """A dictionary whose keys are PDG codes. Every method also takes a species' name as a key."""

    _states: Named = MappingProxyType({})

    def __init__(
        self, values: Mapping[int, Value] | Iterable[Any] = (), names: Named | None = None
    ) -> None:
        if names is None:
            self.update(values)
        else:  # the keys are codes already
            super().__init__(values)
            self._states = names

    def code_of(self, key: Any) -> Any:
        """Return the PDG code for the name `key`, from the gas's particle table or the PDG's.

        Any other key is returned as it is.
        """
        if isinstance(key, str) and not super().__contains__(key):
            with suppress(ValueError):
                return code_by_name(key, self._states)
        return key

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self.code_of(key))

    def __getitem__(self, key: int | str) -> Value:
        if not super().__contains__(code := self.code_of(key)):
            raise KeyError(key)
        return super().__getitem__(code)

    def __setitem__(self, key: int | str, value: Value) -> None:
        super().__setitem__(self.code_of(key), value)

    def __delitem__(self, key: int | str) -> None:
        self.pop(key)

    @overload
    def get(self, key: int | str, default: None = None) -> Value | None: ...
    @overload
    def get(self, key: int | str, default: Other) -> Value | Other: ...
    def get(self, key: int | str, default: Other | None = None) -> Value | Other | None:
        """Return the value for the PDG code or name `key`, or `default` if there is none."""
        return super().get(self.code_of(key), default)

    def pop(self, key: int | str, *default: Other) -> Value | Other:
        """Remove the PDG code or name `key` and return its value, or else any `default`."""
        found: Any = self.code_of(key) if key in self else key  # so a KeyError has the user's key
        return super().pop(found, *default)

    def setdefault(self, key: int | str, default: Any = None) -> Value:
        """Return the value for the PDG code or name `key`, which is set to `default` if missing."""
        return super().setdefault(self.code_of(key), default)

    def update(self, values: Any = (), /, **named: Any) -> None:
        """Set the values of some PDG codes or names, as `dict.update` does."""
        for key, value in dict(values, **named).items():
            self[key] = value

    def copy(self) -> BySpecies[Value]:
        """Return a shallow copy, which takes names too."""
        return copy.copy(self)

    def __ior__(self, other: Any) -> BySpecies[Value]:  # type: ignore[override]
        self.update(other)
        return self

    def __or__(self, other: Any) -> BySpecies[Value]:  # type: ignore[override]
        if not isinstance(other, dict):
            return NotImplemented
        result = self.copy()
        result._states = {**getattr(other, "_states", {}), **self._states}
        result.update(other)
        return result

    def __ror__(self, other: Any) -> BySpecies[Value]:  # type: ignore[override]
        if not isinstance(other, dict):
            return NotImplemented
        result = self.copy()
        result.clear()
        return result | other | self

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._states = states_from_pickle(state)
