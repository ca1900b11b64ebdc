"""Events with viscosity and with exact charges, for each hadron, with set-up."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.events import made_up_surface
from benchmarks.timing import in_u, row, seconds
from qstat.events import HadronGas, Surface, generate, yields
from qstat.events.effects.viscosity.medium import medium_for

ZERO = {"B": 0, "Q": 0, "S": 0}


def viscous_surface(parts: int = 1) -> dict[str, np.ndarray]:
    """The made-up surface, with a stress of the size that a real one has, edge cells included."""
    surface, rng = made_up_surface(parts), np.random.default_rng(1)
    count = len(surface["x"])
    v = np.column_stack([surface["velocity"], np.zeros(count)])
    gamma = 1 / np.sqrt(1 - (v * v).sum(axis=1))[:, None, None]
    u = gamma * v[:, :, None]
    boost = np.concatenate([u.swapaxes(1, 2), np.eye(3) + u * u.swapaxes(1, 2) / (1 + gamma)], 1)
    rest = rng.normal(size=(count, 3, 3)) * rng.lognormal(-7.5, 0.9, (count, 1, 1))
    rest += rest.swapaxes(1, 2)
    rest -= np.eye(3) * np.trace(rest, axis1=1, axis2=2)[:, None, None] / 3
    shear = boost @ rest @ boost.swapaxes(1, 2)
    return surface | {"shear": shear, "bulk": -rng.lognormal(-6, 0.4, count)}


def per_hadron(
    work: str, source: Callable[[], Surface], most: float | None, rounds: int = 7, **options: object
) -> str:
    def make() -> np.ndarray:
        medium_for.cache_clear()
        return generate(source(), HadronGas.standard(), 1000, rng=1, **options).particles

    return row(work, in_u(make, len(make()), rounds), " U", most=most)


def rows() -> Iterator[str]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the viscous stress exceeds")
        yield from _rows()


def _rows() -> Iterator[str]:
    small = partial(Surface, **viscous_surface(), T=0.1442)
    mix = np.random.default_rng(1).random(480_000)
    own = {"T": 0.15 - 0.02 * mix**2, "mu_B": 0.3 * mix, "mu_S": 0.07 * mix, "mu_Q": -0.01 * mix}
    large = partial(Surface, **viscous_surface(500), **own)
    for method, most in ("ptb", 50), ("linear", 80), ("grad", 80):
        yield per_hadron(f"A surface of 960 cells, `{method}`", small, most, viscosity=method)
    for method in "ptb", "linear", "grad":
        work = f"480,000 cells, each with its own T, mu and stress, `{method}`"
        yield per_hadron(work, large, 200, 3, viscosity=method)
    for volume in 100, 4000:
        box = partial(Surface, [0, 0, 0, 0], [volume, 0, 0, 0], T=0.155)
        yield per_hadron(f"Exact B, Q and S in {volume} fm^3", box, 80, 15, conserve=ZERO)
    yield per_hadron("Exact B, Q and S on the 960 cells", small, None, conserve=ZERO)
    yield per_hadron("The same with `ptb`", small, None, conserve=ZERO, viscosity="ptb")
    yield per_hadron("Exact B, Q and S on the 480,000 cells", large, None, 1, conserve="mean")
    for method in "ptb", "linear", "grad":
        time = seconds(partial(yields, small(), HadronGas.standard(), viscosity=method))
        yield row(f"`yields` of the 960 cells, `{method}`", 1e3 * time, " ms")
