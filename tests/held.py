"""Run a module as ``python -m`` does, with campaigns that cannot finish before the test lets them.

While the file that QSTAT_TEST_HOLD names exists, it gives a number of draws. Shards of the point at
155 MeV that start there or later stay half-written.
"""

import os
import runpy
import sys
import time
from contextlib import suppress
from pathlib import Path

from qstat.campaign import work as _work


def is_held(point, span):
    with suppress(FileNotFoundError):
        first = int(Path(os.environ["QSTAT_TEST_HOLD"]).read_text())
        return point.parameters.get("T") == 0.155 and span.start >= first
    return False


def held_pieces(point, span, locate, pieces_of=_work.pieces_of):
    for size, rows in pieces_of(point, span, locate):
        yield size, rows
        while is_held(point, span):
            time.sleep(0.02)
            yield 0, rows[:0]


if __name__ == "__main__":
    _work.pieces_of = held_pieces
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
