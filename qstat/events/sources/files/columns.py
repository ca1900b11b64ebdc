"""Text files of numbers in columns, read in blocks of rows."""

from __future__ import annotations

import codecs
import re
from collections.abc import Generator, Iterable, Iterator
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Ints
from qstat._support.text import marked_encoding
from qstat._support.text.parsing import parse_line, parse_number, parse_rows
from qstat.events.sources.cells import PIECE

BLOCK = PIECE  # rows at a time
_LONGEST_LINE = 1 << 16
_WIDEST = 1000
_MOST_TITLES = 20
_MOST_NOTES = 1000
_SPARE_LINES = 100_000  # lines without numbers may outnumber the rows by this many
_FEWEST_IN_A_ROW = 8  # a line with this many numbers is a row, even if damaged, and never a title

_LINE = re.compile(rb"([^\r\n]*)(?:\r\n|\r|\n|\Z)")
_NON_BLANK = re.compile(rb"\S")
_COMMENT = re.compile(rb"#[^\r\n]*")
_WORD = re.compile(r'[^\s,;|"]+')
# Byte-order marks turn up inside files that were joined, and Ctrl-Z at the end of some.
_ODD_BLANK = re.compile(rb"\xef\xbb\xbf|\x1a|\xc2\xa0|\xe2\x80[\x80-\x8a\xaf]|\xe3\x80\x80")
# What spreadsheets and Microsoft's C library write for a number that failed. It is not a comment.
_FAILED = re.compile(
    rb"#(?:DIV/0!|N/[AD]|NV|NAME\?|(?:VALUE|REF|NUM|NULL|SPILL|CALC|ERROR)!|INF|IND|[QS]NAN)"
    rb"(?![A-Za-z])|(?:#[A-Z/0-9]{2,12}[!?]|#{4,40})(?=(?:[ \t,;]+[-+.\d][-+.\deEdD]*){8})"
)
#: Translations into the parser's syntax. A misplaced character becomes a colon, which it rejects.
_DIALECTS = {
    "quotes": bytes.maketrans(b'"', b" "),
    "semicolons": bytes.maketrans(b'";,', b" ,:"),
    "decimal commas": bytes.maketrans(b'";,.', b" ,.:"),
}


class Rows(NamedTuple):
    values: NDArray[Any]  # values[i] is column i of the file, in a binary file's own type
    lines: Ints  # the line number of each row; zeros for a binary file


def encoding_of(head: bytes) -> str | None:
    """Return the encoding, or None for a binary file. A code page would affect only comments."""
    head = head[: min(len(head), 4096) // 4 * 4]
    for encoding in (marked_encoding(head), "utf-8-sig", "utf-16-le", "utf-16-be"):
        text = head.decode(encoding, "replace")
        numbers = re.sub(r"#.*", "", text)
        mostly_ascii = 2 * len(numbers.encode("ascii", "ignore")) >= len(numbers)
        if mostly_ascii and not re.search(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", text):
            return encoding
    return None


class TextColumns:
    """A text table. Iterating gives blocks of `Rows`, with as many columns as the first row.

    Attributes
    ----------
    names
        The column names: the words of the last heading line that has one word for each column.
    notes
        The comments and titles so far that hold an equals sign.
    traits
        How the text differs from bare numbers between blanks, such as "titles" or "commas".
    """

    def __init__(self, chunks: Iterable[bytes], encoding: str) -> None:
        if encoding != "utf-8-sig":
            chunks = (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
        self.names: list[str] = []
        self.notes: dict[str, None] = {}
        self.traits: set[str] = set()
        self._chunks = chunks
        self._line, self._first_row = 1, 0
        self._spare_lines = _SPARE_LINES
        self._titles: dict[bytes, int] = {}
        self._headings: list[bytes] = []
        self._dialect: bytes | None = None
        self._values, self._lines = np.empty((0, BLOCK)), np.empty(BLOCK, np.int64)
        self._filled = 0

    def __iter__(self) -> Iterator[Rows]:
        for text in self._whole_lines():
            if self._first_row and not self._dialect:
                text = text[(yield from self._parse(text)) :]  # nearly always leaves nothing
            if text:
                yield from self._parse_with_care(bytes(text))
        if self._filled:
            yield self._block()

    def _whole_lines(self) -> Iterator[memoryview]:
        rest = b""
        for chunk in self._chunks:
            stop = chunk.rfind(b"\n") + 1
            # A CR at the very end may be half of a CRLF.
            if stop := chunk.rfind(b"\r", stop, -1) + 1 or stop:
                start = _line_at(chunk, 0)[1]
                yield memoryview(rest + chunk[:start])
                yield memoryview(chunk)[start:stop]
                rest = b""
            rest += chunk[stop:]
            self._check_length(rest)
        yield memoryview(rest)

    def _check_length(self, line: bytes) -> None:
        if len(line) > _LONGEST_LINE:
            raise ValueError(f"line {self._line} is longer than {_LONGEST_LINE} characters")

    def _block(self) -> Rows:
        filled, self._filled = self._filled, 0
        self._spare_lines += filled
        values, self._values = self._values, np.empty_like(self._values)
        return Rows(values[:, :filled], self._lines[:filled].copy())

    def _parse(self, text: memoryview) -> Generator[Rows, None, int]:
        """Parse until a line is not a row. Yield full blocks, and return the bytes consumed."""
        done, stuck = 0, False
        while done < len(text) and not stuck:
            room = slice(self._filled, None)
            rows, used, self._line, stuck = parse_rows(
                text[done:], self._values[:, room].T, self._lines[room], self._line
            )
            done, self._filled = done + used, self._filled + rows
            if self._filled == BLOCK:
                yield self._block()
        return done

    def _parse_with_care(self, text: bytes) -> Iterator[Rows]:
        if not text.isascii() or b"\x1a" in text:
            text = _ODD_BLANK.sub(b" ", text).replace("−".encode(), b"-")
        if not self._first_row:
            text = text[self._read_heading(text) :]
        if not self._first_row:
            return
        text = self._without_comments(text)
        plain, done = memoryview(text.translate(self._dialect) if self._dialect else text), 0
        while (done := done + (yield from self._parse(plain[done:]))) < len(text):
            line, done = _line_at(text, done)
            line = _COMMENT.sub(_blank_if_comment, line).strip()
            self._spare_lines -= 1
            # Joined files repeat their titles, and a spreadsheet's empty rows have separators.
            if (line.strip(b' \t,;"') and line not in self._titles) or self._spare_lines < 0:
                self._refuse(line, self._line)
            self._line += 1

    def _without_comments(self, text: bytes) -> bytes:
        if b"#" not in text:
            return text
        comments = dict.fromkeys(_COMMENT.findall(text))
        for comment in comments:
            self._note(comment)
        failed = any(map(_FAILED.match, comments))
        return _COMMENT.sub(_blank_if_comment if failed else b" ", text)

    def _note(self, text: bytes) -> None:
        if b"=" in text and len(self.notes) < _MOST_NOTES:
            self.notes[text.decode(errors="replace").strip('#"\t ,;')] = None

    def _read_heading(self, text: bytes) -> int:
        """Read the lines above the first row of numbers, and return their length in bytes."""
        done = 0
        while True:
            ink = _NON_BLANK.search(text, done)
            blank = text[done : ink.start() if ink else None]
            self._line += blank.count(b"\n") + blank.count(b"\r") - blank.count(b"\r\n")
            done += len(blank)
            if not ink:
                return done
            whole, after = _line_at(text, done)
            self._check_length(whole)
            line = _COMMENT.sub(_blank_if_comment, whole).strip()
            if line and not _is_title(line):
                self._start_rows(line)
                return done
            self._note(whole)
            self._headings = [whole, *self._headings[:_MOST_TITLES]]
            if line.strip(b' \t,;"'):
                self._titles.setdefault(line, self._line)
                self.traits.add("titles")
            self._spare_lines -= 1
            if len(self._titles) > _MOST_TITLES:
                self._refuse(*next(iter(self._titles.items())))
            if self._spare_lines < 0:
                raise ValueError(f"it has no row of numbers in its first {self._line} lines")
            self._line, done = self._line + 1, after

    def _start_rows(self, line: bytes) -> None:
        for name, dialect in {"commas": None, **_DIALECTS}.items():
            numbers, stop = parse_line(line.translate(dialect))
            if stop == len(line) and len(numbers) <= _WIDEST:
                self.traits |= {name} if dialect or b"," in line else set()
                break
        else:
            self._refuse(line, self._line)
        self._first_row, self._dialect = self._line, dialect
        self._values = np.empty((len(numbers), BLOCK))
        headings = (_words(text.lstrip(b"#")) for text in self._headings)
        self.names = next((words for words in headings if len(words) == len(numbers)), [])

    def _refuse(self, line: bytes, number: int) -> NoReturn:
        self._check_length(line)
        text = line.decode(errors="replace")
        commas = "commas" in self.traits if self._first_row else text.count(",") >= _FEWEST_IN_A_ROW
        separator = ";" if ";" in text else "," if commas else None
        words = [word.strip(' \t"') for word in text.removesuffix(separator or "").split(separator)]
        for column, word in enumerate(words, 1):
            if not _is_number(word.encode().translate(self._dialect).decode()):
                raise ValueError(
                    f"line {number} has {word[:40]!r} in column {column}, which is not a number"
                    if word
                    else f"line {number} has nothing in column {column}"
                )
        if self._first_row and len(words) != len(self._values):
            raise ValueError(
                f"line {number} has {len(words)} columns instead of {len(self._values)}, as line "
                f"{self._first_row} has"
            )
        raise ValueError(f"line {number} is not a row of a table: it starts {text[:60]!r}")


def _line_at(text: bytes, start: int) -> tuple[bytes, int]:
    """Return the line at `start` without its ending, and the offset of the next line."""
    match = _LINE.match(text, start)
    assert match
    return match[1], match.end()


def _blank_if_comment(match: re.Match[bytes]) -> bytes:
    """Return a blank in place of a comment, but keep a failed number such as #DIV/0!."""
    return match[0] if _FAILED.match(match[0]) else b" "


def _words(line: bytes) -> list[str]:
    return _WORD.findall(line.decode(errors="replace"))


def _is_number(word: str) -> bool:
    try:
        parse_number(word)
    except ValueError:
        return False
    return True


def _is_title(line: bytes) -> bool:
    """Tell whether a line is a title: words, a ruled line, a row count, or column numbers."""
    words = _words(line)
    if len(words) == 1 and words[0].isdecimal():
        return True
    counts = ([str(first + i) for i in range(len(words))] for first in (0, 1))
    if len(words) >= _FEWEST_IN_A_ROW and words in counts:
        return True
    if all(re.fullmatch("[-=]+", word) for word in words):
        return True
    others = [word for word in words if not _is_number(word)]
    worded = any(re.search(r"[^\W\deE]", word) for word in others)  # "1.5e" is not a word
    return worded and len(words) - len(others) < _FEWEST_IN_A_ROW and not _FAILED.search(line)
