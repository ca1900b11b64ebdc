"""pdf, cdf, moments and thermodynamics."""

import math
import pickle

import numpy as np
import pytest
import scipy
from domain import laws, wide_laws
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA, LAWS, Bin, Gas, arguments, law_id
from packaging.version import Version
from scipy import special, stats

from qstat import Sampler


def distribution(*args, **kwargs):
    return Sampler.from_physical(*args, **kwargs).distribution


@pytest.mark.parametrize("law", LAWS, ids=law_id)
def test_reference(law):
    d = distribution(**arguments(law))
    for name in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(d, name)(law["p"]), law[name], rtol=1e-12, err_msg=name)
    assert_allclose(d.logpdf(law["p"]), np.log(law["pdf"]), atol=1e-12)
    assert_allclose(d.ppf(law["cdf"]), law["p"], rtol=1e-10)
    assert d.mean() == pytest.approx(law["mean_p"], rel=1e-13)


def test_massless_boltzmann_is_a_gamma_law_far_into_both_tails():
    d, gamma = distribution(0, 2.0, statistics="boltzmann"), stats.gamma(3, scale=2.0)
    p = np.geomspace(1e-90, 1300, 500)
    for name in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(d, name)(p), getattr(gamma, name)(p), rtol=1e-11, err_msg=name)
    assert_allclose(d.logpdf([1e-200, 1e9, 1e300]), gamma.logpdf([1e-200, 1e9, 1e300]), rtol=1e-13)
    q = np.array([1e-280, 1e-20, 0.3, 0.5, 0.9, 1 - 1e-15])
    assert_allclose(d.ppf(q), gamma.ppf(q), rtol=1e-11)
    assert d.var() == pytest.approx(12, rel=1e-13)
    for order in (0, 1, 2, 7, 40, 120):
        assert d.moment(order) == pytest.approx(2.0**order * math.gamma(3 + order) / 2, rel=1e-11)


def test_high_moments_of_a_fermi_sphere():
    assert distribution(0, 1e-9, 1, statistics="fermi").moment(200) == pytest.approx(
        3 / 203, rel=1e-11
    )


@given(law=laws())
def test_anywhere_in_the_domain(law):
    d, gas = distribution(**law), Gas(**law)
    q = np.array([1e-30, 1e-8, 0.01, 0.4, 0.5, 0.6, 0.99, 1 - 1e-6])
    p = d.ppf(q)
    assert_allclose(d.cdf(p), q, rtol=1e-10)
    assert_allclose(d.sf(p), 1 - q, rtol=1e-8)
    assert_allclose(gas.cdf(p[2:]), q[2:], rtol=1e-5)
    assert_allclose(d.pdf(p), gas.density(p) / gas.integral(), rtol=1e-5)
    assert d.var() == pytest.approx(d.moment(2) - d.mean() ** 2, rel=1e-11)


@pytest.mark.parametrize("mass", [0, 1])
def test_edges_follow_scipy(mass):
    d = distribution(mass, 1, statistics="fermi")
    p = [-np.inf, -1, 0, 1e300, np.inf, np.nan]
    assert_array_equal(d.pdf(p), [0, 0, 0, 0, 0, np.nan])
    assert_array_equal(d.cdf(p), [0, 0, 0, 1, 1, np.nan])
    assert_array_equal(d.sf(p), [1, 1, 1, 0, 0, np.nan])
    assert_array_equal(d.ppf([-0.1, 0, 1, 1.1, np.nan]), [np.nan, 0, np.inf, np.nan, np.nan])


def test_shapes_and_types():
    d = Sampler(2, statistics="bose").distribution
    for method in (d.pdf, d.logpdf, d.cdf, d.sf, d.logcdf, d.logsf, d.ppf, d.isf):
        assert isinstance(method(1), float)
        assert method(np.empty((0, 3))).shape == (0, 3)
        grid = np.linspace(0.1, 0.9, 12, dtype=np.float32).reshape(3, 4).T
        assert_array_equal(method(grid), [[method(float(x)) for x in row] for row in grid])
        with pytest.raises(TypeError, match="real numbers"):
            method("1")
    with pytest.raises(ValueError, match="order=-1"):
        d.moment(-1)
    assert pickle.loads(pickle.dumps(d)).mean() == d.mean()


@pytest.mark.parametrize("weight", ["number", "energy"])
class TestThermodynamics:
    def test_black_body(self, weight):
        d = distribution(0, 3.0, statistics="bose", weight=weight)
        assert d.number_density() == pytest.approx(special.zeta(3) * 27 / math.pi**2, rel=1e-13)
        assert d.energy_density() == pytest.approx(math.pi**2 * 81 / 30, rel=1e-13)
        assert d.pressure() == pytest.approx(d.energy_density() / 3, rel=1e-13)

    @pytest.mark.parametrize(
        ("statistics", "mu"), [("bose", 0.1), ("fermi", 0.1), ("boltzmann", 0.9), ("fermi", -30)]
    )
    def test_bessel_series(self, weight, statistics, mu):
        m, T = 0.14, 0.155
        k = np.arange(1, 2 if statistics == "boltzmann" else 300)
        terms = (-1.0 if statistics == "fermi" else 1.0) ** (k + 1) * np.exp(k * (mu - m) / T)
        terms *= m * m * T / (2 * math.pi**2)
        k1, k2 = special.kve(1, k * m / T), special.kve(2, k * m / T)
        d = distribution(m, T, mu, statistics=statistics, weight=weight)
        expected = (
            terms @ (k2 / k),
            terms @ (3 * T * k2 / k**2 + m * k1 / k),
            terms @ (T * k2 / k**2),
        )
        assert_allclose(
            [d.number_density(), d.energy_density(), d.pressure()], expected, rtol=1e-12
        )

    def test_fermi_sphere(self, weight):
        d = distribution(3, 1e-8, 5, statistics="fermi", weight=weight)
        assert d.number_density() == pytest.approx(4**3 / (6 * math.pi**2), rel=1e-12)


def test_logarithms_and_inverses_far_into_both_tails():
    d, gamma = distribution(0, 2.0, statistics="boltzmann"), stats.gamma(3, scale=2.0)
    p = np.geomspace(1e-90, 1300, 300)
    low, high = p[p < 5], p[p >= 5]  # older SciPy takes the logarithm of a number near 1
    assert_allclose(d.logcdf(p), [*gamma.logcdf(low), *np.log1p(-gamma.sf(high))], rtol=1e-11)
    assert_allclose(d.logsf(p), [*np.log1p(-gamma.cdf(low)), *gamma.logsf(high)], rtol=1e-11)
    x = np.geomspace(600, 1e150, 300)
    assert_allclose(d.logsf(2 * x), np.log(1 + x + x * x / 2) - x, rtol=1e-14)
    assert_allclose(d.logcdf(2 / x**2), -6 * np.log(x) - np.log(6), rtol=1e-6)
    assert d.logcdf(2e-300) == pytest.approx(-900 * math.log(10) - math.log(6), rel=1e-14)
    q = np.array([5e-324, 1e-305, 1e-280, 1e-20, 0.3, 0.5, 0.9, 1 - 1e-15])
    assert_allclose(d.logsf(d.isf(q)), np.log(q), rtol=1e-12)
    assert_allclose(d.logcdf(d.ppf(q)), np.log(q), rtol=1e-12)
    assert (d.median(), d.std()) == pytest.approx((gamma.median(), gamma.std()), rel=1e-13)
    assert d.support() == gamma.support()
    assert d.moment(3, "central") == pytest.approx(48, rel=1e-12)
    assert d.moment(4, "standardized") == pytest.approx(5, rel=1e-12)
    edges = [-np.inf, 0, np.inf, np.nan]
    assert_array_equal(d.logcdf(edges), [-np.inf, -np.inf, 0, np.nan])
    assert_array_equal(d.logsf(edges), [0, 0, -np.inf, np.nan])


@given(law=wide_laws(sharpest=6))
@settings(max_examples=settings().max_examples // 6)
def test_tails_anywhere_in_the_domain(law):
    d, gas = distribution(**law), Gas(**law)
    for above in (30, 655, 665, 1e5):
        low = gas.momentum_at(gas.fermi_energy + above)
        tail = Bin(**law, bounds=(low, np.inf))
        expected = np.log(tail.integral() / gas.integral()) + tail.peak
        assert d.logsf(low) == pytest.approx(expected, rel=0, abs=1e-6)
    q = np.array([1e-300, 1e-100, 1e-9, 0.3])
    assert_allclose(d.logsf(d.isf(q)), np.log(q), rtol=1e-10)
    assert_allclose(d.logcdf(d.ppf(q[1:])), np.log(q[1:]), rtol=1e-12)


@given(law=wide_laws(sharpest=20))
@settings(max_examples=settings().max_examples // 6)
def test_many_quantiles_agree_with_few(law):
    d, t = distribution(**law), np.geomspace(1e-7, 0.5, 1200)
    q = np.concatenate([t, 1 - t, [0, 1, -1, 2, np.nan, np.inf, -0.0]])
    assert_allclose(d.ppf(np.tile(q, 2))[: q.size], d.ppf(q), rtol=1e-13)


def test_many_quantiles_in_a_tail_do_not_depend_on_earlier_calls():
    d, fresh = (distribution(1, 1, 9, statistics="fermi") for _ in range(2))
    q = np.geomspace(1e-25, 1, 40_000)
    assert_allclose(d.isf(q)[::20], d.isf(q[::20]), rtol=1e-13)
    assert (np.diff(d.isf(q)) < 0).all()
    some = np.float32(q[::4].reshape(100, 100).T)
    assert_array_equal(d.ppf(some), fresh.ppf(some))
    assert_allclose(d.cdf(d.ppf(some)), some, rtol=1e-12)


@pytest.mark.skipif(Version(scipy.__version__) < Version("1.16"), reason="needs SciPy 1.16")
@pytest.mark.parametrize("bounds", [None, (50, 60)])
def test_make_distribution(bounds):
    d = distribution(1, 1, statistics="bose", bounds=bounds)
    X = stats.make_distribution(d)()
    p = d.ppf([0.1, 0.9])
    assert X.support() == d.support()
    assert_allclose([X.pdf(p), X.cdf(p), X.logccdf(p)], [d.pdf(p), d.cdf(p), d.logsf(p)])
    assert_allclose([X.mean(), X.variance(), X.median()], [d.mean(), d.var(), d.median()])
    assert X.skewness() == pytest.approx(d.moment(3, "standardized"))
    assert X.iccdf(1e-30) == d.isf(1e-30)
    assert (2 * X + 1).icdf(0.1) == pytest.approx(2 * p[0] + 1)
    assert stats.ks_1samp(X.sample(10_000, rng=1), d.cdf).pvalue > ALPHA
