"""Mean yields with widths, from surfaces that have cold cells."""

import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.events import made_up_surface
from benchmarks.timing import Work, compare, row
from qstat.events import HadronGas, Surface, yields


def work_for(T: np.ndarray, **mu: np.ndarray) -> Work:
    """Return a call of `yields` on cells of the made-up surface, a third of them space-like."""
    surface = made_up_surface(T.size // 960 + 1)
    chosen = np.random.default_rng(2).permutation(len(surface["x"]))[: T.size]
    source = Surface(**{name: column[chosen] for name, column in surface.items()}, T=T, **mu)
    return partial(yields, source, HadronGas.standard(), widths=True)


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def rows() -> Iterator[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield from _rows()


def _rows() -> Iterator[str]:
    warm = work_for(np.full(10_000, 0.15))
    cold = work_for(np.append(np.full(9900, 0.15), np.geomspace(1e-4, 0.1, 100)))
    name = "10,000 cells at 150 MeV, 100 of them from 0.1 to 100 MeV, over none"
    yield row(f"{name}: time", compare(cold, warm, 7), "×", most=3)
    yield row("The same: memory", peak_bytes(cold) / peak_bytes(warm), "×", most=3)

    x, y = np.random.default_rng(1).random((2, 50_000))
    for name, fall in ("falling with it", x), ("independent of it", y):
        dense = work_for(0.14 - 0.13 * fall, mu_B=0.5 + 0.4 * x)
        usual = work_for(0.16 - 0.04 * fall, mu_B=0.1 + 0.4 * x)
        work = f"50,000 cells, mu_B from 0.5 to 0.9 GeV, T {name} to 10 MeV, over mu_B below 0.5"
        yield row(work, compare(dense, usual, 3), "×", most=5)
