"""Mean spectra, against direct integration, a decay in closed form, and events."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from cooper_frye import gauss
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import box, gas_of, state
from numpy.testing import assert_allclose, assert_array_equal
from oracle import ALPHA
from scipy import stats
from scipy.optimize import least_squares
from spectra_oracle import by_brute_force, by_series, thermal, two_body

from qstat.events import BlastWave, HadronGas, generate, spectra, yields
from qstat.events.effects.decays import folding
from qstat.events.gas import table_of

STANDARD, FEW = HadronGas.standard(), HadronGas([211, -321, 2212, 3334])
BOTH, USUAL = {"decays": True, "widths": True}, [211, 321, 2212]
PT = np.array([0.01, 0.3, 1, 2, 3])


def wave(T=0.1, beta=0.8, **more):
    return BlastWave.from_velocity(T, 12, 9, beta, **{"n": 0.7, "y_max": 0.5} | more)


def assert_spectrum(found, expected, tolerance):
    assert_allclose(found.dN_dpt, expected[0], rtol=tolerance)
    assert_allclose(found.v2, expected[1] / expected[0], atol=tolerance)


class TestPrimordial:
    @settings(max_examples=12)
    @given(
        T=st.floats(0.04, 0.25),
        edge=st.floats(0, 0.8),
        n=st.just(0) | st.floats(0.3, 3),
        a=st.floats(0.7, 1.4),
        rho2=st.floats(-0.15, 0.15),
        mu_B=st.floats(0, 0.6),
        is_velocity=st.booleans(),
    )
    def test_any_wave(self, T, edge, n, a, rho2, mu_B, is_velocity):
        flow = {"beta": edge, "y_max": 0.3} if is_velocity else {"rho": 2 * edge, "eta_max": 2}
        source = BlastWave(T, 5, 7, n=n, a=a, rho2=rho2, mu_B=mu_B, **flow)
        found = spectra(source, FEW, PT)
        for hadron in FEW[0], FEW[2]:
            expected = by_series(source, hadron, PT, mu=mu_B * hadron.baryon_number)
            assert_spectrum(found[hadron.pdg], expected, 1e-6)

    @pytest.mark.parametrize("more", [{"beta": 0.97}, {"beta": 0.2, "T": 0.03}, {"n": 8}])
    def test_far_tails(self, more):
        source, pt = wave(**more), [1e-4, 5, 12]
        expected = by_series(source, FEW[1], pt, rings=80, angles=1)
        assert_allclose(spectra(source, FEW, pt)[-321].dN_dpt, expected[0], rtol=1e-6)

    @pytest.mark.parametrize(
        ("code", "T", "mu"), [(2212, 0.02, {"mu_B": 1.2}), (211, 0.1, {"mu_Q": 0.139})]
    )
    def test_degenerate_gases(self, code, T, mu):
        source, gas, pt = BlastWave(T, 3, 2, 0.6, 1, **mu), HadronGas([code]), [0.05, 0.8]
        law = thermal(gas[0], T, *mu.values())
        expected = by_brute_force(source, pt, law, 30, rings=20, angles=1)
        assert_allclose(spectra(source, gas, pt)[code].dN_dpt, expected[0], rtol=1e-6)

    def test_a_broad_state(self):
        source, gas = wave(rho2=0.1), HadronGas([213])
        rho, (low, high) = table_of(gas)[213], table_of(gas).mass_range(213)
        masses, weights = gauss(np.linspace(low, high, 5), 10)
        weights *= masses / ((masses**2 - rho.mass**2) ** 2 + (rho.mass * rho.width) ** 2)
        each = [by_series(source, gas[0], PT, mass, rings=6, angles=12) for mass in masses]
        expected = np.average(each, 0, weights)
        assert_spectrum(spectra(source, gas, PT, widths=True)[213], expected, 1e-6)


@pytest.mark.parametrize(
    ("parent", "mass", "other"), [(1.7, 0.14, 0.94), (1.7, 0.94, 0.14), (1.5, 0, 1.1)]
)
def test_a_two_body_decay(parent, mass, other, monkeypatch):
    monkeypatch.setattr("qstat.events.effects.decays.descendants._ANCESTORS", 20_000)
    gas = gas_of(state(9001, parent, 0, [(1, 101, 102)]), state(101, mass), state(102, other))
    source = BlastWave(0.12, 3, 2, 0.9, 1, a=0.8, rho2=0.2)
    expected = by_brute_force(source, PT, two_body(parent, mass, other, 0.12), 8, rings=3, angles=8)
    found = spectra(source, gas, PT, particles=[101], decays=True)[101]
    assert_spectrum(found, expected, 2e-4)


def p_values(source, gas, hadrons, count, codes, **switches):
    """Of numbers, v2 and pT, in bins and in all. Groups of events give the errors."""
    edges, groups = np.array([0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.1, 1.5, 2, 3]), 100
    pt, weights = gauss(edges, 5)
    for code, (dN_dpt, v2) in spectra(source, gas, pt, particles=codes, **switches).items():
        own = hadrons[hadrons["pdg"] == code]
        p = own["px"] + 1j * own["py"]
        where = own["event"] % groups, abs(p)
        flow, slope = (np.cos(2 * np.angle(p)), dN_dpt * v2), (abs(p) - 0.6, dN_dpt * (pt - 0.6))
        for values, means in (None, dN_dpt), flow, slope:
            found = np.histogram2d(*where, [np.arange(groups + 1), edges], weights=values)[0]
            expected = (weights * means).reshape(-1, 5).sum(axis=1) * count / groups
            pulls = (found.mean(axis=0) - expected) / stats.sem(found)
            yield stats.chi2.sf(pulls @ pulls, pulls.size)
            yield stats.ttest_1samp(found.sum(axis=1), expected.sum()).pvalue


@pytest.mark.parametrize(
    ("more", "switches", "codes"),
    [
        ({"T_chem": 0.155}, BOTH, [*USUAL, 310, 3122]),
        ({"T_chem": 0.155, "pce": True, "mu_B": 0.1}, BOTH, [*USUAL, -2212, 22]),
        ({"T": 0.15, "y_max": None, "eta_max": 0.5}, {"decays": True}, USUAL),
        ({"T_chem": 0.155}, {"widths": True}, [211, 213, 2224]),
    ],
)
def test_events_have_these_spectra(more, switches, codes):
    source = wave(a=0.85, rho2=0.1, **more)
    count = 1000 if source.T_chem else 300
    hadrons = generate(source, STANDARD, count, rng=1, **switches).particles
    assert min(p_values(source, STANDARD, hadrons, count, codes, **switches)) > ALPHA
    # Where T changes no number, and decays blur the momenta, it takes 2% to show.
    is_blurred = switches == BOTH and not source.pce
    warmer = replace(source, T=source.T * (1.02 if is_blurred else 1.01))
    assert min(p_values(warmer, STANDARD, hadrons, count, codes, **switches)) < ALPHA


@pytest.mark.parametrize("widths", [False, True])
def test_a_broad_state_that_is_kept_stable(widths, monkeypatch):
    monkeypatch.setattr("qstat.events.effects.decays.descendants._ANCESTORS", 200_000)
    monkeypatch.setattr(folding, "_FEW", 0)
    source, gas = wave(0.15, rho2=0.1), HadronGas([213, 20213])
    switches = {"decays": True, "widths": widths, "stable": [213]}
    hadrons = generate(source, gas, 5000, rng=1, **switches).particles
    assert min(p_values(source, gas, hadrons, 5000, [213], **switches)) > ALPHA


@pytest.mark.parametrize("pce", [False, True])
@pytest.mark.parametrize("switches", [{}, {"widths": True}, BOTH])
def test_integrals_are_the_yields(pce, switches):
    source, (root, weights) = wave(T_chem=0.155, mu_B=0.2, pce=pce), gauss([0, 1, 2.6], 24)
    codes = USUAL if "decays" in switches else [*USUAL, 113, -2224]
    found = spectra(source, STANDARD, root**3, particles=codes, **switches)
    means = yields(source, STANDARD, **switches)
    for code in codes:
        tolerance = 2e-5 if "decays" in switches else 1e-6
        assert found[code].dN_dpt @ (3 * root**2 * weights) == pytest.approx(means[code], tolerance)


@pytest.mark.parametrize("name", ["T", "beta", "n", "rho2", "T_chem", "mu_B"])
def test_finite_differences_do_not_depend_on_their_step(name):
    start = {"T": 0.1, "beta": 0.8, "n": 0.7, "rho2": 0.05, "T_chem": 0.155, "mu_B": 0.1}

    def at(step):
        source = wave(pce=True, **start | {name: start[name] * (1 + step)})
        return np.log(spectra(source, STANDARD, PT, particles=[211], **BOTH)[211].dN_dpt)

    coarse, fine = ((at(step) - at(-step)) / step for step in (1e-3, 1e-8))
    assert_allclose(fine, coarse, atol=1e-3 * np.abs(coarse).max())


def test_the_larger_sample_takes_over_smoothly(monkeypatch):
    monkeypatch.setattr("qstat.events.effects.decays.descendants._ANCESTORS", 20_000)
    monkeypatch.setattr(folding, "_FEW", 0)
    gas, betas = HadronGas([211, 20213]), np.linspace(0.25, 0.55, 61)

    def pions():
        found = (spectra(wave(0.15, beta), gas, 1.0, particles=[211], **BOTH) for beta in betas)
        return np.array([each[211].dN_dpt for each in found])

    blended = pions()
    monkeypatch.setattr(folding, "_DEPTHS", (100, 101))
    change = blended / pions() - 1
    assert change[-1] == 0
    assert 0 < np.abs(np.diff(change)).max() < abs(change[0]) / 5 < 0.01


def test_a_fit_finds_the_parameters():
    def model(T, beta):
        found = spectra(wave(T, beta, T_chem=0.155), STANDARD, PT, particles=USUAL, **BOTH)
        return np.log([each.dN_dpt for each in found.values()]).ravel()

    data = model(0.11, 0.7)
    found = least_squares(lambda x: model(*x) - data, [0.09, 0.8], bounds=([0.07, 0], [0.2, 0.95]))
    assert_allclose(found.x, [0.11, 0.7], rtol=1e-6)


def test_a_result_does_not_depend_on_earlier_calls(monkeypatch):
    monkeypatch.setattr("qstat.events.effects.decays.descendants._ANCESTORS", 100_000)
    gas, results = HadronGas([211, 333]), []
    for earlier in [211], [321, 310]:
        folding._known.cache_clear()
        spectra(wave(0.15), gas, PT, particles=earlier, **BOTH)
        results.append(spectra(wave(), gas, PT, particles=[211], **BOTH)[211])
    assert_array_equal(*results)


def test_a_rare_product_has_a_warning():
    channels = [(1 - 1e-4, 101, 101), (1e-4, 101, 102)]
    gas = gas_of(state(9001, 1.0, 0, channels), state(101, 0.1), state(102, 0.2))
    with pytest.warns(UserWarning, match="102 comes from rare decays"):
        spectra(wave(), gas, PT, particles=[102], decays=True)


def test_the_far_tail_of_a_cold_wave_has_a_warning():
    with pytest.warns(UserWarning, match="wrong by a few percent above pt=1.7 GeV") as caught:
        spectra(wave(0.08, 0.5, T_chem=0.155), STANDARD, PT, particles=[211], **BOTH)
    assert caught[0].filename == __file__


def test_shapes_and_edges():
    found = spectra(wave(), FEW, [[0, 1], [1e6, 2]], particles=["pi+", 211, "proton"])
    assert list(found) == [211, 2212]
    assert_array_equal(np.array(found["p"])[:, :, 0], 0)
    assert spectra(wave(), FEW, 1)[211].dN_dpt == pytest.approx(found[211].dN_dpt[0, 1], rel=1e-7)
    assert spectra(wave(), FEW, [], decays=True)[211].v2.shape == (0,)
    assert spectra(wave(), FEW, PT, particles=[]) == {}


def test_results_are_dictionaries_that_know_names():
    found = pickle.loads(pickle.dumps(yields(box(), STANDARD, decays=True)))
    assert isinstance(found, dict)
    assert repr(found) == repr(dict(found))
    assert found["pi+"] == found.get("pi+") == found[211]
    assert (found["antiproton"], found["K(S)0"]) == (found[-2212], found[310])
    assert ("p" in found, "rho(770)0" in found, found.get("nonsense", 7)) == (True, False, 7)
    with pytest.raises(KeyError, match="nonsense"):
        found["nonsense"]
    assert yields(box(), gas_of(state(9001, 1)))["X9001"] > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"source": box()}, "for a Surface, make events with generate"),
        ({"source": None}, "source must be a BlastWave"),
        ({"gas": [211]}, "gas must be a HadronGas"),
        ({"pt": [1, np.nan]}, "pt=nan must be from 0"),
        ({"pt": -0.5}, "pt=-0.5 must be from 0"),
        ({"pt": np.inf}, "pt=inf"),
        ({"pt": "1"}, "pt must hold real numbers"),
        ({"pt": np.broadcast_to(1.0, 10**12)}, "the limit is 100000"),
        ({"particles": "pi+"}, "must be a list"),
        ({"particles": ["pion"]}, "did you mean"),
        ({"particles": [2.5]}, "must be a PDG name or code"),
        ({"particles": [321]}, r"K\+, which these events lack: it is not in the gas"),
        ({"particles": [333], "gas": STANDARD, "decays": True}, "stable= keeps"),
        ({"stable": [333]}, "stable needs decays=True"),
        ({"source": wave(0.01), "gas": STANDARD, "decays": True}, "too cold .* use generate"),
        ({"source": wave(0.001, mu_B=1.2)}, "p has mu=1.2 .* use generate"),
        ({"source": wave(mu_Q=0.2)}, "bosons need mu <= mass"),
        ({"source": BlastWave(1e-4, 1, 1, 8, 1, a=100, rho2=1)}, "varies too much"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        spectra(**{"source": wave(), "gas": FEW, "pt": PT} | changes)
