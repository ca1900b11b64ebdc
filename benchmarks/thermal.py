"""The standard gas as a thermal model, with decays, at a new T for each call."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import Ratio, compare, row
from qstat.events import HadronGas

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

            found = Ratio(*(_UNIFORMS * ratio for ratio in compare(work, uniforms)))
            yield row(f"{name} and the densities, {masses}", found, " U", most=factor * most)
