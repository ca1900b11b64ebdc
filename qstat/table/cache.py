"""Tables that are given by path. Each is read and checked once, and again if its file changes."""

from __future__ import annotations

import os
from functools import lru_cache
from time import time_ns

from qstat._support.files import PathLike
from qstat.table import Table
from qstat.table.check import blaming, solved
from qstat.table.file import parse, read_bytes

_SECOND = 10**9
# A file system's clock advances in ticks. These are bounds on a tick in nanoseconds, for systems
# that store fractions of a second and for those that do not.
_FINE_TICK, _COARSE_TICK = _SECOND // 50, 2 * _SECOND
_MOST_KEPT = 8

_by_stamp: dict[tuple[int, ...], Table] = {}


def table_at(path: PathLike) -> Table:
    file = os.stat(path)
    stamp = file.st_dev, file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns
    if (table := _by_stamp.get(stamp)) is None:
        is_settled = _is_a_tick_ago(file.st_ctime_ns)
        with blaming(path):
            table = _checked(read_bytes(path))
        if is_settled:  # a further change within the same tick would leave the stamp as it is
            if len(_by_stamp) >= _MOST_KEPT:
                _by_stamp.clear()
            _by_stamp[stamp] = table
    return table


def _is_a_tick_ago(time: int) -> bool:
    return abs(time_ns() - time) >= (_FINE_TICK if time % _SECOND else _COARSE_TICK)


@lru_cache(maxsize=2)
def _checked(data: bytes) -> Table:
    return Table(solved(parse(data))[0])
