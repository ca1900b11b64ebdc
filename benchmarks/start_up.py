"""A new process, over one that only imports NumPy."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.timing import compare, keeping_compiled_source, row

_WORK = (
    ("`qstat-sampler --version`", "from qstat.cli import main; main(['--version'])", 1.3),
    (
        '`Sampler.from_particle("pi+", ...)` and a draw',
        "import qstat; qstat.Sampler.from_particle('pi+', T=0.155).sample()",
        2,
    ),
)


def rows() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        environment = keeping_compiled_source(folder)

        def run(code: str) -> None:
            command = [sys.executable, "-c", code]
            subprocess.run(command, check=True, capture_output=True, env=environment)

        for work, code, most in _WORK:
            found = compare(partial(run, code), partial(run, "import numpy"), rounds=31)
            yield row(work, found, "×", most=most)
