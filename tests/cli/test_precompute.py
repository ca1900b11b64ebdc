"""The axes of the command precompute, on which the draws from its table depend."""

import numpy as np
import pytest
from digests import digest
from hypothesis import given
from hypothesis import strategies as st

from qstat import Sampler
from qstat.cli.precompute import axis

ENDS = st.floats(1e-100, 1e100)


@given(ENDS, ENDS, st.integers(1, 300))
def test_a_log_axis_has_equal_ratios_and_the_given_ends(first, last, count):
    found = axis(f"{first!r}:{last!r}:{count}:log")
    assert found == pytest.approx(np.geomspace(first, last, count), rel=1e-12, abs=0)
    assert (found[0], found[-1]) == (first, last if count > 1 else first)


def test_a_command_and_a_seed_give_the_same_draws_everywhere(cli, on_every_path):
    def numbers():
        cli("precompute --A 0.1:100:200:log --M 0:0.99:7 --statistics bose -o t.npz")
        sampler = Sampler(0.9, 0.3, statistics="bose", table="t.npz", method="envelope", rng=1)
        assert sampler.envelope_source == "table"
        return digest(axis("0.1:100:200:log"), axis("0:0.99:7"), sampler.sample(1000))

    assert set(on_every_path(numbers)) == {"82e5ebcfdc126a2a055f0aef056e5c76"}
