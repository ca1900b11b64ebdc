"""The shards of one point on disk, and the receipts that show them to be intact.

A receipt is an empty file whose name gives a shard's number, rows, bytes and checksum. It is made
before the shard is moved into place, and a shard is intact if it matches any of its receipts. So
neither a kill nor a second run on the same shard can make a bad shard look intact, or a good one
damaged, and no lock is needed.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.files import atomic_path
from qstat.campaign.plan import Locate, PointPlan
from qstat.campaign.store.formats import FORMATS, shard_checksum

_RECEIPT = re.compile(r"\.(\d+)-(\d+)-(\d+)-([0-9a-f]{32})\.receipt")
_UNFINISHED = re.compile(r"\.(\d+)-[0-9a-f]+\.part")


class Receipt(NamedTuple):
    rows: int
    bytes: int
    xxh3_128: str


class Shards:
    def __init__(self, campaign: str, point: PointPlan, format: str) -> None:
        self.point, self.format = point, format
        self.folder = os.path.join(campaign, point.folder)

    @property
    def dtype(self) -> np.dtype[Any]:
        return FORMATS[self.format].dtype(self.point)

    def name(self, shard: int) -> str:
        return f"{shard:06d}{FORMATS[self.format].suffix}"

    def path(self, shard: int) -> str:
        return os.path.join(self.folder, self.name(shard))

    def _names(self) -> list[str]:
        try:
            return os.listdir(self.folder)
        except FileNotFoundError:
            return []

    def survey(self, recorded: Iterable[Receipt] = ()) -> dict[int, set[Receipt]]:
        """Return the receipts of each existing shard: those on disk, and those in `recorded`."""
        names = set(self._names())
        receipts = defaultdict(set, {shard: {receipt} for shard, receipt in enumerate(recorded)})
        for match in filter(None, map(_RECEIPT.fullmatch, names)):
            receipts[int(match[1])].add(Receipt(int(match[2]), int(match[3]), match[4]))
        return {
            shard: receipts[shard]
            for shard in range(self.point.shards)
            if self.name(shard) in names
        }

    def sized(self, shard: int, receipts: Iterable[Receipt]) -> list[Receipt]:
        """Return the receipts whose size in bytes equals that of the shard's file."""
        try:
            size = os.path.getsize(self.path(shard))
        except FileNotFoundError:
            return []
        return [receipt for receipt in receipts if receipt.bytes == size]

    def match(self, shard: int, receipts: Iterable[Receipt]) -> Receipt | None:
        """Return the receipt that matches the file's present size and checksum, or None."""
        if not (possible := self.sized(shard, receipts)):
            return None
        checksum = shard_checksum(self.path(shard))
        return next((receipt for receipt in possible if receipt.xxh3_128 == checksum), None)

    def write(self, shard: int, pieces: Iterable[NDArray[Any]], locate: Locate) -> None:
        rows = 0

        def counted() -> Iterator[NDArray[Any]]:
            nonlocal rows
            for piece in pieces:
                rows += len(piece)
                yield piece

        span = self.point.span(shard)
        os.makedirs(self.folder, exist_ok=True)
        temporary = None
        try:
            with atomic_path(self.path(shard), stem=f"{shard:06d}") as temporary:
                checksum = FORMATS[self.format].write(
                    temporary, self.point, span, counted(), locate
                )
                receipt = f".{shard:06d}-{rows}-{os.path.getsize(temporary)}-{checksum}.receipt"
                with open(os.path.join(self.folder, receipt), "ab"):
                    pass
        except FileNotFoundError:
            # Another run may have finished this shard, and deleted the temporary file.
            if temporary is None or not self.match(shard, self.survey().get(shard, ())):
                raise

    def read(self, shard: int) -> Iterator[NDArray[Any]]:
        return FORMATS[self.format].read(self.path(shard), self.point, self.point.span(shard))

    def sweep(self, finished: range) -> None:
        """Delete the temporary files that killed runs left for the `finished` shards."""
        for match in filter(None, map(_UNFINISHED.fullmatch, self._names())):
            if int(match[1]) in finished:
                with suppress(FileNotFoundError):
                    os.unlink(os.path.join(self.folder, match[0]))
