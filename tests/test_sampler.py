"""The interface of Sampler, and what it refuses."""

import math
import re

import numpy as np
import pytest

import qstat
from qstat import Sampler, solve_envelope

NAN, INF = math.nan, math.inf


@pytest.fixture
def sampler():
    return Sampler(A=2, M=0.5, statistics="fermi", rng=1)


def test_results(sampler):
    assert math.isnan(sampler.acceptance_rate)
    assert type(sampler.sample()) is type(sampler.kinetic_energies()) is float
    for size, shape in [
        (3, (3,)),
        (0, (0,)),
        ((), ()),
        ([2, 0], (2, 0)),
        (np.array([2, 3]), (2, 3)),
    ]:
        drawn = sampler.sample(size)
        assert (drawn.shape, drawn.dtype) == (shape, np.float64)
    assert 0.5 < sampler.acceptance_rate <= 1


@pytest.mark.parametrize("size", [1, 7, 8, 9, 255, 1025, 4097, 5003])
def test_out_is_filled_and_its_neighbours_are_not(sampler, size):
    for draw, row in (
        (sampler.sample, ()),
        (sampler.kinetic_energies, ()),
        (sampler.four_momenta, (4,)),
    ):
        memory = np.full((size + 20, *row), NAN)
        out = memory[3 : size + 3]
        assert draw(out=out) is out
        assert np.isfinite(out).all()
        assert np.isfinite(memory).sum() == out.size


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("bose", ["Bose", "BOSE-EINSTEIN", "Bose–Einstein", "bose_einstein", -1, -1.0]),
        ("fermi", ["Fermi-Dirac", "fermi dirac", 1, np.int8(1)]),
        ("boltzmann", ["Maxwell-Jüttner", "maxwell-juttner", "Maxwell-Boltzmann", 0]),
    ],
)
def test_spellings(name, spellings):
    assert {Sampler(1, statistics=spelling).statistics for spelling in spellings} == {name}


def test_repr_rebuilds_the_law(sampler):
    assert (
        repr(sampler) == "Sampler(A=2.0, M=0.5, statistics='fermi', weight='number', method='auto')"
    )
    photons = Sampler.from_physical(0, 0.1, statistics="bose", weight="energy", method="strips")
    again = eval(repr(photons))
    assert (again.mass, again.T, again.mu, again.A, again.M) == (0, 0.1, 0, 0, None)
    assert (again.weight, again.method) == ("energy", "strips")


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"T": NAN}, ValueError, "T=nan"),
        ({"T": INF}, ValueError, "T=inf"),
        ({"T": 1e-300}, ValueError, "T=1e-300 must be positive"),
        ({"T": -1}, ValueError, "T=-1.0 must be positive"),
        ({"mass": 0, "T": 1e300}, ValueError, "T=1e+300"),
        ({"T": "0.1"}, TypeError, "T='0.1'"),
        ({"T": [0.1, 0.2]}, TypeError, "single real number"),
        ({"T": 1j}, TypeError, "T=1j"),
        ({"T": 10**400}, ValueError, "T is too large"),
        ({"mass": -1}, ValueError, "mass=-1.0"),
        ({"mass": NAN}, ValueError, "mass=nan"),
        ({"mass": INF}, ValueError, "mass=inf"),
        ({"mass": 1e-14}, ValueError, "mass/T must be 0 or from 1e-12 to 1e30"),
        ({"mass": 1e30}, ValueError, "mass/T must be 0 or from 1e-12 to 1e30"),
        ({"mu": NAN}, ValueError, "mu=nan"),
        ({"mu": -INF}, ValueError, "mu=-inf"),
        ({"mu": 0.15}, ValueError, "mu=0.15 exceeds mass=0.13957: bosons need mu <= mass"),
        ({"mu": np.nextafter(0.13957, 1)}, ValueError, "exceeds"),
        ({"statistics": "anyon"}, ValueError, "statistics='anyon'"),
        ({"statistics": 2}, ValueError, "statistics=2"),
        ({"statistics": None}, TypeError, "statistics=None"),
        ({"statistics": True}, TypeError, "statistics=True"),
        ({"weight": "mass"}, ValueError, "weight='mass'"),
        ({"method": "fast"}, ValueError, "method='fast'"),
        ({"table": 3}, TypeError, "table must be"),
        ({"rng": -1}, ValueError, "rng=-1"),
        ({"rng": 1.5}, TypeError, "rng=1.5"),
    ],
)
def test_bad_physical_laws(changes, error, message):
    with pytest.raises(error, match=re.escape(message)):
        Sampler.from_physical(**{"mass": 0.13957, "T": 0.155, "statistics": "bose"} | changes)


@pytest.mark.parametrize("function", [Sampler, solve_envelope])
@pytest.mark.parametrize(
    ("A", "M", "statistics", "message"),
    [
        *((A, 0, "bose", f"A={A!r} must be") for A in (0.0, -1.0, NAN, INF, 9e-13, 1.1e30, 5e-324)),
        (1, NAN, "bose", "M=nan"),
        (1, 1.001, "bose", "bosons need M <= 1"),
    ],
)
def test_bad_dimensionless_laws(function, A, M, statistics, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        function(A, M, statistics=statistics)


def test_the_papers_parameters_end_where_rounding_blurs_them():
    assert solve_envelope(1e30, statistics="boltzmann").x_m ** 2 * 1e30 == pytest.approx(2)
    with pytest.raises(ValueError, match=re.escape("A*(M - 1) <= 1e9")):
        solve_envelope(10, 1.1e8, statistics="fermi")


@pytest.mark.parametrize("T", [1e-280, 0.155, 3.0, 7e11, 1e280])
def test_the_limits_themselves_are_inside(T):
    for mass in (0, -0.0, 1e-12 * T, 1e12 * T):
        for statistics, mu in [
            ("bose", mass),
            ("fermi", mass + 1e9 * T),
            ("bose", -1.7e308),
            (0, 1.7e308),
        ]:
            sampler = Sampler.from_physical(mass, T, mu, statistics=statistics, rng=1)
            p = sampler.sample(20_000) / T
            assert p.mean() == pytest.approx(sampler.distribution.mean() / T, rel=0.03)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        ({"size": -1}, ValueError, "size=-1"),
        ({"size": 1e3}, TypeError, "size=1000.0 must be an integer"),
        ({"size": "3"}, TypeError, "size='3'"),
        ({"size": True}, TypeError, "size=True"),
        ({"size": 10**30}, ValueError, "size="),
        ({"size": (10**10, 10**10)}, ValueError, "more than an array can hold"),
        ({"out": [0.0]}, TypeError, "out must be a NumPy array"),
        ({"out": np.empty(3, np.float16)}, TypeError, "float64"),
        ({"out": np.empty(3, np.dtype(float).newbyteorder())}, TypeError, "float64"),
        ({"out": np.frombuffer(bytes(24))}, ValueError, "read-only"),
        ({"out": np.empty(3), "size": 4}, ValueError, "out has shape (3,)"),
        ({"threads": 0}, ValueError, "threads=0"),
        ({"threads": 1.5, "size": 3}, TypeError, "threads=1.5"),
    ],
)
def test_a_bad_call_draws_nothing(sampler, call, error, message):
    with pytest.raises(error, match=re.escape(message)):
        sampler.sample(**call)
    assert sampler.sample() == Sampler(A=2, M=0.5, statistics="fermi", rng=1).sample()


def test_the_version_needs_no_command_and_no_generator(python):
    code = "import sys, numpy; known = set(sys.modules); from qstat.cli import main\n"
    code += "try: main(['--version'])\nexcept SystemExit as end: assert not end.code\n"
    code += "print({'numpy.random', 'qstat.events', 'qstat.cli.sample'} & set(sys.modules) - known)"
    assert python(code).splitlines() == [f"qstat-sampler {qstat.__version__}", "set()"]


def test_heavy_packages_are_imported_on_use(python):
    code = "import sys, qstat; s = qstat.Sampler(1, statistics=0); s.distribution.cdf(s.sample())\n"
    code += "print({'scipy', 'particle', 'matplotlib', 'tqdm'} & set(sys.modules))"
    assert python(code) == "set()"


def test_subpackages_are_reached_through_the_package(python):
    code = "import qstat; print(qstat.campaign.load.__name__, qstat.events.generate.__name__)"
    assert python(code) == "load generate"


def test_no_global_state():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    qstat.sample(1, 1, statistics="bose"), Sampler(1, statistics="bose").sample()
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002
