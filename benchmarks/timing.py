"""Ratios of times that are taken in alternation, so that a change of load hits both sides."""

import atexit
import functools
import importlib.util
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np

import qstat

Work = Callable[[], object]
ROUNDS = 15
IN_MEMORY = "/dev/shm" if os.path.isdir("/dev/shm") else None  # for files


@dataclass
class Ratio:
    median: float  # of the ratios within a round
    best: float  # the best time of one side over the best of the other

    def times(self, factor: float) -> "Ratio":
        return Ratio(self.median * factor, self.best * factor)


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ratio_of(pairs: list[tuple[float, float]]) -> Ratio:
    return Ratio(
        statistics.median(a / b for a, b in pairs),
        min(a for a, _ in pairs) / min(b for _, b in pairs),
    )


def compare(work: Work, reference: Work, rounds: int = ROUNDS) -> Ratio:
    work()
    reference()
    return ratio_of([(seconds(work), seconds(reference)) for _ in range(rounds)])


def in_u(work: Work, n: int, rounds: int = ROUNDS) -> Ratio:
    """The time for each of n draws, in units of NumPy's time for a uniform deviate."""
    generator, out = np.random.Generator(np.random.PCG64(1)), np.empty(n)
    return compare(work, functools.partial(generator.random, out=out), rounds)


def repeated(work: Work, times: int) -> Work:
    def loop() -> None:
        for _ in range(times):
            work()

    return loop


def worst(ratios: list[Ratio]) -> Ratio:
    return Ratio(max(r.median for r in ratios), max(r.best for r in ratios))


def row(
    work: str,
    found: Ratio | float,
    unit: str,
    most: float | None = None,
    least: float | None = None,
) -> str:
    """A line of the table. The verdict goes by the median."""
    value = found.median if isinstance(found, Ratio) else found
    best = f"{found.best:.3g}{unit}" if isinstance(found, Ratio) else ""
    target = met = ""
    if most is not None:
        target, met = f"≤ {most:g}{unit}", "yes" if value <= most else "NO"
    if least is not None:
        target, met = f"≥ {least:g}{unit}", "yes" if value >= least else "NO"
    return f"| {work} | {value:.3g}{unit} | {best} | {target} | {met} |"


def in_new_process(code: str) -> list[float]:
    """The numbers that some code prints."""
    return [float(word) for word in subprocess.check_output([sys.executable, "-c", code]).split()]


def keeping_compiled_source(folder: str | Path) -> dict[str, str]:
    """Return an environment in which Python keeps compiled source, as an installed package has."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(folder)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


@functools.cache
def c_loops() -> ModuleType:
    """Build loops.pyx, as a user of the cimport API would."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    shutil.copy(Path(__file__).with_name("loops.pyx"), folder)
    subprocess.run(
        [sys.executable, "-m", "Cython.Build.Cythonize", "-i", "loops.pyx"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(Path(qstat.__file__).parent.parent)},
        check=True,
        capture_output=True,
    )
    spec = importlib.util.spec_from_file_location("loops", next(folder.glob("*.so")))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
