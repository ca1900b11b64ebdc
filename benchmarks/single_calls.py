"""One particle at a time, and the C calls that give each particle its own law."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import qstat
from benchmarks.four_momenta import frames
from benchmarks.timing import c_loops, compare, in_u, repeated, row, worst
from benchmarks.varying import hadrons

N = 10**5


def rows() -> Iterator[str]:
    yield from _from_c()
    yield from _own_laws_from_c()
    yield from _from_python()


def _in_loop(work: str, calls: list[partial[None]], most: float | None) -> str:
    return row(work, worst([in_u(call, N, rounds=45) for call in calls]), " U", most=most)


def _from_c() -> Iterator[str]:
    loops, laws, (u, dsigma) = c_loops(), hadrons(N), frames(N).values()
    four, walls = loops.draw_four_momentum, dsigma * [0, 1, 1, 1]
    yield _in_loop("C: `draw`", [partial(loops.draw, np.empty(N))], 2)
    once = [partial(loops.draw_once, *laws, q) for q in (-1, 0, 1)]
    yield _in_loop("C: `draw_once`, the slowest statistics", once, 25)
    yield _in_loop("C: `draw_four_momentum`, a new flow each call", [partial(four, u, None)], 25)
    yield _in_loop("C: the same with a new time-like element too", [partial(four, u, dsigma)], 25)
    yield _in_loop(
        "C: the same with a new wall, which is space-like", [partial(four, u, walls)], 60
    )
    once = [partial(loops.draw_four_momentum_once, *laws, q, u, dsigma) for q in (-1, 1)]
    yield _in_loop("C: `draw_four_momentum_once`, with new flows and time-like elements", once, 50)
    once = [partial(loops.draw_four_momentum_once, *laws, q, u, walls) for q in (-1, 1)]
    yield _in_loop("C: the same with walls", once, None)


def _own_laws_from_c() -> Iterator[str]:
    loops, (mass, T, mu), (u, dsigma) = c_loops(), hadrons(N), frames(N).values()
    walls, target = dsigma * [0, 1, 1, 1], {"avx512": 5, "avx2": 7}.get(qstat.simd_path())

    def calls(loop: Callable[..., None], *more: object) -> list[partial[None]]:
        return [partial(loop, mass, T, mu - mass, q, *more) for q in (-1, 0, 1)]

    each = calls(loops.fill_each, np.empty(N))
    yield _in_loop("C: `fill_each`, the slowest statistics", each, target)
    photons, electrons = (0 * mass, T, 0 * mu, -1), (mass, T, 5 * T, 1)
    each = [partial(loops.fill_each, *gas, np.empty(N)) for gas in (photons, electrons)]
    yield _in_loop("C: the same for photons or degenerate fermions", each, target)
    each = calls(loops.fill_four_momenta_each, u, dsigma, np.empty((N, 4)))
    yield _in_loop("C: `fill_four_momenta_each`, with flows and time-like elements", each, None)
    yield _in_loop("C: `draw_between`", calls(loops.draw_between), None)
    yield _in_loop("C: `flux` through time-like elements", calls(loops.flux, u, dsigma), None)
    yield _in_loop("C: `flux` through walls", calls(loops.flux, u, walls), None)


def _from_python() -> Iterator[str]:
    rng, (mass, T, mu) = np.random.default_rng(1), hadrons(100)
    shapes, pions = 1 + 3 * mass, qstat.Sampler.from_physical(0.138, 0.155, statistics=-1, rng=1)
    found = compare(
        repeated(lambda: qstat.sample(mass, T, mu, statistics="bose", rng=rng), 1000),
        repeated(lambda: rng.gamma(shapes), 1000),
    )
    yield row("`qstat.sample` for 100 laws, over `Generator.gamma` for 100 shapes", found, "×", 1.5)

    for size in 1, 10:
        calls = partial(pions.sample, size), partial(rng.gamma, 3.0, size=size)
        found = compare(*(repeated(call, 5000) for call in calls))
        yield row(f"`Sampler.sample({size})`, over `gamma` of that size", found, "×", most=1)

    flow = {"u": (0.3, -0.4, 1.2), "dsigma": np.array([1.0, 0.2, 0.0, 0.5])}
    for work, call in {
        "`qstat.sample`": lambda: qstat.sample(0.138, 0.155, statistics="bose", rng=rng),
        "`qstat.four_momenta`": lambda: qstat.four_momenta(
            0.138, 0.155, statistics="bose", rng=rng, **flow
        ),
        "`Sampler.four_momenta`": lambda: pions.four_momenta(**flow),
    }.items():
        found = compare(repeated(call, 5000), repeated(lambda: rng.gamma(3.0), 5000))
        yield row(f"{work} for one particle, over a scalar `gamma`", found, "×", most=6)
