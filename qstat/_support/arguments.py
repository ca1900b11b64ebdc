"""Single numbers and choices, as callers pass them."""

from __future__ import annotations

import numbers
import operator
from typing import Any, TypeVar

import numpy as np

from qstat._support.quantities import require_plain

_Choice = TypeVar("_Choice", bound=str)


def as_real(name: str, value: object) -> float:
    if type(value) is float:
        return value
    if type(value) is not int:
        require_plain(name, value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={brief(value)} must be a single real number")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for a float") from None


def as_integer(name: str, value: Any, low: int, high: int) -> int:
    if type(value) is not int:
        require_plain(name, value)
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name}={brief(value)} must be an integer") from None
    if not low <= number <= high:
        raise ValueError(f"{name}={number} must be from {low} to {high}")
    return number


def as_choice(name: str, value: object, choices: tuple[_Choice, ...]) -> _Choice:
    if isinstance(value, str) and value.lower() in choices:
        return value.lower()  # type: ignore[return-value]
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name}={brief(value)} must be one of {', '.join(map(repr, choices))}")


def as_flag(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name}={brief(value)} must be True or False")
    return bool(value)


def brief(value: object) -> str:
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."
