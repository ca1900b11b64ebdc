"""Partial chemical equilibrium, against its definition and reference values."""

import pickle
import warnings
from functools import partial

import numpy as np
import pytest
from cooper_frye import HBAR_C, gauss
from digests import digest
from numpy.testing import assert_allclose
from outside_files import TABLES, needs_outside_files
from scipy.optimize import fsolve
from scipy.special import xlogy

from qstat.events import BlastWave, HadronGas, generate, spectra, yields
from qstat.events.effects.chemistry.mixture import mixture_for
from qstat.events.gas import table_of

STANDARD = HadronGas.standard()


def at_rest(T, volume=1000.0, **more):
    return BlastWave(T, 1, volume / np.pi, 0, 0.5, **{"T_chem": 0.155, "pce": True} | more)


def by_definition(gas, T, T_chem, mu_B):
    """Primordial densities. The entropy is that of the occupation numbers."""
    table, codes = table_of(gas), [hadron.pdg for hadron in gas]
    frozen = [c for c in codes if not table[c].channels or abs(c) in (221, 331, 3212)]
    contents = {22: np.zeros(len(frozen))}
    for each in reversed(list(table)):
        parts = (ratio * contents[code] for ratio, codes in each.channels for code in codes)
        contents[each.pdg] = np.equal(frozen, each.pdg) * 1.0
        contents[each.pdg] += 0 if each.pdg in frozen else sum(parts)
    matrix, (p, dp) = np.array([contents[code] for code in codes]), gauss([0, 0.3, 1, 3, 8], 16)
    q = np.array([[1 if hadron.statistics == "fermi" else -1] for hadron in gas])
    energy = np.hypot(p, [[hadron.mass] for hadron in gas])
    states = np.outer([hadron.degeneracy for hadron in gas], p * p * dp) / 2 / np.pi**2 / HBAR_C**3

    def densities(T, mu):
        f = 1 / (np.exp((energy - (matrix @ mu)[:, None]) / T) + q)
        entropy = -(states * (xlogy(f, f) + q * (1 - q * f) * np.log1p(-q * f))).sum()
        return (n := (states * f).sum(axis=1)), np.log(n @ matrix / entropy)

    first = mu_B * np.array([table[code].baryon_number for code in frozen])
    guess = first * T / T_chem + np.array([table[code].mass for code in frozen]) * (1 - T / T_chem)
    goal = densities(T_chem, first)[1]
    return densities(T, fsolve(lambda mu: densities(T, mu)[1] - goal, guess, xtol=1e-11))[0]


@pytest.mark.parametrize(("T", "mu_B"), [(0.1, 0), (0.07, 0.3)])
def test_the_definition(T, mu_B):
    found = list(yields(at_rest(T, 1, mu_B=mu_B), STANDARD).values())
    # The oracle also counts channels that are closed, which matters for a few rare states.
    errors = np.abs(found / by_definition(STANDARD, T, 0.155, mu_B) - 1)
    assert np.average(errors, weights=found) < 1e-4
    assert np.median(errors) < 1e-4


@needs_outside_files
@pytest.mark.parametrize(
    ("T", "growth", "mu", "k_stars"),
    [
        (0.14, 1.3008, [0.02493, 0.04622, 0.08808], 5.2864),
        (0.1, 3.3405, [0.07645, 0.16434, 0.32146], 3.9697),
    ],
)
def test_the_reference_values(T, growth, mu, k_stars):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        gas = HadronGas.read(TABLES / "thermal-fist/list.dat", "thermal-fist")
    found, source = (
        mixture_for(gas, False).potentials(T, 0.155, (0, 0, 0)),
        at_rest(T, 1000 * growth),
    )
    assert_allclose([found[code] for code in (211, 321, 2212)], mu, atol=2e-5)
    assert yields(source, gas)[313] == pytest.approx(k_stars, rel=2e-4)
    assert yields(source, gas, decays=True)[211] == pytest.approx(116.941, rel=2e-4)


@pytest.mark.parametrize(("gas", "widths"), [(STANDARD, True), (HadronGas(), False)])
def test_final_numbers_keep_their_ratios_and_resonances_melt(gas, widths):
    sources = [at_rest(T, mu_B=0.2, mu_S=0.04, mu_Q=-0.01) for T in (0.155, 0.1)]
    hot, cold = (yields(source, gas, decays=True, widths=widths) for source in sources)
    ratios = [cold[code] / hot[code] for code in hot if code != 22]
    assert_allclose(ratios, ratios[0], rtol=1e-6)
    hot, cold = (yields(source, gas, widths=widths)[113] for source in sources)
    assert cold / hot < 0.7 * ratios[0]


def test_a_selection_has_the_potentials_of_the_whole_gas():
    whole = yields(at_rest(0.1), STANDARD)
    found = yields(at_rest(0.1), HadronGas(["pi+", "rho(770)0", "K(S)0", "p"]))
    assert_allclose(list(found.values()), [whole[c] for c in (211, 113, 311, 2212)], rtol=1e-3)


def test_nothing_changes_at_T_chem():
    expected = yields(at_rest(0.155, mu_B=0.3, pce=False), STANDARD)
    assert yields(at_rest(0.155, mu_B=0.3), STANDARD) == expected
    assert yields(at_rest(0.155 - 1e-9, mu_B=0.3), STANDARD) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("options", [{}, {"widths": True}, {"conserve": {"B": 3, "S": 0}}])
def test_events_have_the_yields(options):
    source = at_rest(0.1, 300, mu_B=0.2)
    codes = generate(source, STANDARD, 20_000, rng=1, **options).particles["pdg"]
    means = yields(source, STANDARD, **options)
    for code in 211, -321, 2212, -2212, 113, 313, 2224, 221:
        mean = 20_000 * means[code]
        assert abs(np.count_nonzero(codes == code) - mean) < 4 * np.sqrt(mean)


def test_the_bits_are_fixed(on_every_path):
    def bits():
        mixture = mixture_for(STANDARD, True)
        mixture.potentials.cache_clear()
        mu = np.array(list(mixture.potentials(0.1, 0.155, (0.1, 0.0, 0.0)).values()))
        events = generate(at_rest(0.1, mu_B=0.1), STANDARD, 10, rng=1, widths=True)
        return digest(mu, events.particles, length=16)

    assert set(on_every_path(bits)) == {"0b232ab0344cc092"}


@pytest.mark.parametrize("call", [yields, partial(generate, n=1), partial(spectra, pt=1)])
def test_a_boson_that_would_condense_is_named(call):
    with pytest.raises(ValueError, match=r"pi0 would condense at T=0.1, in partial"):
        call(at_rest(0.1, T_chem=0.3), STANDARD)
    with pytest.raises(ValueError, match=r"pi- would condense at T_chem=0.155"):
        call(at_rest(0.1, mu_Q=-0.15), STANDARD)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"T_chem": None}, "pce needs T_chem"),
        ({"T_chem": 0.09}, "T=0.1 exceeds T_chem=0.09"),
        ({"pce": 1}, "pce=1 must be True or False"),
    ],
)
def test_refusals(more, message):
    with pytest.raises((TypeError, ValueError), match=message):
        at_rest(0.1, **more)


def test_pce_survives_a_pickle():
    plain, source = at_rest(0.1, pce=False), at_rest(0.1)
    assert "pce" not in repr(plain)
    assert pickle.loads(pickle.dumps(source)) == source != plain
    events = generate(source, STANDARD, 2, rng=1)
    assert (pickle.loads(pickle.dumps(events)).particles == events.particles).all()
