"""The sums that seeds depend on have one order, whichever NumPy is installed."""

import math
from contextlib import contextmanager

import numpy as np
import pytest
from digests import digest
from hydro_files import production_rows, write
from hypothesis import given
from hypothesis import strategies as st

from qstat.events import BlastWave, HadronGas, Surface, generate, yields
from qstat.events.effects.chemistry.mixture import _mixture
from qstat.events.effects.viscosity.medium import medium_for
from qstat.events.gas.mass_rules import _rule, mass_rules
from qstat.events.numerics.loops import chebyshev_values
from qstat.events.numerics.reproducible import spaced, sums_along, total
from qstat.events.sources.flow import mean_gamma

LENGTHS = st.sampled_from([0, 1, 2, 7, 8, 9, 127, 128, 129, 300, 8193, 20_001])
SHAPES = st.tuples(LENGTHS, st.integers(1, 9), st.integers(1, 3))

needs_numpy_of_the_digests = pytest.mark.skipif(
    not np.__version__.startswith(("2.3.", "2.4.")), reason="this NumPy may have another order"
)


def terms(shape):
    rng = np.random.default_rng(1)
    return np.ldexp(rng.random(shape) - 0.5, rng.integers(-8, 8, shape, np.int32))


@contextmanager
def short_buffers():
    """Make a NumPy before 2.3 start its sums afresh after 16 terms, and not after 8192."""
    before = np.setbufsize(16)
    try:
        yield
    finally:
        np.setbufsize(before)


@given(SHAPES)
def test_a_total_is_accurate(shape):
    values = terms(shape)
    assert abs(total(values) - math.fsum(values.flat)) <= 1e-15 * np.abs(values).sum()


@needs_numpy_of_the_digests
@given(SHAPES, st.permutations(range(3)), st.permutations(range(3)), st.integers(-3, 2))
def test_the_order_is_that_of_numpy_2_3(shape, in_memory, in_view, axis):
    values = terms([shape[i] for i in in_memory]).transpose(in_view)
    assert total(values) == values.sum()
    found, expected = sums_along(values, axis), values.sum(axis=axis)
    assert np.array_equal(found, expected)
    assert total(found) == expected.sum()


def test_the_order_never_changes():
    values = terms((3, 50_001))
    found = digest(np.float64(total(values)), sums_along(values, 0), sums_along(values, 1))
    assert found == "9b894f18752e6d70f4eb7dced50f3410"


@given(st.floats(-30, 0), st.floats(0.1, 30), st.floats(0.01, 1))
def test_spaced_values_are_those_of_arange(start, stop, step):
    assert spaced(start, stop, step) == pytest.approx(np.arange(start, stop, step), abs=1e-14)


@needs_numpy_of_the_digests
@given(LENGTHS, st.integers(1, 24))
def test_a_chebyshev_series_has_the_bits_of_numpy(count, order):
    x, series = 2 * np.random.default_rng(2).random(count) - 1, terms(order)
    assert np.array_equal(chebyshev_values(x, series), np.polynomial.chebyshev.chebval(x, series))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (9000, {}),
        (100, {"viscosity": "ptb", "widths": True}),
        (100, {"viscosity": "linear"}),
        (100, {"viscosity": "grad"}),
        (0, {"widths": True}),
    ],
)
def test_no_long_sum_of_numpy_reaches_a_seed(tmp_path, cells, options):
    def numbers():
        for cached in _mixture, medium_for, _rule, mass_rules, mean_gamma:
            cached.cache_clear()
        if cells:
            source = Surface.read(write(tmp_path / "surface", production_rows(cells).tobytes()))
        else:
            source = BlastWave(0.125, 4, 4, 0.75, 0.5, rho2=0.125, T_chem=0.15625, pce=True)
        gas = HadronGas.standard()
        events = generate(source, gas, 2, rng=1, conserve="mean", **options)
        return digest(events.particles), dict(yields(source, gas, **options))

    with short_buffers():
        found = numbers()
    assert found == numbers()
