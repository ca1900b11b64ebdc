"""Mean yields from surfaces with cold cells, where `yields` leaves out those that are faint."""

import math
import tracemalloc

import numpy as np
import pytest
from cooper_frye import HBAR_C, gauss
from digests import digest
from hypothesis import given, settings
from hypothesis import strategies as st

from qstat.events import HadronGas, Surface, generate, yields
from qstat.events.gas import table_of
from qstat.events.means.faint import numbers_without_faint
from qstat.events.means.integrals import Elements, FamilyCells, numbers_at
from qstat.events.options import Options
from qstat.events.pipeline import means_for
from qstat.events.sources import cells_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GAS = HadronGas([211, 213, 2212, -2212, 2224, -2224, 3124])


def at_rest(volume, T, **mu):
    dsigma = np.outer(np.broadcast_to(volume, np.shape(T)), [1, 0, 0, 0])
    return Surface(np.zeros_like(dsigma), dsigma, T=T, **mu)


def brute_force(hadron, volume, T, mu):
    """Integrate each cell by Gauss's rule, over the mass and the root of the kinetic energy."""
    table, q = table_of(GAS), 1 if hadron.statistics == "fermi" else -1
    masses, shares = [hadron.mass], [1.0]
    if table[hadron.pdg].is_broad:
        (low, high), scale = table.mass_range(hadron.pdg), hadron.mass * table[hadron.pdg].width
        edges = [*np.linspace(low, high, 7), *(low + (high - low) / 6 / 3.0 ** np.arange(1, 7))]
        masses, shares = gauss(np.sort(edges), 6)
        shares = shares * masses / ((masses**2 - hadron.mass**2) ** 2 + scale**2)
        shares /= shares.sum()
    root, weights = gauss([0, 0.5, 1.2, 2, 3, 4.2, 6], 8)
    T, mu, total = T[:, None], mu[:, None], 0
    for mass, share in zip(masses, shares, strict=True):
        kinetic = T * root**2
        f = 1 / (np.exp(np.minimum((mass + kinetic - mu) / T, 700)) + q)
        terms = np.sqrt(kinetic * (kinetic + 2 * mass)) * (mass + kinetic) * 2 * T * root * f
        total += share * np.sum(volume * (terms @ weights))
    return hadron.degeneracy * total / (2 * np.pi**2 * HBAR_C**3)


def assert_accurate(volume, T, mu_B):
    found = yields(at_rest(volume, T, mu_B=mu_B), GAS, widths=True)
    for hadron in GAS:
        expected = brute_force(hadron, volume, T, hadron.baryon_number * mu_B)
        assert found[hadron.pdg] == pytest.approx(expected, rel=1e-6, abs=0), hadron.name


def a_few_cold(count):
    return np.append(np.full(count - 100, 0.15), np.geomspace(1e-4, 0.1, 100))


def test_a_few_cold_cells_among_warm_ones():
    assert_accurate(1.0, a_few_cold(500), np.zeros(500))


@pytest.mark.parametrize("tilt", [0, 8], ids=["equal cells", "cold cells far larger"])
@pytest.mark.parametrize("on_a_curve", [False, True])
def test_dense_matter_down_to_10_MeV(on_a_curve, tilt):
    x, y = np.random.default_rng(1).random((2, 5000))
    fall = x if on_a_curve else y
    assert_accurate(10 ** (tilt * (fall - 1)), 0.14 - 0.13 * fall, 0.5 + 0.4 * x)


def test_cold_cells_that_outshine_the_warm_ones_get_a_fine_rule_over_mass():
    low, T = table_of(GAS).mass_range(2224)[0], np.array([0.05, 3e-4, 1e-4])
    gas, volume, mu = HadronGas([2224]), np.array([1e-9, 1, 1]), np.array([0, low - 1e-3, 0])
    found = yields(at_rest(volume, T, mu_B=mu), gas, widths=True)[2224]
    assert found == pytest.approx(brute_force(gas[0], volume, T, mu), rel=1e-6, abs=0)


@settings(max_examples=settings().max_examples // 10)
@given(
    st.sampled_from([-1.0, 1.0]), st.integers(1, 600), st.floats(0.003, 0.1), st.floats(1, 8),
    st.floats(-0.3, 0.3), st.floats(0, 0.3), st.floats(0, 20), st.booleans(),
)  # fmt: skip
def test_it_agrees_with_the_full_sum(q, count, coldest, ratio, excess, spread, tilt, space_like):
    x, y, z, v0 = np.random.default_rng(count).random((4, count))
    T, volume = coldest * ratio**x, np.exp(-tilt * x)
    mu = 0.5 + (excess if q > 0 else min(excess, 0)) - spread * y
    s = np.where(space_like & (z < 0.3), volume, 0)
    cells = FamilyCells(T, 1 / T, mu, Elements(volume, s, v0 * (s > 0)))
    masses = np.linspace(0.9, 0.5, 60)
    found, expected = (sum_of(masses, q, cells) for sum_of in (numbers_without_faint, numbers_at))
    assert found == pytest.approx(expected, rel=3e-6 if space_like else 3e-7, abs=0)


def test_faint_cells_take_no_fine_rule_over_mass():
    peaks, gas = [], HadronGas.standard()
    for T in np.full(1000, 0.15), a_few_cold(1000):
        tracemalloc.start()
        yields(at_rest(1, T), gas, widths=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 3 * peaks[0]


def dense_surface():
    x, y = np.random.default_rng(1).random((2, 400))
    return at_rest(0.01, 0.14 - 0.12 * y, mu_B=0.5 + 0.4 * x)


def test_exact_charges_keep_the_full_sum(monkeypatch):
    """The release 0c3eee8 made the digest."""
    monkeypatch.setattr("qstat.events.means.numbers.numbers_without_faint", None)
    events = generate(dense_surface(), GAS, 200, rng=1, widths=True, conserve={"B": 1})
    assert digest(events.particles) == "1bc2a8a34a9700985fb49b5dcf4be838"


def test_the_number_of_events_is_that_of_the_full_sum(monkeypatch):
    monkeypatch.setattr("qstat.events.counting._tried_mean", lambda *_: None)
    source = dense_surface()
    full = means_for(cells_of(source), GAS, Options(widths=True))[0].sums().sum()
    for events in 20.5, 20 - 1e-12, 20 + 1e-12, 1e9 + 0.5:
        found = generate(source, GAS, hadrons=events * full, rng=1, widths=True)
        assert len(found) == math.ceil(events)
    monkeypatch.setattr("qstat.events.means.numbers.numbers_at", None)
    assert len(generate(source, GAS, hadrons=7.5 * full, rng=1, widths=True)) == 8
