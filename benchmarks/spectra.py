"""Spectra of three species at 40 values of pT, from the standard gas with decays and widths."""

import itertools
from collections.abc import Iterator

import numpy as np

from benchmarks.timing import Ratio, in_new_process, in_u, ratio_of, row
from qstat.events import BlastWave, HadronGas, spectra

WAVES = {
    "with T_chem": {},
    "in partial equilibrium": {"pce": True},
    "elliptic, in partial equilibrium": {"pce": True, "a": 0.9, "rho2": 0.05},
}
CALLS = itertools.count()
FIRST_CALL = """
import numpy as np
from benchmarks.spectra import HadronGas, call
from benchmarks.timing import seconds
HadronGas.standard()
generator, out = np.random.default_rng(1), np.ones(10**6)
def unit():
    return np.median([seconds(lambda: generator.random(out=out)) for _ in range(15)]) / out.size
print(seconds(lambda: call({})), unit())
"""


def call(options: dict) -> None:
    shift = 1e-6 * next(CALLS)
    wave = BlastWave.from_velocity(
        0.1 + shift, 12, 9, 0.88 - shift, n=0.71, y_max=0.5, T_chem=0.155, **options
    )
    pt, gas = np.linspace(0.1, 3, 40), HadronGas.standard()
    spectra(wave, gas, pt, particles=[211, 321, 2212], decays=True, widths=True)


def first_call(options: dict) -> Ratio:
    return ratio_of([tuple(in_new_process(FIRST_CALL.format(options))) for _ in range(3)])


def rows() -> Iterator[str]:
    for name, options in WAVES.items():
        found = in_u(lambda options=options: call(options), 10**6, rounds=41).times(1e6)
        yield row(f"A new T and flow, {name}", found, " U", most=5e6)
    for name, options in list(WAVES.items())[:2]:
        yield row(f"The first call, {name}", first_call(options), " U", most=5e8)
