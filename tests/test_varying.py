"""qstat.sample: a new law on every draw."""

import re
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from domain import mixture
from numpy.testing import assert_array_equal
from oracle import ALPHA, LAWS, Gas, arguments, fit_uniform, law_id

import qstat
from qstat._core.laws import inspection
from qstat.table.defaults import load_defaults

WEIGHTS = ["number", "energy"]


@pytest.mark.parametrize("weight", WEIGHTS)
def test_each_draw_follows_its_own_law(weight):
    laws = mixture(40_000, 2)
    u = Gas(**laws, weight=weight).cdf(qstat.sample(**laws, weight=weight, rng=3))
    gap = (laws["mass"] - laws["mu"]) / laws["T"]
    q = laws["statistics"]
    for chosen in (q < 2, q == -1, q == 0, q == 1, (q < 0) & (gap < 1e-3), (q > 0) & (gap < -15)):
        assert fit_uniform(u[chosen]) > ALPHA


@pytest.mark.parametrize("weight", WEIGHTS)
def test_interleaved_laws_many_times_over(weight):
    laws = mixture(211, 4)
    p = qstat.sample(**laws, weight=weight, size=(20_000, 211), rng=5)
    u = np.empty_like(p)
    for i in range(211):
        gas = Gas(**{name: values[i] for name, values in laws.items()}, weight=weight)
        grid = np.linspace(0, p[:, i].max(), 300)
        grid = np.unique([*grid, *gas.scan(12) * gas.T])
        u[:, i] = np.interp(p[:, i], grid, gas.cdf(grid))
        assert fit_uniform(u[:, i]) > ALPHA / 10


@pytest.mark.parametrize("law", LAWS, ids=law_id)
def test_reference_laws(law):
    p = qstat.sample(**arguments(law), size=10**6, rng=LAWS.index(law))
    assert Gas(**arguments(law)).fit(p) > ALPHA


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize(
    ("mass", "mu", "statistics"),
    [
        (0.1234, 0.12339, "bose"),
        (6.283, 9.101, "fermi"),
        (2.2, 17.3, "fermi"),
        (3.777, 0, "boltzmann"),
    ],
)
def test_one_off_grid_law_ten_million_times(mass, mu, statistics, weight):
    kind = {"statistics": statistics, "weight": weight}
    p = qstat.sample(np.full(10**7, mass), 1, mu, **kind, rng=6)
    assert Gas(mass, 1, mu, **kind).fit(p) > ALPHA


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("q", [-1, 0, 1])
def test_every_cell_of_the_default_tables_bounds_its_corners(q, weight):
    """Just inside and just outside every boundary of the look-up, on both axes."""
    load_defaults()
    nudge = np.array([1 - 1e-9, 1, 1 + 1e-9])
    steps = np.arange(1, 48)
    masses = [0, 1e-12, *np.outer(4 * steps / (48 - steps), nudge).ravel(), 1e12]
    gaps = {
        -1: -np.log1p(-((np.arange(48) / 48) ** 2)),
        0: [0],
        1: [*np.log(12 / np.arange(1, 13)), *1 - (1 + np.arange(1, 61) / 20) ** 2],
    }[q]
    gaps = np.array([*np.outer(gaps, nudge[::2]).ravel(), 1e3])
    for mass in masses:
        gas = Gas(mass, 1.0, mass - gaps, statistics=q, weight=weight)
        found = [inspection.looked_up(mass, 1, mass - gap, q, gas.w) for gap in gaps]
        x_minus, x_plus, tail, height = np.transpose(found)
        y = (x_plus + 3 * tail) * np.array(
            [*np.geomspace(1e-4, 0.05, 30), *np.linspace(0.05, 1, 150)]
        )[:, None]
        with np.errstate(divide="ignore"):
            hat = height * np.minimum(np.minimum(y / x_minus, 1), np.exp((x_plus - y) / tail))
        assert (gas.density(y) <= hat).all()


class TestBroadcasting:
    def test_shapes(self):
        assert type(qstat.sample(1, 1, statistics="bose")) is float
        assert qstat.sample(1, 1, statistics=0, size=()).shape == ()
        assert qstat.sample([[1], [2]], [1, 2, 3], statistics=[-1, 0, 1]).shape == (2, 3)
        assert qstat.sample([1, 2], 1, statistics=0, size=(5, 2)).shape == (5, 2)
        assert qstat.sample([], 1, statistics="fermi").shape == (0,)
        assert qstat.sample(1, np.empty((3, 0)), statistics="fermi").shape == (3, 0)

    def test_the_form_of_an_array_does_not_matter(self):
        T = np.arange(1.0, 30_001).reshape(150, 200)
        unaligned = np.frombuffer(b"\0" + T.tobytes(), offset=1).reshape(T.shape)
        forms = [T.tolist(), T.astype(int), T.astype("f4"), T.astype(">f8"), np.asfortranarray(T)]
        forms += [T.repeat(2, axis=1)[:, ::2], T[::-1].copy()[::-1], unaligned]
        mu = np.linspace(-3, 50, 200)
        full = np.full(T.shape, 7.0), T, np.tile(mu, (150, 1))
        expected = qstat.sample(*full, statistics=np.ones(T.shape), rng=1)
        for form in forms:
            assert_array_equal(qstat.sample(7, form, mu, statistics="fermi", rng=1), expected)

    def test_out_may_be_an_argument(self):
        T = np.linspace(1, 2, 100_000)
        expected = qstat.sample(1, T[::-1], statistics=0, rng=1)
        assert qstat.sample(1, T[::-1], statistics=0, rng=1, out=T) is T
        assert_array_equal(T, expected)

    def test_nothing_is_expanded_in_memory(self):
        out, T = np.empty((2000, 1000)), np.ones(1000, np.float32)
        qstat.sample(1, 1, statistics=0)
        tracemalloc.start()
        qstat.sample(1, T, statistics=0, out=out)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 10**6


@pytest.mark.parametrize("bit_generator", [np.random.PCG64, np.random.MT19937])
@pytest.mark.parametrize("function", [qstat.sample, qstat.four_momenta])
def test_threads_and_splitting_change_nothing(function, bit_generator):
    laws = mixture(150_000, 7)
    expected = function(**laws, rng=bit_generator(1))
    assert_array_equal(function(**laws, rng=bit_generator(1), threads=3), expected)
    shared, cuts = bit_generator(1), [0, 1, 2, 9, 300, 40_000, 150_000]
    parts = [
        function(**{name: values[a:b] for name, values in laws.items()}, rng=shared)
        for a, b in pairwise(cuts)
    ]
    assert_array_equal(np.concatenate(parts), expected)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("index", [0, 255, 256, 299_999])
@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("T", np.nan, "T=nan"),
        ("T", -1, "T=-1.0"),
        ("mass", -2, "mass=-2.0"),
        ("mass", 1e31, "mass/T"),
        ("mu", np.inf, "mu=inf"),
        ("mu", 1.5, "mu=1.5 exceeds mass=1.0"),
        ("statistics", 0.5, "statistics=0.5"),
    ],
)
def test_a_bad_element_is_named_and_nothing_is_lost(name, value, message, index, threads):
    laws = {
        key: np.full(300_000, fill)
        for key, fill in [("mass", 1.0), ("T", 1.0), ("mu", 0.0), ("statistics", -1.0)]
    }
    laws[name][[index, -1]] = value
    rng, out = np.random.default_rng(1), np.zeros(300_000)
    with pytest.raises(ValueError, match=rf"{re.escape(message)}.*\(at index {index}\)"):
        qstat.sample(**laws, rng=rng, out=out, threads=threads)
    assert not out.any()
    assert rng.random() == np.random.default_rng(1).random()


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"T": [[1, 1], [1, -1]]}, ValueError, "(at index (1, 1))"),
        ({"T": -1, "size": 0}, ValueError, "T=-1.0"),
        ({"T": [1, 2], "mass": [1, 2, 3]}, ValueError, "mass (3,), T (2,)"),
        ({"T": [1, 2], "size": 3}, ValueError, "size asks for the shape (3,)"),
        ({"T": [[1, 2]], "out": np.empty(2)}, ValueError, "out asks for the shape (2,)"),
        ({"T": [[1], [1, 2]]}, ValueError, "T is not a rectangular array"),
        ({"T": np.ma.array([1, 2], mask=[0, 1])}, ValueError, "T has masked elements"),
        ({"T": "1"}, TypeError, "T must hold real numbers"),
        ({"mu": [1j]}, TypeError, "mu must hold real numbers"),
        ({"mass": None}, TypeError, "mass must hold real numbers"),
        ({"statistics": 3}, ValueError, "statistics=3"),
    ],
)
def test_bad_arguments(changes, error, message):
    with pytest.raises(error, match=re.escape(message)):
        qstat.sample(**{"mass": 1, "T": 1, "statistics": "bose"} | changes)
