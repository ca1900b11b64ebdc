"""HadronGas.at and HadronGas.neutral."""

import pickle
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
import thermal_oracle
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import box
from numpy.testing import assert_allclose
from outside_files import TABLES, needs_outside_files

from qstat.events import HadronGas, yields
from qstat.events.gas import table_of
from qstat.warnings import ArgumentWarning

GAS = HadronGas.standard()
FEW = HadronGas([211, -211, 321, -321, 2212, -2212, 2112, 3122, 113, 2224, 3334, 333])
LIGHTEST_RHO = table_of(HadronGas([213])).mass_range(213)[0]
TOTALS = "energy_density", "pressure", "entropy_density", "n_B", "n_S", "n_Q"
POINTS = [
    (0.155, 0, 0, 0),
    (0.144, 0.4, 0.09, -0.01),
    (0.05, 1.3, 0.1, 0),
    (0.012, 0.95, 0, 0.01),
    (0.01, 1.5, 0, 0),
]


def totals_of(state):
    return np.array([getattr(state, name) for name in TOTALS])


@pytest.fixture(scope="module")
def listed():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return HadronGas.read(TABLES / "thermal-fist/list.dat", "thermal-fist")


@pytest.mark.parametrize("point", [*POINTS, (0.9, 0, 0, 0), (0.15, 0, 0.3, 0.12)])
def test_the_equation_of_state(point):
    expected = thermal_oracle.totals(FEW, *point)
    assert_allclose(totals_of(FEW.at(*point)), expected, rtol=1e-7, atol=1e-15)


@pytest.mark.parametrize("widths", [False, True])
def test_the_totals_are_the_derivatives_of_the_pressure(widths):
    point, steps = np.array(POINTS[1]), 1e-6 * np.eye(4)
    above, below = (GAS.at(*(point + each).T, widths=widths).pressure for each in (steps, -steps))
    state = GAS.at(*point, widths=widths)
    assert_allclose((above - below) / 2e-6, totals_of(state)[2:], rtol=1e-6)
    assert state.energy_density + state.pressure == pytest.approx(point @ totals_of(state)[2:])


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize("point", [*POINTS, (0.15, 0, 0, 0.13957039)])
@pytest.mark.parametrize(
    "options", [{}, {"decays": True}, {"decays": True, "weak": True, "stable": [221, 3312, 2224]}]
)
def test_densities_are_the_yields_of_a_box(point, widths, options):
    source = box(1, **dict(zip(("T", "mu_B", "mu_S", "mu_Q"), point, strict=True)))
    gas = GAS if point[0] > 0.1 else FEW
    expected = yields(source, gas, widths=widths, **options)
    found = gas.at(*point, widths=widths).densities(**options)
    assert_allclose([found[code] for code in expected], list(expected.values()), rtol=1e-7)
    assert options or list(found) == list(expected)


@pytest.mark.parametrize("T", [0.016, 0.023, 0.031, 0.061])
def test_a_daughter_that_only_the_heaviest_parents_give(T):
    gas, options = HadronGas([12212, 20213, 2124]), {"decays": True}
    expected = yields(box(1, T), gas, widths=True, **options)[321]
    assert gas.at(T, widths=True).densities(**options)[321] == pytest.approx(expected, 1e-6, 0)


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize("name", ["phi(1020)", "Lambda(1520)", "K*(892)0", "Sigma0", "eta", "K0"])
def test_a_species_that_decays_is_counted_as_if_it_were_stable(name, widths):
    found = GAS.at(0.155, widths=widths).densities(decays=True)[name]
    expected = yields(box(1), GAS, decays=True, widths=widths, stable=[name])[name]
    assert found == pytest.approx(expected, rel=1e-7)


def test_a_species_that_decays_weakly_is_counted_too():
    strong, weak = (GAS.at(0.155).densities(decays=True, weak=each) for each in (False, True))
    assert weak["K(S)0"] == pytest.approx(strong["K(S)0"]) == pytest.approx(weak["K(L)0"])
    gained = weak["Xi-"] + weak["Xi0"] + 0.6733 * weak["Omega-"]
    assert weak["Lambda"] == pytest.approx(strong["Lambda"] + gained, rel=1e-6)


@needs_outside_files
@pytest.mark.parametrize(
    ("gamma_s", "densities", "potentials"),
    [
        (1, [94.9518, 23.1779, 53.5972, 0.250601, 16.9362, 1.37405, 0.109252], [93.533, -10.161]),
        (0.7, [91.4161, 16.5742, 53.282, 0.246156, 11.9002, 0.673328, 0.0374736], [90.967, -9.94]),
    ],
)
def test_the_values_of_thermal_fist(listed, gamma_s, densities, potentials):
    """They differ by up to 0.04%, because Thermal-FIST keeps the channels that are closed."""
    found = listed.at(*POINTS[1], gamma_s=gamma_s).densities(decays=True)
    codes = 211, 321, 2212, -2212, 3122, 3312, 3334
    assert_allclose([1e3 * found[code] for code in codes], densities, rtol=5e-4)
    state = listed.neutral(0.144, 0.4, gamma_s=gamma_s)
    assert_allclose([1e3 * state.mu_S, 1e3 * state.mu_Q], potentials, atol=6e-4)
    weak = listed.at(*POINTS[1]).densities(decays=True, weak=True)
    assert_allclose([1e3 * weak["p"], 1e3 * weak[-2212]], [68.55, 0.52196], rtol=1e-4)


@pytest.mark.parametrize("widths", [False, True])
def test_it_is_smooth_enough_for_a_minimiser(widths):
    T = np.linspace(0.05, 0.2, 1501)
    logarithms = np.log(GAS.neutral(T, 0.4, widths=widths).densities(decays=True)["p"])
    assert np.abs(np.diff(logarithms, 6)).max() < 1e-7


@pytest.mark.parametrize("widths", [False, True])
def test_arguments_broadcast(widths):
    T, mu_B = np.array([[0.02], [0.15]]), [0, 0.3, 0.8]
    state = FEW.neutral(T, mu_B, gamma_s=[1, 0.9, 0.8], widths=widths)
    one = FEW.neutral(0.02, 0.8, gamma_s=0.8, widths=widths)
    assert type(one.pressure) is type(one.mu_S) is type(one.densities()[211]) is float
    assert state.T.shape == state.n_S.shape == (2, 3)
    assert (state.mu_S[0, 2], state.pressure[0, 2]) == pytest.approx((one.mu_S, one.pressure))
    for decays in False, True:
        assert state.densities(decays=decays)["pi+"][0, 2] == pytest.approx(
            one.densities(decays=decays)["pi+"], rel=1e-9
        )
    assert FEW.neutral([], widths=widths).densities(decays=True)["p"].shape == (0,)


def test_a_state_keeps_its_values():
    T = np.array([0.1, 0.15])
    state, expected = FEW.at(T), FEW.at(T).pressure
    T[:] = state.T[:] = 0.2
    assert_allclose(state.pressure, expected)
    again = pickle.loads(pickle.dumps(FEW.neutral(0.15, 0.3, widths=True, gamma_s=0.9)))
    assert again.pressure == FEW.neutral(0.15, 0.3, widths=True, gamma_s=0.9).pressure
    assert repr(FEW.at(0.15)) == "<GasState at T=0.15, mu_B=0, mu_S=0, mu_Q=0, gamma_s=1>"


@settings(max_examples=settings().max_examples // 2)
@given(st.floats(0.005, 0.2), st.floats(-1, 1), st.floats(0.2, 0.8), st.floats(0.1, 1.2))
def test_a_neutral_gas_has_its_charges(T, mu_B, ratio, gamma_s):
    state = GAS.neutral(T, mu_B, ratio, gamma_s=gamma_s)
    n = state.densities()
    strange, charged = sum(np.abs([h.strangeness, h.charge]) * n[h.pdg] for h in GAS)
    assert abs(state.n_S) <= 1e-8 * strange
    assert abs(state.n_Q - ratio * state.n_B) <= 1e-8 * (charged + abs(state.n_B))


def test_absent_charges_have_no_potential():
    assert (GAS.neutral(0.155).mu_S, GAS.neutral(0.155, widths=True).mu_Q) == (0, 0)
    state = HadronGas(["p", "n"]).neutral(0.05, 0.7)
    assert (state.mu_S, state.n_Q / state.n_B) == (0, pytest.approx(0.4))


def test_a_gas_needs_a_table_only_for_decays_and_widths():
    state = HadronGas(["J/psi(1S)"]).at(0.15)
    assert state.densities()["J/psi(1S)"] > 0
    with pytest.raises(ValueError, match="no decays for J/psi"):
        state.densities(decays=True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GAS.at(0), "T=0.0 must be from 0.0001 to 1000 GeV"),
        (lambda: GAS.at([0.1, np.nan]), "T=nan must be"),
        (lambda: GAS.at(0.1, mu_S=[0, 200]), "mu_S=200.0 must be"),
        (lambda: GAS.at(0.1, gamma_s=0), "gamma_s=0.0 must be from 0.001 to 1000$"),
        (lambda: GAS.at("0.1"), "T must hold real numbers"),
        (lambda: GAS.at(0.1, widths=1), "widths=1 must be True or False"),
        (lambda: GAS.at([0.1, 0.2], [0, 1, 2]), r"do not broadcast: T \(2,\), mu_B \(3,\)"),
        (lambda: GAS.at(np.full((2000, 1), 0.1), np.zeros(2000)), "the limit is 1000000"),
        (lambda: GAS.at(0.1, mu_Q=[0, 0.14]), r"pi\+ has mu=0.14 GeV at T=0.1, .*mu <= mass"),
        (lambda: GAS.at(0.15, gamma_s=30), "bosons need mu <= mass"),
        (lambda: GAS.at(1e-4, 3), r"the limit is mass \+ 10000 T"),
        (lambda: GAS.at(0.009, widths=True), "at least 0.01 GeV with widths"),
        (lambda: HadronGas([213]).at(0.1, mu_Q=LIGHTEST_RHO, widths=True).n_Q, "too close to cond"),
        (lambda: GAS.at(0.1).densities(weak=True), "weak needs decays=True"),
        (lambda: GAS.neutral(0.1, 0.3, 1.5), "Q_over_B=1.5 must be from 0 to 1"),
        (lambda: GAS.neutral([0.1, 0.3], 1.2), "no mu_S and mu_Q .* at T=0.3, mu_B=1.2"),
        (lambda: HadronGas(["K+", "p", "pi-"]).neutral(0.15, 0.2), "no mu_S and mu_Q"),
        (lambda: GAS.neutral(2e-4, 0.94), "too rare"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_temperature_in_MeV_gets_a_warning():
    with pytest.warns(ArgumentWarning, match="if you meant MeV"):
        GAS.at(155)


def test_the_fit_to_star_is_within_the_published_errors(capsys):
    names = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "star_yields.py"))
    published, errors = np.transpose(list(names["PUBLISHED"].values()))
    assert_allclose((names["found"] - published) / errors, 0, atol=1)
    assert "degrees of freedom" in capsys.readouterr().out
