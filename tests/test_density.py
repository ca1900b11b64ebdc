"""number_density and chemical_potential."""

import math
import re

import mpmath
import numpy as np
import pytest
from domain import wide_laws, wide_mixture
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from oracle import Gas, Q
from scipy import special

from qstat import Sampler, chemical_potential, number_density


def precise_density(a, eta, q):
    """To 20 digits, in units of T, as an integral over s = sqrt(k)."""
    with mpmath.workdps(30):
        a, eta = mpmath.mpf(a), mpmath.mpf(eta)
        edge = max(eta, 0) if q > 0 else 0
        marks = {0, *(max(edge + step, 0) for step in (-60, -20, -5, 0, 1, 5, 20, 80))}
        marks |= (
            {mpmath.mpf(10) ** -n for n in range(2, 18, 3)} if min(a or 1, -eta) < 0.01 else set()
        )
        scale = mpmath.sqrt(1 + a) * (1 + a)

        def integrand(s):
            k = s * s
            inverse = mpmath.expm1(k - eta) + (1 + q) if q else mpmath.exp(k - eta)
            return (
                2 * k * mpmath.sqrt(k + 2 * a) * (k + a) / inverse / scale / mpmath.exp(min(eta, 0))
            )

        total = mpmath.quad(integrand, [mpmath.sqrt(k) for k in sorted(marks)])
        return float(total * scale * mpmath.exp(min(eta, 0)) / (2 * mpmath.pi**2))


@pytest.mark.parametrize(
    ("a", "eta", "q"),
    [
        (0, 0, -1), (1e-5, -1e-9, -1), (1e30, 0, -1), (1e6, -1e-12, -1), (2, -0.3, -1),
        (1, -300, -1), (1e-12, 3, 0), (7, -2, 0), (0, 0.5, 1), (0.1, 12, 1), (1e20, 39.9, 1),
        (0, 39.99, 1), (1e20, 40.01, 1), (5, 40.01, 1), (300, 1e3, 1), (1e30, -50, 1),
    ],
)  # fmt: skip
def test_against_precise_quadrature(a, eta, q):
    expected = precise_density(a, eta, q)
    assert number_density(a, 1, kinetic_mu=eta, statistics=q) == pytest.approx(
        expected, rel=1e-13, abs=0
    )
    found = chemical_potential(a, 1, expected, statistics=q, kinetic=True)
    assert found == pytest.approx(eta, rel=1e-13, abs=1e-12)


@given(law=wide_laws())
@settings(max_examples=settings().max_examples // 3)
def test_anywhere_in_the_domain(law):
    weight, excess = law.pop("weight"), law["kinetic_mu"]
    density = number_density(**law, degeneracy=2)
    expected = Gas(**law).integral() * math.exp(min(excess, 0)) / math.pi**2
    assert density == pytest.approx(expected, rel=1e-6, abs=0)
    own = Sampler.from_physical(**law, weight=weight).distribution.number_density()
    assert density == pytest.approx(2 * own, rel=1e-12, abs=0)
    del law["kinetic_mu"]
    found = chemical_potential(**law, density=density, degeneracy=2, kinetic=True)
    assert found == pytest.approx(excess, rel=1e-14, abs=1e-12)


def test_many_cells_return_to_their_potentials():
    laws = wide_mixture(100_000, 1)
    T, q = laws["T"], laws["statistics"]
    excess = np.clip(laws.pop("kinetic_mu"), -300 * T, np.where(q, np.inf, 300 * T))
    density = number_density(**laws, kinetic_mu=excess, degeneracy=3)
    found = chemical_potential(**laws, density=density, degeneracy=3, kinetic=True)
    assert_allclose(found / T, excess / T, rtol=1e-14, atol=1e-12)
    assert (found[q < 0] <= 0).all()
    assert_array_equal(
        chemical_potential(**laws, density=density, degeneracy=3), found + laws["mass"]
    )


def test_the_seam_between_the_two_methods_for_fermions():
    eta, mass = np.linspace(39, 41, 2001), [[0], [1], [40], [1e9]]
    density = number_density(mass, 1, kinetic_mu=eta, statistics="fermi")
    assert np.abs(np.diff(np.log(density), 4)).max() < 5e-13
    found = chemical_potential(mass, 1, density, statistics="fermi", kinetic=True)
    assert np.abs(found - eta).max() < 1e-12


@pytest.mark.parametrize("mass", [0, 3, 1e15])
def test_fermions_are_continuous_into_zero_temperature(mass):
    T = np.append(np.geomspace(1e-320, 1e-9, 200), 0)
    density = 4**3 / (3 * math.pi**2)
    gas = {"statistics": "fermi", "degeneracy": 2}
    T *= 16 / (math.hypot(4, mass) + mass)
    excess = chemical_potential(mass, T, density, **gas, kinetic=True)
    assert_allclose(excess, 16 / (math.hypot(4, mass) + mass), rtol=2e-15)
    assert_allclose(number_density(mass, T, kinetic_mu=excess, **gas), density, rtol=4e-15)


def test_other_gases_at_zero_temperature_and_empty_cells():
    assert chemical_potential(2, 0, 5.0, statistics="boltzmann") == 2
    assert_array_equal(number_density(2, 0, [1, 2, 3], statistics="boltzmann"), [0, 0, np.inf])
    for q in Q.values():
        mu = chemical_potential(2, [0, 1], 0, statistics=q)
        assert_array_equal(mu, [2, -np.inf])
        assert_array_equal(number_density(2, [0, 1], mu, statistics=q), 0)


@pytest.mark.parametrize(("T", "density"), [(1e-200, 1e-300), (1e250, 1e-300), (1e-100, 1e300)])
def test_ratios_beyond_the_range_of_a_double(T, density):
    eta = math.log(density) + 2 * math.log(math.pi) - 3 * math.log(T)
    mu = chemical_potential(0, T, density, statistics="boltzmann")
    assert mu / T == pytest.approx(eta, rel=1e-14)
    assert number_density(0, T, mu, statistics="boltzmann") == pytest.approx(
        density, rel=1e-11, abs=0
    )
    if eta < 0:
        assert_allclose(chemical_potential(0, T, density, statistics=[-1, 1]), mu, rtol=1e-14)


def test_condensing_bosons_are_told_the_critical_density():
    critical = 3 * special.zeta(1.5) * (1e18 / (2 * math.pi)) ** 1.5
    with pytest.raises(ValueError, match=r"critical density .*\(at index 1\)") as caught:
        chemical_potential(1e18, 1, [1, 1.000001 * critical], statistics="bose", degeneracy=3)
    told = float(re.search(r"critical density (\S+)", str(caught.value))[1])
    assert told == pytest.approx(critical, rel=1e-13)
    assert chemical_potential(1e18, 1, told, statistics="bose", degeneracy=3, kinetic=True) == 0


def test_shapes_and_types():
    assert type(number_density(1, 1, statistics=0)) is float
    assert type(chemical_potential(1, 1, 1, statistics=0)) is float
    assert chemical_potential(1, np.empty((0, 3)), 1, statistics=0).shape == (0, 3)
    T = np.linspace(1, 2, 6, dtype=np.float32).reshape(2, 3).T
    assert_array_equal(
        chemical_potential(1, T, 0.01, statistics=[-1, 1]),
        [
            [chemical_potential(1, float(t), 0.01, statistics=2 * i - 1) for i, t in enumerate(row)]
            for row in T
        ],
    )


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"density": -1}, ValueError, "density=-1.0 must be finite and not negative"),
        (
            {"density": [1, np.nan]},
            ValueError,
            "density=nan must be finite and not negative (at index 1)",
        ),
        ({"density": np.inf}, ValueError, "density=inf"),
        ({"density": 1e-200, "T": 0}, ValueError, "density=1e-200 is out of range"),
        ({"degeneracy": 0}, ValueError, "degeneracy=0.0"),
        ({"T": -1}, ValueError, "T=-1.0"),
        ({"T": np.nan}, ValueError, "T=nan"),
        ({"mass": np.nan}, ValueError, "mass=nan"),
        ({"mass": -1}, ValueError, "mass=-1.0"),
        ({"T": 1e-31, "statistics": 0}, ValueError, "mass/T"),
        ({"T": 0, "statistics": "bose"}, ValueError, "critical density 0.0"),
        ({"statistics": 2}, ValueError, "statistics=2"),
        ({"T": [1, 2], "density": [1, 2, 3]}, ValueError, "T (2,), density (3,)"),
        ({"density": "1"}, TypeError, "density must hold real numbers"),
        ({"kinetic": 1}, TypeError, "kinetic=1"),
    ],
)
def test_bad_densities(changes, error, message):
    with pytest.raises(error, match=re.escape(message)):
        chemical_potential(**{"mass": 1, "T": 1, "density": 1, "statistics": "fermi"} | changes)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"mu": 2}, ValueError, "bosons need mu <= mass"),
        ({"kinetic_mu": 1e-30}, ValueError, "bosons need kinetic_mu <= 0"),
        ({"mu": np.nan}, ValueError, "mu=nan"),
        ({"mu": 0.0, "kinetic_mu": -1}, TypeError, "not both"),
    ],
)
def test_bad_potentials(changes, error, message):
    with pytest.raises(error, match=re.escape(message)):
        number_density(1, 1, **changes, statistics="bose")
