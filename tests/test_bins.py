"""Bounds on the momentum."""

import itertools
import re

import numpy as np
import pytest
from domain import LAST_UNIFORM, bounded_laws, random_bins, wide_mixture
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, Bin, assert_mean, envelope_at, fit_uniform
from scipy import stats

import qstat
from qstat import Sampler
from qstat._core.laws import inspection
from qstat._parameters import as_q
from qstat.table.defaults import load_defaults

PHOTONS = {"mass": 0, "T": 0.7, "statistics": "bose"}


def both_ways(law, n, seed=1):
    return Sampler.from_physical(**law, rng=seed).sample(n), qstat.sample(**law, size=n, rng=seed)


def lifted_log_density(gas, y):
    """As the kernels scale it: a bin far out starts with an occupation number of 1."""
    lowest = gas.low**2 / max(np.hypot(gas.low, gas.a) + gas.a, 1e-300) - gas.fermi_energy
    return gas.log_density(y) + (lowest if lowest > 40 else 0)


@given(law=bounded_laws())
@settings(max_examples=settings().max_examples // 3)
def test_the_envelope_of_a_bin_is_a_close_bound(law):
    load_defaults()
    gas = Bin(**law)
    given = (law["mass"], law["T"], law["kinetic_mu"], as_q(law["statistics"]), gas.w)
    x_minus, x_plus, tail, height = inspection.looked_up_bin(*given, *law["bounds"])
    y = np.maximum(gas.scan(), 1e-90).astype(np.longdouble)
    x = np.maximum(y - gas.low, 1e-200)
    hat = envelope_at(x, x_minus, x_plus if tail else np.inf, tail or 1, height)
    assert (lifted_log_density(gas, y) - hat).max() <= 0
    assert tail or x_plus == gas.high - gas.low
    scale = np.exp(lifted_log_density(gas, y[1]) - np.log(height)) / gas.density(y[1])
    assert gas.integral() * scale / (x_plus - x_minus / 2 + tail) > 0.1


@given(law=bounded_laws())
@settings(max_examples=settings().max_examples // 8)
def test_the_strips_of_a_bin_cover_it_between_hat_and_squeeze(law):
    gas = Bin(**law)
    area, packed = inspection.strips_of(Sampler.from_physical(**law)._cursor.law)
    start, word = np.frombuffer(packed)[::2], np.frombuffer(packed, np.uint64)[1::2]
    order = np.argsort(start)
    start, word = start[order], word[order]
    width = (word >> np.uint64(32) << np.uint64(32)).view(float)
    stretch = (word << np.uint64(32)).view(float)
    assert 1000 < len(start) <= 1600
    assert start[0] <= 0
    assert width[-1] < 0 or start[-1] + width[-1] >= gas.high - gas.low
    assert (np.abs(np.diff(start) - width[:-1]) <= 1e-15 * (start[-1] + width[:-1])).all()
    share = np.linspace(0, LAST_UNIFORM, 5, dtype=np.longdouble)[:, None]
    y = gas.low + (start + share * np.where(width > 0, width, -20 * width))
    hat = np.log(area / np.abs(width)) - 20 * share * (width < 0)
    inside = (y > gas.low) & (y <= gas.high)
    excess = lifted_log_density(gas, np.where(inside, y, 1)) - hat
    assert excess[inside].max() <= 0
    assert (excess + np.log(stretch))[inside].min() >= 0


@given(law=bounded_laws())
@settings(max_examples=settings().max_examples // 8)
def test_one_law_anywhere(law):
    gas, sampler = Bin(**law), Sampler.from_physical(**law, rng=1)
    p = sampler.sample(20_000)
    assert law["bounds"][0] <= p.min() <= p.max() <= law["bounds"][1]
    assert gas.fit(p) > ALPHA / 100
    assert sampler.acceptance_rate > 0.98


@given(law=bounded_laws())
@settings(max_examples=settings().max_examples // 6)
def test_the_distribution_follows_the_bounds(law):
    gas, d = Bin(**law), Sampler.from_physical(**law).distribution
    assert d.support() == law["bounds"] == tuple(d.ppf([0, 1])) == tuple(d.isf([1, 0]))
    q = np.array([1e-3, 0.2, 0.5, 0.7, 0.999])
    p = d.ppf(q)
    assert_allclose(gas.cdf(p), q, rtol=1e-5)
    assert_allclose(d.isf(1 - q), p, rtol=1e-12)
    assert_allclose([d.cdf(p), d.sf(p)], np.exp([d.logcdf(p), d.logsf(p)]), rtol=1e-7)
    assert_allclose(d.pdf(p), gas.density(p) / gas.integral(), rtol=1e-5)
    assert d.mean() == pytest.approx(gas.mean(lambda p, _: p), rel=1e-6, abs=0)
    assert d.var() == pytest.approx(gas.mean(lambda p, _: (p - d.mean()) ** 2), rel=1e-4, abs=0)
    q = np.linspace(0, 1, 4097)
    assert_allclose(d.ppf(q)[::64], d.ppf(q[::64]), rtol=1e-13)


@pytest.mark.parametrize("weight", ["number", "energy"])
@pytest.mark.parametrize("n", [6000, pytest.param(150_000, marks=pytest.mark.deep)])
def test_a_law_and_a_bin_for_each_draw(weight, n):
    laws = wide_mixture(n, 3)
    bounds = random_bins(laws, 4)
    p = qstat.sample(**laws, weight=weight, bounds=bounds, rng=5)
    assert ((bounds[0] <= p) & (p <= bounds[1])).all()
    assert fit_uniform(Bin(**laws, weight=weight, bounds=bounds).cdf(p)) > ALPHA


@pytest.mark.parametrize("ends", [(0, 1), (2, 9), (50, 60), (300, 302), (1e4, np.inf), (9e8, 1e9)])
def test_photons_closely_enough_to_see_one_percent_of_T(ends):
    law = PHOTONS | {"bounds": tuple(0.7 * np.array(ends))}
    n = 4_000_000 if ends[1] - ends[0] < 3 else 1_000_000
    for p in both_ways(law, n):
        assert Bin(**law).fit(p) > ALPHA
    if ends[0]:
        assert Bin(**law | {"T": 0.707}).fit(p) < ALPHA


@pytest.mark.parametrize("high", [0.01, 3, 13, np.inf])
@pytest.mark.parametrize(("statistics", "excess"), [("fermi", 10), ("fermi", -1), ("bose", -0.2)])
def test_a_cut_off_alone(statistics, excess, high):
    law = {"mass": 2, "T": 1, "kinetic_mu": excess, "statistics": statistics, "bounds": (0, high)}
    for p in both_ways(law, 300_000):
        assert Bin(**law).fit(p) > ALPHA


@pytest.mark.parametrize("low", [1e-55, 0.3, 211.0, 6e8])
def test_bins_down_to_one_unit_in_the_last_place(low):
    for steps in (1, 3, 2**22):
        high = low + steps * np.spacing(low)
        law = PHOTONS | {"bounds": (low, high)}
        d = Sampler.from_physical(**law).distribution
        assert_array_equal(d.cdf([low, high]), [0, 1])
        assert low <= d.mean() <= high
        for p in both_ways(law, 20_000):
            assert low <= p.min() <= p.max() <= high
            if steps > 3 and low < 1e3:
                assert fit_uniform((p - low) / (high - low)) > ALPHA
                assert d.std() == pytest.approx((high - low) / 12**0.5, rel=1e-6, abs=0)


@pytest.mark.parametrize("T", [1e-12, 1e-14, 2.0**-49, 1e-30, 0])
def test_bins_at_a_sharp_edge(T):
    law = {"mass": 3, "T": T, "mu": 5, "statistics": "fermi"}
    for p in both_ways(law | {"bounds": (3, 7)}, 20_000):
        assert fit_uniform((p**3 - 27) / 37) > ALPHA
    for steps in (1, 2, 5, 30, 1000):
        low, high = 4 - steps * 2.0**-51, 4 + steps * 2.0**-50
        for bounds in [(low, high), (low, np.inf)] + [(high, np.inf)] * (T > 0):
            d = Sampler.from_physical(**law, bounds=bounds).distribution
            for p in (
                *both_ways(law | {"bounds": bounds}, 1000),
                d.ppf([0.1, 0.9]),
                np.array(d.mean()),
            ):
                assert bounds[0] <= p.min() <= p.max() <= (high + 50 * T + 1e-13 if T else 4)


def test_cold_cells_in_bins():
    p = qstat.sample(3, [0, 0, 1], [5, 1, 1], statistics=1, bounds=([3.9, 0, 8], 9), size=(99, 3))
    assert_array_equal(np.floor(p), [[3, 0, 8]] * 99)
    assert Sampler.from_physical(3, 0, statistics=0, bounds=(0, 1)).sample() == 0


def test_the_bins_of_a_gas_add_up_to_it():
    edges = [0, 0.1, 2, 27, 29, 300, np.inf]
    whole = Sampler.from_physical(**PHOTONS).distribution
    bins = [
        Sampler.from_physical(**PHOTONS, bounds=ends).distribution
        for ends in itertools.pairwise(edges)
    ]
    shares = [d.number_density() / whole.number_density() for d in bins]
    assert_allclose(shares, -np.diff(whole.sf(edges)), rtol=1e-12)
    assert sum(d.energy_density() for d in bins) == pytest.approx(whole.energy_density(), rel=1e-13)


def test_the_tails_within_a_bin():
    d = Sampler.from_physical(0, 1, statistics=0, bounds=(39, 2000)).distribution
    p = np.array([40, 650, 700, 1500, 1999.999])
    upper = np.log(p * p + 2 * p + 2 - np.exp(p - 2000) * (2000**2 + 4002)) - p
    assert_allclose(d.logsf(p), upper - np.log(39**2 + 80) + 39, rtol=1e-12)
    assert_allclose(d.logsf(d.isf([1e-200, 1e-300])), np.log([1e-200, 1e-300]), rtol=1e-13)
    assert_array_equal(d.logpdf([38, 2001]), -np.inf)
    assert_array_equal(d.logsf([0, 2000, np.inf]), [0, -np.inf, -np.inf])


def test_kinetic_energies_and_four_momenta_follow_the_bounds():
    def sampler():
        return Sampler(2, statistics="fermi", bounds=(20, 20.5), rng=1)

    x = sampler().sample(100_000)
    assert stats.ks_1samp(x, sampler().distribution.cdf).pvalue > ALPHA
    assert_allclose(sampler().kinetic_energies(100_000), np.hypot(x, 1) - 1, rtol=1e-14)
    assert_allclose(np.linalg.norm(sampler().four_momenta(100_000)[:, 1:], axis=1), x, rtol=1e-14)
    p = sampler().four_momenta(100_000, velocity=(0, 0, 0.6))
    assert_allclose(1.25 * p[:, 0] - 0.75 * p[:, 3], np.hypot(x, 1), rtol=1e-14)
    assert_mean(p[:, 1:] / p[:, :1], [0, 0, 0.6])
    with pytest.raises(ValueError, match=r"with bounds it must be time-like \(at index 1\)"):
        sampler().four_momenta(dsigma=[(1, 0, 0, 1), (1, 0, 0, 1.5)])


def test_the_same_bits_however_they_are_drawn(on_every_path):
    laws = wide_mixture(70_000, 6)
    bounds = np.array(random_bins(laws, 7))

    def sampler():
        return Sampler.from_physical(**PHOTONS, bounds=(1, 30), rng=1)

    def whole(threads=1):
        own = qstat.sample(**laws, bounds=bounds, rng=1, threads=threads)
        return own, sampler().sample(70_000, threads=threads)

    first, *others = on_every_path(whole)
    rng, one, ends = np.random.default_rng(1), sampler(), [0, 1, 2, 9, 5000, 70_000]
    parts = [
        (
            qstat.sample(
                **{name: laws[name][a:b] for name in laws}, bounds=bounds[:, a:b], rng=rng
            ),
            one.sample(b - a) if b - a > 1 else [one.sample()],
        )
        for a, b in itertools.pairwise(ends)
    ]
    for other in (*others, whole(3), np.concatenate(parts, axis=1)):
        assert_array_equal(other, first)


@pytest.mark.parametrize("function", [Sampler.from_physical, qstat.sample])
@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"bounds": (2, 1)}, ValueError, "bounds=(2.0, 1.0) must have 0 <= low < high"),
        ({"bounds": (1, 1)}, ValueError, "0 <= low < high"),
        ({"bounds": (-1, 1)}, ValueError, "0 <= low < high"),
        ({"bounds": (np.nan, 1)}, ValueError, "0 <= low < high"),
        ({"bounds": (0, np.nan)}, ValueError, "0 <= low < high"),
        ({"bounds": (np.inf, np.inf)}, ValueError, "0 <= low < high"),
        ({"bounds": (0, 1e-70)}, ValueError, "at least 1e-60 T"),
        ({"bounds": (1e9, 2e9)}, ValueError, "at most 1e9 T"),
        ({"bounds": (1e300, np.inf)}, ValueError, "at most 1e9 T"),
        ({"bounds": (1, 2), "T": 0}, ValueError, "hold no particle"),
        ({"bounds": (1, 2), "T": 0, "mu": 1, "statistics": 1}, ValueError, "hold no particle"),
        ({"bounds": (1, 2, 3)}, ValueError, "must be a pair"),
        ({"bounds": 1}, TypeError, "must be a pair"),
        ({"bounds": "12"}, TypeError, "must be a pair"),
        ({"bounds": (1, None)}, TypeError, "bounds"),
    ],
)
def test_bad_bounds(function, changes, error, message):
    with pytest.raises(error, match=re.escape(message)):
        function(**PHOTONS | changes)


def test_a_bad_bin_is_named_and_nothing_is_lost():
    high, rng, out = np.full(9000, 2.0), np.random.default_rng(1), np.zeros(9000)
    high[8001] = 0.5
    with pytest.raises(ValueError, match=r"bounds=\(1.0, 0.5\).*\(at index 8001\)"):
        qstat.sample(**PHOTONS, bounds=(1, high), rng=rng, out=out)
    assert not out.any()
    assert rng.random() == np.random.default_rng(1).random()
