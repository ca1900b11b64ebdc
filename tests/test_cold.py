"""Kinetic mu, heavy particles, and the way down to T = 0."""

import itertools
import math
import pickle
import re

import numpy as np
import pytest
from digests import digest
from domain import mixture, wide_laws, wide_mixture
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, DATA, Bin, Gas, assert_bounds, assert_mean, fit_uniform

import qstat
from qstat import Sampler

#: From a warm gas through the band of small T, for a Fermi energy of 2.
COOLING = [1e-7, 1e-9, 1e-11, 1e-13, 1e-14, 2.0**-49, 1e-15, 1e-17, 1e-40, 1e-290, 5e-324, 0.0]


def sphere_levels(p, mass, weight="number"):
    """The cdf of a filled sphere whose Fermi energy is 2."""
    radius = math.sqrt(4 + 4 * mass)
    if weight == "number":
        return (p / radius) ** 3
    grid = np.linspace(0, 1.00001 * radius, 20_001)
    middles = (grid[1:] + grid[:-1]) / 2
    integral = np.append(0, np.cumsum(middles**2 * np.hypot(middles, mass)))
    return np.interp(p, grid, integral) / np.interp(radius, grid, integral)


def test_kinetic_mu_gives_the_bits_of_mu():
    laws = mixture(5000, 1)
    excess = laws["mu"] - laws["mass"]
    kinetic = {name: laws[name] for name in laws if name != "mu"} | {"kinetic_mu": excess}
    assert_array_equal(qstat.sample(**kinetic, rng=1), qstat.sample(**laws, rng=1))
    frame = {"u": (0.1, 0, 1), "dsigma": (1, 0, 0, 2), "rng": 1}
    assert_array_equal(qstat.four_momenta(**kinetic, **frame), qstat.four_momenta(**laws, **frame))
    one, other = (
        Sampler.from_physical(3, 1, **mu, statistics=1, rng=1)
        for mu in ({"mu": 5}, {"kinetic_mu": 2})
    )
    assert_array_equal(one.sample(5000), other.sample(5000))
    assert (one.mu, one.kinetic_mu) == (other.mu, other.kinetic_mu) == (5, 2)
    electrons = Sampler.from_particle("e-", T=0, kinetic_mu=1e-8)
    assert electrons.distribution.support()[1] ** 2 == pytest.approx(
        1e-8 * (1e-8 + 2 * electrons.mass), rel=1e-14, abs=0
    )


@pytest.mark.parametrize("weight", ["number", "energy"])
@pytest.mark.parametrize("n", [6000, pytest.param(150_000, marks=pytest.mark.deep)])
def test_own_laws_over_the_whole_domain(weight, n):
    laws = wide_mixture(n, 20)
    p = qstat.sample(**laws, weight=weight, rng=2)
    levels = Gas(**laws, weight=weight).cdf(p)
    for part in (
        slice(None),
        laws["mass"] > 1e12 * laws["T"],
        laws["kinetic_mu"] > 1e9 * laws["T"],
    ):
        assert fit_uniform(levels[part]) > ALPHA


@given(law=wide_laws(sharpest=9))
@settings(max_examples=settings().max_examples // 4)
def test_envelopes_bound_heavy_gases(law):
    assert_bounds(Gas(**law), Sampler.from_physical(**law)._cursor.law.envelope)


@given(law=wide_laws())
@settings(max_examples=settings().max_examples // 10)
def test_one_law_anywhere(law):
    sampler = Sampler.from_physical(**law, rng=3)
    assert Gas(**law).fit(sampler.sample(20_000)) > ALPHA / 100
    assert sampler.acceptance_rate > 0.6


@pytest.mark.parametrize("method", ["envelope", "strips"])
@pytest.mark.parametrize("gap", [1e-60, 1e-99, 1e-101, 1e-207, 5e-324])
@pytest.mark.parametrize("mass", [0, 2, 1e20])
def test_bosons_a_hair_from_condensation(mass, gap, method):
    law = {"mass": mass, "T": 1, "kinetic_mu": -gap, "statistics": "bose"}
    p = Sampler.from_physical(**law, method=method, table=None, rng=1).sample(20_000)
    assert Gas(**law).fit(p) > ALPHA
    law["bounds"] = (0, 1e-55)
    assert Bin(**law).fit(Sampler.from_physical(**law, rng=1).sample(20_000)) > ALPHA


@pytest.mark.parametrize("method", ["envelope", "strips"])
def test_a_maxwellian_at_the_limit_to_a_part_in_a_thousand(method):
    sampler = Sampler(1e30, statistics="boltzmann", method=method, rng=4)
    kinetic = sampler.kinetic_energies(2_000_000) * 1e30
    assert_mean(np.stack([kinetic, kinetic**2], axis=1), [1.5, 3.75])


@pytest.mark.parametrize(
    ("mass", "weight"), [(0, "energy"), (3, "energy"), (3, "number"), (1e29, "number")]
)
def test_fermions_are_continuous_into_zero_temperature(mass, weight):
    law = {"mass": mass, "kinetic_mu": 2, "statistics": "fermi", "weight": weight, "rng": 5}
    radius = math.sqrt(4 + 4 * mass)
    for T in COOLING:
        sampler = Sampler.from_physical(T=T, **law)
        for p in (sampler.sample(50_000), qstat.sample(T=T, **law, size=50_000)):
            assert fit_uniform(sphere_levels(p, mass, weight)) > ALPHA, T
            assert p.max() <= radius * (1 + 40 * T)
        assert sampler.acceptance_rate > 0.85
        d = sampler.distribution
        assert d.number_density() == pytest.approx(radius**3 / (6 * math.pi**2), rel=1e-12)
        assert d.cdf(0.7 * radius) == pytest.approx(
            sphere_levels(0.7 * radius, mass, weight), rel=1e-7
        )
        assert d.ppf(d.cdf(0.99 * radius)) == pytest.approx(0.99 * radius, rel=1e-13)


def test_the_distribution_of_a_sphere():
    d = Sampler.from_physical(3, 0, 5, statistics="fermi").distribution
    assert d.support() == (0, 4)
    p = np.array([1e-200, 1, 3.999, 4, np.nextafter(4, 5), 9])
    inside = np.minimum(p, 4) / 4
    assert_allclose(d.pdf(p), 0.75 * inside**2 * (p <= 4), rtol=1e-13)
    assert_allclose(d.sf(p), 1 - inside**3, rtol=1e-11)
    assert_allclose(d.logcdf(p), 3 * np.log(inside), rtol=1e-11)
    q = np.linspace(0, 1, 10_001)
    assert_allclose(d.ppf(q), 4 * np.cbrt(q), rtol=1e-14)
    assert_allclose(d.isf([0, 1e-300, 1e-9]), [4, 4, 4 - 4e-9 / 3], rtol=1e-15)
    assert (d.mean(), d.var()) == pytest.approx((3, 0.6), rel=1e-14)
    assert d.energy_density() + d.pressure() == pytest.approx(5 * d.number_density(), rel=1e-13)


def test_the_tail_above_a_sharp_edge_keeps_its_own_temperature():
    d = Sampler.from_physical(0, 1e-40, 1, statistics="fermi").distribution
    assert (d.logpdf(3), d.logsf(3)) == pytest.approx((-2e40, -2e40), rel=1e-13)


@pytest.mark.parametrize("T", [1e-13, 1e-16, 0])
@pytest.mark.parametrize("s0", [0.0, 0.4, -0.5, -0.7999])
def test_a_sphere_through_a_space_like_element(T, s0):
    """The weight of a speed v is (s0 + v)^2/v, or 4 s0 where all directions get through."""
    law = {"mass": 3, "T": T, "mu": 5, "statistics": "fermi", "rng": 6}
    grid = np.linspace(3 * max(-s0, 0) / math.sqrt(1 - s0 * s0), 4, 5001)
    middles = (grid[1:] + grid[:-1]) / 2
    v = middles / np.hypot(middles, 3)
    cdf = np.append(0, np.cumsum(middles**2 * np.where(v < s0, 4 * s0, (s0 + v) ** 2 / v)))
    frame = {"dsigma": (s0, 0, 0, 1), "size": 20_000}
    for p in (
        Sampler.from_physical(**law).four_momenta(**frame),
        qstat.four_momenta(**law, **frame),
    ):
        size = np.linalg.norm(p[:, 1:], axis=1)
        assert fit_uniform(np.interp(size, grid, cdf / cdf[-1])) > ALPHA
        assert (s0 * p[:, 0] + p[:, 3] > 0).all()


@pytest.mark.parametrize("s0", [-0.8, -0.8 + 1e-16, -0.8 + 1e-15, -0.9])
def test_an_element_that_outruns_the_sphere(s0):
    with pytest.raises(ValueError, match="emits too little"):
        qstat.four_momenta(3, 0, 5, statistics="fermi", dsigma=(s0, 0, 0, 1))


@pytest.mark.parametrize("mass", [0, 5e-324, 0.3, 1e293])
@pytest.mark.parametrize(("statistics", "excess"), [(-1, 0), (-1, -1), (0, 2), (1, 0), (1, -1)])
def test_anything_else_is_at_rest(mass, statistics, excess):
    law = {"mass": mass, "T": 0, "kinetic_mu": excess, "statistics": statistics}
    sampler = Sampler.from_physical(**law)
    for zeros in (sampler.sample(99), sampler.kinetic_energies(99), qstat.sample(**law, size=99)):
        assert_array_equal(zeros, 0)
    assert sampler.sample() == qstat.sample(**law) == 0
    for draw in (sampler.four_momenta, lambda **frame: qstat.four_momenta(**law, **frame)):
        assert_array_equal(draw(size=9), [[mass, 0, 0, 0]] * 9)
        for dsigma in (None, (1, 0, 2, 0)):
            found = draw(size=9, u=(0, 0.75, 0), dsigma=dsigma)
            assert_allclose(found, [[1.25 * mass, 0, 0.75 * mass, 0]] * 9, rtol=1e-15)
        with pytest.raises(ValueError, match=r"emits nothing.*index 1"):
            draw(dsigma=[(1, 0, 0, 2), (0, 0, 0, 1)])


def test_the_distribution_of_a_gas_at_rest():
    d = Sampler.from_physical(2, 0, statistics="bose").distribution
    assert_array_equal(d.cdf([-1, 0, 1, np.nan]), [0, 1, 1, np.nan])
    assert_array_equal(d.logsf([-1, 0]), [0, -np.inf])
    assert_array_equal(d.pdf([0, 1]), [np.inf, 0])
    assert_array_equal(d.ppf(np.linspace(0, 1, 5000)), 0)
    assert (*d.support(), d.mean(), d.std(), d.median(), d.number_density()) == (0,) * 6


def test_cold_cells_beside_warm_ones(on_every_path):
    laws, u = mixture(9000, 7), np.random.default_rng(7).normal(size=(9000, 3))
    cold = np.random.default_rng(8).random(9000) < np.linspace(-0.2, 0.6, 9000)
    mixed = laws | {"T": np.where(cold, 0, laws["T"])}
    first, *others = on_every_path(lambda: qstat.four_momenta(**mixed, u=u, rng=1))
    assert_array_equal(first[~cold], qstat.four_momenta(**laws, u=u, rng=1)[~cold])
    still = cold & ~((laws["statistics"] > 0) & (laws["mu"] > laws["mass"]))
    assert_allclose(first[still, 1:], (laws["mass"][:, None] * u)[still], rtol=1e-15)
    assert np.isfinite(first).all()
    rng, ends = np.random.default_rng(1), [0, 1, 4, 3000, 3001, 9000]
    parts = [
        qstat.four_momenta(**{name: mixed[name][a:b] for name in mixed}, u=u[a:b], rng=rng)
        for a, b in itertools.pairwise(ends)
    ]
    for other in (*others, np.concatenate(parts)):
        assert_array_equal(other, first)


@pytest.mark.parametrize(
    "law",
    [
        {"T": 1, "kinetic_mu": 2},
        {"T": 0},
        {"T": 0, "mu": 5},
        {"T": 1e-10, "mu": 5},
        {"T": 1e-13},
        {"T": 1, "bounds": (50, np.inf)},
        {"A": 1e20, "M": 1.5, "bounds": (0.1, 0.2)},
    ],
    ids=str,
)
def test_new_laws_are_pickled_so_that_the_first_release_refuses_them(law):
    make, law = (Sampler, law) if "A" in law else (Sampler.from_physical, law | {"mass": 3})
    sampler = make(**law, statistics="fermi", rng=1)
    sampler.sample(4090)
    assert sampler.__getstate__()["version"] == 2
    copy, distribution = pickle.loads(pickle.dumps((sampler, sampler.distribution)))
    assert repr(copy) == repr(sampler)
    assert all(f"{name}=" in repr(copy) for name in law)
    assert_array_equal(copy.sample(99), sampler.sample(99))
    assert_array_equal(copy.spawn(1)[0].sample(9), sampler.spawn(1)[0].sample(9))
    assert distribution.mean() == sampler.distribution.mean()


def test_a_pickle_of_version_2_resumes():
    old = pickle.loads((DATA / "samplers-v2.pickle").read_bytes())
    assert digest(*(s.sample(999) for s in old["samplers"])) == "fe1f37ef01f8b90c8befa68dc45d34d5"
    assert old["distribution"].support() == (150, 151)


def test_the_bits_of_a_loaded_plasma_and_of_bins_are_pinned():
    T = np.arange(1000) / 64
    mu = qstat.chemical_potential(3, T, 1, statistics="fermi", kinetic=True)
    p = qstat.four_momenta(3, T, kinetic_mu=mu, statistics="fermi", u=(0, 1, 2), rng=1)
    assert digest(p) == "21946be5445642a4da981051351f2d0b"
    p = qstat.sample(0, 1, statistics="bose", bounds=(T * T, T * T + 2), rng=1)
    assert digest(p) == "1493e2f948d942502e700e1941a1be34"


def test_old_laws_are_pickled_as_before():
    sampler = Sampler.from_physical(1e12, 1, 1e12 + 1e9, statistics="fermi")
    assert sampler.__getstate__()["version"] == 1
    assert list(sampler.__getstate__()["law"]) == ["mass", "T", "mu", "statistics", "weight"]


@pytest.mark.parametrize("function", [Sampler.from_physical, qstat.sample, qstat.four_momenta])
@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"mu": 0.0, "kinetic_mu": 1}, TypeError, "either mu or kinetic_mu"),
        ({"kinetic_mu": np.nan}, ValueError, "kinetic_mu=nan must be finite"),
        ({"kinetic_mu": "1"}, TypeError, "kinetic_mu"),
        ({"kinetic_mu": 1e-300, "statistics": -1}, ValueError, "bosons need kinetic_mu <= 0"),
        ({"T": 0, "mu": 2, "statistics": -1}, ValueError, "bosons need mu <= mass"),
        ({"T": -1e-300, "mu": 2}, ValueError, "T=-1e-300"),
        ({"T": 1e-31}, ValueError, "mass/T must be 0 or from 1e-12 to 1e30"),
        ({"T": 1e-32, "kinetic_mu": 1e-31}, ValueError, "mass/T"),
        ({"T": 1e270, "mass": 1e299}, ValueError, "mass at most 1e293"),
        ({"T": 0, "kinetic_mu": 1e-31}, ValueError, "at least 1e-30 of the mass"),
        ({"T": 0, "mass": 0, "mu": 1e-270}, ValueError, "from 1e-260 to 1e293"),
        ({"mu": 1e300}, ValueError, "from 1e-260 to 1e293"),
    ],
)
def test_bad_laws(function, changes, error, message):
    with pytest.raises(error, match=re.escape(message)):
        function(**{"mass": 1, "T": 1, "statistics": "fermi"} | changes)
