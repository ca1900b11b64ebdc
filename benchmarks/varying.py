"""A new law on every draw."""

import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

import qstat
from benchmarks.timing import c_loops, compare, in_new_process, in_u, ratio_of, repeated, row

N = 10**6

_FIRST_USE = """
import time
start = time.perf_counter()
import numpy
numpy_seconds = time.perf_counter() - start
import numpy.random, qstat
start = time.perf_counter()
qstat.Sampler(1, statistics="fermi", rng=1)
print(time.perf_counter() - start, numpy_seconds)
"""


def hadrons(n: int) -> tuple[NDArray[np.float64], ...]:
    rng = np.random.default_rng(1)
    mass = rng.uniform(0.138, 1.5, n)
    return mass, rng.uniform(0.10, 0.17, n), mass * rng.uniform(0, 0.8, n)


def rows() -> Iterator[str]:
    draw = partial(qstat.sample, rng=np.random.default_rng(1), out=np.empty(N))
    target = {"avx512": 5, "avx2": 6}.get(qstat.simd_path())
    for statistics in ("bose", "fermi", "boltzmann"):
        found = in_u(partial(draw, *hadrons(N), statistics=statistics), N, rounds=45)
        yield row(f"Own m, T and mu in the hadronic range, {statistics}", found, " U", most=target)

    rng = np.random.default_rng(2)
    q, mass = rng.integers(-1, 2, N), 10 ** rng.uniform(-12, 12, N)
    gap = np.where(q > 0, -(10 ** rng.uniform(-3, 8.9, N)), 10 ** rng.uniform(-15, 3, N))
    for weight in ("number", "energy"):
        found = in_u(partial(draw, mass, 1, mass - gap, statistics=q, weight=weight), N)
        yield row(f"Random laws over the whole domain, {weight} weight", found, " U", most=25)

    loops, n = c_loops(), 10**5
    laws = hadrons(n)
    for q, statistics in ((-1, "bose"), (1, "fermi")):
        solve, table = (
            partial(loops.prepare, *laws, q, how) for how in (loops.FROM_SOLVE, loops.FROM_TABLE)
        )
        yield row(f"A fresh solve in C, {statistics}", in_u(solve, n), " U", most=700)
        yield row("The same over an envelope from the table", compare(solve, table), "×", least=10)
    strips = partial(loops.prepare, *hadrons(1000), -1, loops.DEFAULTS)
    yield row("Laying the strips", in_u(strips, n).times(n / 1000 / 1000), " kU")

    yield from _table_by_path()
    found = ratio_of([tuple(in_new_process(_FIRST_USE)) for _ in range(15)]).times(100)
    yield row("First use of the largest default table, over `import numpy`", found, "%", most=10)


def _table_by_path() -> Iterator[str]:
    axes = np.geomspace(0.1, 100, 200), np.linspace(0, 0.99, 100)
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/pions.npz"
        qstat.Table.precompute(*axes, statistics="bose").save(path)
        tables = path, qstat.Table.load(path)
        for name, rng in ("a seed", 1), ("a `Generator`", np.random.default_rng(1)):
            new = partial(qstat.Sampler, 0.9, 0.3, statistics="bose", rng=rng)
            found = compare(*(repeated(partial(new, table=table), 2000) for table in tables))
            yield row(f"A `Sampler` from {name} and a table's path, over a `Table`", found, "×", 2)
