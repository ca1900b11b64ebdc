"""The standard gas as a thermal model, at a new T for each call, and matched to a surface."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.hydro_event import write_music
from benchmarks.timing import Ratio, compare, in_u, row
from qstat.events import HadronGas, Surface

_CALLS, _UNIFORMS = 100, 10_000


def rows() -> Iterator[str]:
    gas, temperatures = HadronGas.standard(), np.linspace(0.14, 0.16, _CALLS).tolist()
    uniforms = partial(np.random.default_rng(1).random, out=np.empty(_CALLS * _UNIFORMS))
    for masses, widths, most in ("at the poles", False, 7e4), ("with widths", True, 4e5):
        for name, state, factor in (
            ("`at`", partial(gas.at, mu_B=0.4, mu_S=0.09, mu_Q=-0.01), 1),
            ("`neutral`", partial(gas.neutral, mu_B=0.4), 5),
        ):

            def work(state=state, widths=widths) -> None:
                for T in temperatures:
                    state(T, widths=widths).densities(decays=True)

            ratio = compare(work, uniforms)
            found = Ratio(_UNIFORMS * ratio.median, _UNIFORMS * ratio.best)
            yield row(f"{name} and the densities, {masses}", found, " U", most=factor * most)

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*open at both ends")
        write_music(Path(folder, "surface.dat"), 500_000)
        surface = Surface.read(Path(folder, "surface.dat"))
    for masses, widths in ("at the poles", False), ("with widths", True):
        found = in_u(partial(surface.matched_to, gas, widths=widths), len(surface), rounds=5)
        yield row(f"`matched_to` {masses}, for each of 500,000 cells", found, " U", most=150)
