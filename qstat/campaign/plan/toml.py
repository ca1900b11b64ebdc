"""The syntax of a campaign file: its encoding, its keys and the types of its values."""

from __future__ import annotations

import difflib
import math
import os
import re
import sys
from collections.abc import Collection
from itertools import islice
from typing import Any

from qstat._support.arguments import as_integer, as_real, brief
from qstat._support.files import PathLike
from qstat._support.text import described, marked_encoding
from qstat._support.units import Energy, parse_energy

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_FILE_BYTES = 16 * 2**20
_DEEPEST = 8  # the most dotted parts of a key, and the deepest nesting of lists and tables
_MOST_DOTS = 20_000
_MOST_BRACKETS = 1_000_000
_TEXT_OR_COMMENT = re.compile(
    r'""".*?(?:"{3,5}|\Z)|"[^"\n]*"?|' r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*", re.DOTALL
)
# Zero-width characters, which pasting from a web page or joining files leaves behind.
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_SYNONYMS = {
    "temperature": "T", "m": "mass", "n": "count", "size": "count", "events": "count",
    "jobs": "job", "rng": "seed", "species": "particle", "chemical_potential": "mu",
    "format": "surface_format", "output_format": "format",
}  # fmt: skip


def read_document(path: PathLike) -> dict[str, Any]:
    if os.path.exists(path) and not os.path.isfile(path):
        raise ValueError("it is not a regular file")
    with open(path, "rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_FILE_BYTES} bytes")
    encoding = marked_encoding(data)
    if encoding == "utf-8-sig" and b"\0" in data:
        raise ValueError("it is binary, or UTF-16 without a byte-order mark: save it as UTF-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not UTF-8: save the file in that encoding") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    text = _with_plain_blanks(text)
    _check_structure(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        quoted = ": " + brief(text.split("\n")[int(place[1]) - 1]) if place else ""
        raise ValueError(f"it is not valid TOML: {error}{quoted}") from None


def _without_escapes(text: str) -> str:
    """Mask escaped backslashes and quotes at equal length. A regex for them would need a stack."""
    return text.replace("\\\\", "__").replace('\\"', "__")


def _with_plain_blanks(text: str) -> str:
    """Outside strings and comments, make Unicode blanks plain and refuse other non-ASCII text."""
    if text.isascii():
        return text
    masked = _TEXT_OR_COMMENT.sub(lambda match: "_" * len(match[0]), _without_escapes(text))

    def plain(match: re.Match[str]) -> str:
        character, position = match[0], match.start()
        if masked[position] == "_":
            return character
        if character in _INVISIBLE:
            return ""
        if character.isspace() and character not in "\x85\u2028\u2029":  # not line breaks
            return " "
        line = text.count("\n", 0, position) + 1
        raise ValueError(
            f"line {line} has the character {described(character)} outside plain quotes: "
            "retype it in ASCII"
        )

    return re.sub(r"[^\x00-\x7f]", plain, text)


def _check_structure(text: str) -> None:
    """Refuse nesting and sizes that would cost the TOML parser minutes, gigabytes or its stack."""
    text = _without_escapes(text)
    bare = _TEXT_OR_COMMENT.sub(lambda match: "_" + "\n" * match[0].count("\n"), text)

    def fault(position: int, what: str) -> ValueError:
        line = bare.count("\n", 0, position) + 1
        return ValueError(f"line {line} has {what}, which is the limit")

    if match := re.search(rf"(?:\.[^.,=\n\[\]{{}}]*){{{_DEEPEST}}}", bare):
        raise fault(match.start(), f"a key with more than {_DEEPEST} dotted parts")
    dots = re.finditer(r"\.(?=[^.,=\n\[\]{}]*[.=])", bare)  # a number has one at most
    if match := next(islice(dots, _MOST_DOTS, None), None):
        raise fault(match.start(), f"passed {_MOST_DOTS} dots in keys")
    depth = 0
    for count, match in enumerate(re.finditer(r"[\[\]{}]", bare)):
        depth += 1 if match[0] in "[{" else -1
        if depth < 0:
            return  # the parser stops here
        if depth > _DEEPEST:
            raise fault(match.start(), f"lists or tables more than {_DEEPEST} deep")
        if count >= _MOST_BRACKETS:
            raise fault(match.start(), f"passed {_MOST_BRACKETS} brackets")


def check_keys(table: dict[str, Any], allowed: Collection[str], kind: str) -> None:
    """Refuse unknown keys, with a hint. Case matters: m and M, or a and A, are different things."""
    by_lower_case = {key.lower(): key for key in allowed}
    for key in table:
        if key in allowed:
            continue
        near = [_SYNONYMS.get(key), by_lower_case.get(key.lower()), _SYNONYMS.get(key.lower())]
        near += map(by_lower_case.get, difflib.get_close_matches(key.lower()[:80], by_lower_case))
        hint = next(
            (f"did you mean {name!r}?" for name in near if name in allowed),
            f"its keys are {', '.join(allowed)}",
        )
        raise ValueError(f"{key!r} is not a key of {kind}: {hint}")


def required(table: dict[str, Any], key: str) -> Any:
    if key not in table:
        raise ValueError(f"the key {key!r} is missing")
    return table[key]


def as_count(name: str, value: object, high: int) -> int:
    """Return a whole number from 1 to `high`, which may be written as a float such as 1e9."""
    if isinstance(value, float) and math.isfinite(value) and value == int(value):
        value = int(min(value, 1e30))
    return as_integer(name, value, 1, high)


def as_text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{name}={value!r} must be a text in quotes, and not empty")
    return value


def as_energy(name: str, value: object) -> Energy:
    if not isinstance(value, str):
        return Energy(as_real(name, value) + 0.0, False)
    try:
        energy = parse_energy(value)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return energy._replace(value=energy.value + 0.0)  # -0.0 and 0.0 must give the same seed
