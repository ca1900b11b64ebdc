"""The grid that is chosen for some distributions gives each of them an envelope."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qstat import Sampler, Table
from qstat._parameters import CheckedLaw
from qstat.table.covering import can_be_covered, table_covering


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


def covered(gases, q, weight):
    """Return a table for pairs of m/T and the gap, and whether each pair takes its envelope."""
    kind = {"T": 1.0, "statistics": q, "weight": weight}
    given = [{"mass": a, "kinetic_mu": -abs(gap) if q < 0 else -gap, **kind} for a, gap in gases]
    laws = [CheckedLaw.from_physical(**each) for each in given]
    assert all(map(can_be_covered, laws))
    table = table_covering(laws)
    sources = {Sampler.from_physical(**each, table=table, rng=1).envelope_source for each in given}
    return table, sources == {"table"}


MASSES = st.sampled_from([0.0, 1e-12, 1e12]) | powers(-11.9, 11.9)
GAPS = st.sampled_from([0.0, -1e9, 1e300]) | powers(-20, 3) | powers(-20, 8.9).map(lambda x: -x)
KINDS = [(q, weight) for q in (-1, 0, 1) for weight in ("number", "energy")]


@given(st.lists(st.tuples(MASSES, GAPS), min_size=1, max_size=6), st.sampled_from(KINDS))
def test_any_few_gases_are_covered(gases, kind):
    assert covered(gases, *kind)[1]


@pytest.mark.parametrize(("q", "weight"), KINDS)
def test_a_crowd_over_the_whole_domain_is_covered_by_a_bounded_grid(q, weight):
    rng, n = np.random.default_rng(1), 5000
    gaps = rng.choice([-1, 1], n) * 10 ** rng.uniform(-8, 9, n)
    table, is_covered = covered(zip(10 ** rng.uniform(-12, 12, n), gaps, strict=True), q, weight)
    assert is_covered
    assert table.M.size <= 580 * 400


def test_a_point_on_a_node_gets_the_envelope_of_a_solve(tmp_path):
    covered([(0.0, 0.0), (0.9, 0.5), (3.0, 0.1)], -1, "energy")[0].save(tmp_path / "t.npz")
    rates = []
    for table in Table.load(tmp_path / "t.npz"), None:
        gas = {"mass": 0.9, "T": 1, "kinetic_mu": -0.5, "statistics": "bose", "weight": "energy"}
        sampler = Sampler.from_physical(**gas, method="envelope", table=table, rng=1)
        sampler.sample(100_000)
        rates.append(sampler.acceptance_rate)
    assert rates[0] == pytest.approx(rates[1], abs=0.002)
