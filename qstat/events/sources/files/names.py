"""The names of a surface file's columns, and the check of the user's argument `columns`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qstat._support.arguments import brief
from qstat.events.sources.cells import NET_DENSITIES, POTENTIALS

SKIPPED = "_"
POSITION = ("tau", "x", "y", "eta")
SIGMA = ("ds0", "ds1", "ds2", "ds3")
FLOW = ("u0", "u1", "u2", "u3")
VELOCITY = ("vx", "vy")
#: The components of the shear tensor, in the order of the rows of `Cells.stress`.
SHEAR = tuple(f"pi{i}{j}" for i in range(4) for j in range(i, 4))
DIFFUSION = ("V0", "V1", "V2", "V3")
ENTHALPY_OVER_T = "(e+P)/T"
_MATTER = ("e", "T", "P", ENTHALPY_OVER_T, *POTENTIALS, *NET_DENSITIES, "Pi")
_NAMES = (*POSITION, *SIGMA, *FLOW, *VELOCITY, *_MATTER, *SHEAR, *DIFFUSION, SKIPPED)
_MOST_COLUMNS = 1000


def as_columns(value: object) -> tuple[str, ...]:
    """Check the argument `columns`, which is a text or a list of names, and return the names."""
    words = value.replace(",", " ").split() if isinstance(value, str) else value
    if not isinstance(words, (list, tuple)) or not all(isinstance(each, str) for each in words):
        raise TypeError(f'columns={brief(value)} must be names, such as "tau x y eta ds0 ..."')
    if len(words) > _MOST_COLUMNS:
        raise ValueError(f"columns has {len(words)} names, and the limit is {_MOST_COLUMNS}")
    columns = tuple(map(_known_name, words))
    for name in columns:
        if name != SKIPPED and columns.count(name) > 1:
            raise ValueError(f"columns has {name} twice: write _ for a column to pass over")
    _require_vectors(columns)
    _require_shear(columns)
    return columns


def _known_name(word: str) -> str:
    if re.fullmatch("pi[0-3][0-3]", word):  # the tensor is symmetric
        return "pi" + "".join(sorted(word[2:]))
    if word in _NAMES:
        return word
    meant = {name.lower(): name for name in _NAMES} | {"t": "T, or tau for a time", "z": "eta"}
    if word.lower() in meant:
        raise ValueError(f"columns has the name {word!r}: write {meant[word.lower()]}")
    raise ValueError(f"columns has the name {brief(word)}, which is none of {' '.join(_NAMES)}")


def _require_vectors(columns: Sequence[str]) -> None:
    has_velocity = any(name in columns for name in VELOCITY)
    if has_velocity and any(name in columns for name in (*FLOW, "eta")):
        raise ValueError("columns may have vx and vy only in place of u, and only without eta")
    needed = [*POSITION[:3], *SIGMA[:3], *(VELOCITY if has_velocity else FLOW[1:3])]
    if "eta" in columns or "ds3" in columns:
        needed += ["eta", "ds3", "u3"]
    if ENTHALPY_OVER_T in columns:
        needed.append("T")
    if missing := [name for name in needed if name not in columns]:
        raise ValueError(
            f"columns lacks {' and '.join(missing)}; a boost-invariant surface may lack eta, ds3 "
            "and u3 together"
        )


def _require_shear(columns: Sequence[str]) -> None:
    if not any(name in columns for name in SHEAR):
        return
    needed = ["pi12", "pi13", "pi23"] if "u3" in columns else ["pi12"]
    missing = [name for name in needed if name not in columns]
    if len(diagonal := [name for name in ("pi11", "pi22", "pi33") if name not in columns]) > 1:
        missing += diagonal
    if missing:
        raise ValueError(
            f"columns lacks {' and '.join(missing)}: only the components pi0N and one of pi11, "
            "pi22 and pi33 follow from the others"
        )
