"""One hydro event, from file to file."""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.fluid import viscous_surface
from benchmarks.timing import (
    IN_MEMORY,
    compare,
    in_new_process,
    in_u,
    keeping_compiled_source,
    row,
    seconds,
)
from qstat.events import HadronGas, Surface, generate

_HBAR_C = 0.19732698
_CELLS = 500_000


def write_music(path: Path, cells: int) -> None:
    """A 3+1-dimensional surface of about 10,000 hadrons, as MUSIC's binary of 34 floats.

    mu_B grows with |eta|. T, mu_S and mu_Q follow it as an equation of state would have them, and
    each has a scatter of its own.
    """
    rng, piece = np.random.default_rng(1), min(cells, _CELLS)
    plane = viscous_surface(-(-piece // 960))
    spaced = np.linspace(0, len(plane["x"]) - 1, piece).astype(int)
    x, dsigma, v, shear, bulk = (values[spaced] for values in plane.values())
    dsigma *= 4.55 * len(plane["x"]) / cells
    gamma, zero = 1 / np.sqrt(1 - (v * v).sum(axis=1)), np.zeros(piece)
    stress = np.column_stack([*shear.T[np.triu_indices(4)], bulk]) / _HBAR_C
    with path.open("wb") as file:
        for _ in range(cells // piece):
            eta, *scatter = rng.uniform(-1, 1, (5, piece))
            mu_B = 0.05 + 0.4 * eta * eta
            T = 0.153 - 0.09 * mu_B * mu_B + 0.001 * scatter[0]
            mu = mu_B, mu_B * (0.22 + 0.02 * scatter[1]), mu_B * (-0.025 + 0.005 * scatter[2])
            e = 0.285 * (1 + 0.04 * scatter[0])
            columns = [
                *x.T, 4 * eta, *dsigma.T, 0.3 * dsigma[:, 0] * scatter[3], gamma, *(gamma * v.T),
                zero, *np.array([e, T, *mu]) / _HBAR_C, 1.15 * e / T, *stress.T,
                0.3 * mu_B * (1 + 0.02 * scatter[1]), *[zero] * 4,
            ]  # fmt: skip
            np.array(columns, "<f4").T.tofile(file)


def job(surface: Path, threads: int = 1, **options: object) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(viscous|open at both ends)")
        source = Surface.read(surface, threads=threads)
        events = generate(source, HadronGas.standard(), 10, rng=1, threads=threads, **options)
        events.write(surface.with_suffix(".oscar"))


def rows() -> Iterator[str]:
    with tempfile.TemporaryDirectory(dir=IN_MEMORY) as folder:
        small, usual, large = (Path(folder, f"{name}.dat") for name in ("small", "usual", "large"))
        for path, cells in (small, 10_000), (usual, _CELLS), (large, 10 * _CELLS):
            write_music(path, cells)
        yield from _times(small, usual, large)
        yield from _processes(small, usual, large)


def _times(small: Path, usual: Path, large: Path) -> Iterator[str]:
    for work, options, most in (
        ("Ideal", {}, 130),
        ("`linear`", {"viscosity": "linear"}, 220),
        ("`grad`", {"viscosity": "grad"}, 250),
        ("`ptb`", {"viscosity": "ptb"}, 335),
        ('`conserve="mean"`', {"conserve": "mean"}, 1000),
    ):
        found = in_u(partial(job, usual, **options), _CELLS, rounds=7)
        yield row(f"{work}, for each of 500,000 cells", found, " U", most=most)
    found = in_u(partial(job, large, viscosity="ptb"), 10 * _CELLS, rounds=3)
    yield row("`ptb`, for each of 5,000,000 cells", found, " U", most=300)

    everything = partial(job, small, viscosity="ptb", widths=True, conserve="mean")
    found = in_u(everything, _CELLS, rounds=5).times(_CELLS)
    yield row("10,000 cells with `ptb`, widths and exact charges, in all", found, " U", most=6e8)
    gain = compare(*(partial(job, usual, viscosity="ptb", threads=n) for n in (1, 2)), rounds=9)
    yield row("One thread over two, with `ptb`", gain, "×", least=1.6)


def _processes(small: Path, usual: Path, large: Path) -> Iterator[str]:
    for path, cells in (usual, _CELLS), (large, 10 * _CELLS):
        before, after = in_new_process(_PEAKS.format(str(path)))
        work = f"Peak memory above that of the import, with `ptb`, for each of {cells:,} cells"
        yield row(work, 1024 * (after - before) / cells, " bytes", most=500)

    environment = keeping_compiled_source(small.parent / "compiled")

    def best(*arguments: object) -> float:
        command = [sys.executable, *map(str, arguments)]
        run = partial(subprocess.run, command, check=True, capture_output=True, env=environment)
        return min(seconds(run) for _ in range(7))

    options = ["--gas", "standard", "--viscosity", "ptb", "-n", "10", "--seed", "1"]
    for cells, path in ("500,000", usual), ("10,000", small):
        time = best("-m", "qstat", "events", "--surface", path, *options, "-o", f"{path}.oscar")
        yield row(f"The command with `ptb` in a new process, for {cells} cells", time, " s")
    yield row("Of that, to start Python and import NumPy", best("-c", "import numpy"), " s")


_PEAKS = """
import re, warnings
from qstat.events import HadronGas, Surface, generate

def peak():
    print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])

warnings.simplefilter("ignore")
peak()
events = generate(Surface.read({0!r}), HadronGas.standard(), 10, rng=1, viscosity="ptb")
events.write({0!r} + ".oscar")
peak()
"""
