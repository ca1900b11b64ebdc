"""The lines of a particle table, split into fields, with their places for error messages."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from qstat._support.text import marked_encoding

MOST_BYTES = 2**22
_INTEGER = re.compile(r"[+-]?[0-9]{1,15}(\.0*)?")  # such codes are exact as floats
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class Line(NamedTuple):
    path: str
    number: int
    fields: list[str]

    def error(self, cause: str) -> ValueError:
        return ValueError(f"{self.path}, line {self.number}: {cause}")

    def require(self, count: int, layout: str, *, or_more: bool = False) -> None:
        if len(self.fields) < count or (len(self.fields) > count and not or_more):
            raise self.error(f"expected {layout}, but found {self.quoted()}")

    def integer(self, column: int, meaning: str) -> int:
        field = self.fields[column]
        if not _INTEGER.fullmatch(field):
            raise self.error(f"{meaning} is {field[:40]!r}, not a whole number of up to 15 digits")
        return int(field.partition(".")[0])

    def amount(self, column: int, meaning: str) -> float:
        """Return a column's value, which must be finite and not negative."""
        field = self.fields[column]
        if not _NUMBER.fullmatch(field) or not 0 <= float(field) < math.inf:
            raise self.error(f"{meaning} is {field[:40]!r}, not a number of 0 or more, such as 0.5")
        return float(field) + 0.0

    def seen_from(self, other: Line) -> str:
        """Name this line for a message about another line, with its file if that differs."""
        is_earlier = self.path == other.path and self.number < other.number
        return f"line {self.number}" + ("" if is_earlier else f" of {self.path}")

    def quoted(self) -> str:
        text = " ".join(self.fields)
        return repr(text if len(text) <= 100 else text[:100] + "...")

    def __str__(self) -> str:
        return f"{os.path.basename(self.path)}, line {self.number}"


def lines_of(paths: list[str]) -> Iterator[Line]:
    """Yield the lines that hold more than a comment, of one file after another."""
    for path in paths:
        is_empty = True
        for line in _lines_of_file(path):
            is_empty = False
            yield line
        if is_empty and len(paths) > 1:  # the other files would hide that a part is missing
            raise ValueError(f"{path} is empty: leave it out of the list if that is right")


def _lines_of_file(path: str) -> Iterator[Line]:
    with open(path, "rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise ValueError(
            f"{path} is larger than {MOST_BYTES >> 20} MiB, the limit for a particle table"
        )
    whole = data.decode(marked_encoding(data), errors="replace")  # comments may hold anything
    for number, text in enumerate(re.split("\r\n|\r|\n", whole), 1):
        text = text.partition("#")[0].replace("\N{MINUS SIGN}", "-")
        if "\N{REPLACEMENT CHARACTER}" in text or "\0" in text:
            raise Line(path, number, []).error("this is not text in UTF-8: save the file as that")
        if fields := text.split():
            yield Line(path, number, fields)
