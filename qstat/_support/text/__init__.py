"""The encoding of users' text files."""

from __future__ import annotations

import codecs

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it starts
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def marked_encoding(head: bytes) -> str:
    """The encoding that a byte-order mark names, or else UTF-8. Decoding drops the mark."""
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), "utf-8-sig")
