"""Events with decays, for each final hadron, with set-up."""

from collections.abc import Iterator

import numpy as np

from benchmarks.events import made_up_surface
from benchmarks.timing import in_u, row, seconds
from qstat.events import BlastWave, HadronGas, Surface, generate, yields
from qstat.events.gas.decays.tables import decays_of


def fitted(T_chem: float = 0.155) -> BlastWave:
    return BlastWave.from_velocity(0.095, 12, 9, 0.88, n=0.71, y_max=0.5, T_chem=T_chem)


def rows() -> Iterator[str]:
    surface = made_up_surface()
    sources = {
        "A blast wave": lambda: BlastWave(0.155, 8.0, 10.0, 0.9, 0.5),
        "One with T_chem and y_max": fitted,
        "A surface of 960 cells": lambda: Surface(**surface, T=0.1442),
    }
    for name, source in sources.items():
        for widths, most in (False, 35), (True, 80):

            def make(source=source, widths=widths) -> np.ndarray:
                decays_of.cache_clear()
                gas = HadronGas.standard()
                return generate(source(), gas, 1000, rng=1, decays=True, widths=widths).particles

            work = name + ", with widths" * widths
            yield row(work, in_u(make, len(make()), rounds=5), " U", most=most)

    gases = {"six species": HadronGas([211, 321, 2212, 113, 333, 2224])}
    gases["the standard gas"] = HadronGas.standard()
    for name, gas in gases.items():
        for widths in False, True:
            times = [
                seconds(lambda T=T, g=gas, w=widths: yields(fitted(T), g, decays=True, widths=w))
                for T in np.linspace(0.15, 0.16, 7)
            ]
            work = f"`yields` of {name}, with decays" + " and widths" * widths
            yield row(work, 1e3 * float(np.median(times)), " ms")
