"""The blast wave's profiles, windows and temperatures, against direct integration."""

import dataclasses
import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
from cooper_frye import HADRONS, HBAR_C, Spectrum, gauss, rapidity, wave_cells
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracle import ALPHA, Gas, assert_mean, fit_uniform
from scipy.integrate import quad

from qstat.events import BlastWave, HadronGas, generate, yields
from qstat.events.sources.flow import in_patches, mean_gamma

GAS = HadronGas(HADRONS)
PION = Gas(0.13957039, 0.155, statistics="bose").integral() * np.exp(-0.13957039 / 0.155)
PION *= (0.155 / HBAR_C) ** 3 / (2 * np.pi**2)  # per fm^3


def test_a_velocity_profile_in_a_window_of_rapidity():
    shape = {"T": 0.12, "radius": 9, "tau": 10, "n": 2, "a": 0.85, "rho2": 0.1, "mu_B": 0.3}
    events = generate(
        BlastWave.from_velocity(**shape, beta=0.7, y_max=0.8), HadronGas([2212]), 40_000, rng=1
    )
    Spectrum(2212, wave_cells(**shape, rho=0.7, eta_max=0.8, is_velocity=True)).check(events)
    h = events.particles
    assert fit_uniform(rapidity(h) / 1.6 + 0.5) > ALPHA
    assert_allclose(h["t"] ** 2 - h["z"] ** 2, 100, rtol=1e-9)
    assert_mean((np.arctanh(h["z"] / h["t"]) - rapidity(h)) * rapidity(h), 0)
    assert 0.9999 < np.hypot(h["x"] / 0.85, h["y"] * 0.85).max() / 9 <= 1
    assert np.mean(h["x"] * h["px"]) > 0.3 < np.mean(h["y"] * h["py"])
    assert_mean(np.transpose([h["x"], h["y"], h["x"] * h["y"], h["x"] * h["py"]]), 0)


def test_the_reference_mean_pt():
    source = BlastWave.from_velocity(T=0.155, radius=8, tau=10, beta=0.8, y_max=0.5)
    h = generate(source, HadronGas([211]), 10_000, rng=1).particles
    assert_mean(np.hypot(h["px"], h["py"]), 0.6037)


def test_T_chem_sets_the_numbers_and_T_the_momenta():
    shape = {"radius": 9, "tau": 10, "rho": 0.8, "eta_max": 0.5, "mu_B": 0.2, "mu_Q": 0.03}
    events = generate(BlastWave(T=0.1, T_chem=0.16, **shape), GAS, 5000, rng=2)
    spectrum = Spectrum(211, wave_cells(T=0.1, **shape))
    number = yields(BlastWave(T=0.16, **shape), GAS)[211]
    spectrum.weights *= number / spectrum.number
    spectrum.number = number
    spectrum.check(events)


def test_a_steep_flow_with_few_hadrons_works():
    """One bound for the whole ellipse would ask for 4e8 candidates."""
    source = BlastWave(T=0.155, radius=8, tau=10, rho=8, eta_max=0.5, rho2=1, n=100)
    h = generate(source, HadronGas([211]), 8, rng=1).particles
    (r, d_r), (phi, d_phi) = gauss([0, 0.9, 0.98, 0.995, 1], 20), gauss([0, 0.5, np.pi / 2], 20)
    rho = 8 * r[:, None] ** 100 * (1 + np.cos(2 * phi))
    weights = np.cosh(rho) * np.outer(4 * r * d_r, d_phi) * 8**2 * 10
    assert abs(len(h) - 8 * PION * weights.sum()) < 4.5 * np.sqrt(len(h))
    found = np.hypot(h["x"], h["y"]) / 8
    found = 8 * found**100 * (1 + np.cos(2 * np.arctan2(h["y"], h["x"])))
    assert_mean(found, np.sum(weights * rho) / weights.sum())


def test_a_flow_that_makes_too_many_hadrons_is_named():
    source = BlastWave(T=0.155, radius=8, tau=10, rho=8, eta_max=0.5, rho2=1, n=0)
    with pytest.raises(ValueError, match=r"mean Lorentz factor, 6\.37e\+05$"):
        generate(source, GAS, 1)


@settings(max_examples=settings.default.max_examples // 6)
@given(
    st.booleans(),
    st.floats(0, 1),
    st.floats(0, 100),
    st.floats(-2, 2),
    st.floats(-1, 1),
)
def test_patches_bound_every_flow_closely(is_velocity, strength, n, log_a, rho2):
    edge = {"beta": strength * 0.9999 / (1 + abs(rho2))} if is_velocity else {"rho": 8 * strength}
    flow = BlastWave(0.15, 5, 5, y_max=1, n=n, a=10**log_a, rho2=rho2, **edge)._cells.blast
    assert 1 - 1e-9 < in_patches(flow)[1] / mean_gamma(flow) < 8


@pytest.mark.parametrize(("beta", "n"), [(0.88, 0.71), (0.999999, 1), (0.9, 0.01), (0.99, 100)])
def test_the_mean_lorentz_factor(beta, n):
    flow = BlastWave.from_velocity(0.15, 5, 5, beta, 1, n=n)._cells.blast
    exact = quad(
        lambda r: 2 * r / np.sqrt(1 - (beta * r**n) ** 2), 0, 1, points=[0.9, 0.999, 0.99999]
    )
    assert mean_gamma(flow) == pytest.approx(exact[0], rel=1e-8)


def test_a_wave_without_the_newer_options_looks_as_it_always_did():
    old = pickle.loads((Path(__file__).parents[1] / "data" / "blast-wave-v1.pickle").read_bytes())
    wave = dataclasses.replace(old)
    names = ["T", "radius", "tau", "rho", "eta_max", "n", "a", "rho2", "mu_B", "mu_S", "mu_Q"]
    values = tuple(getattr(old, name) for name in names)
    assert wave == old
    assert hash(wave) == hash(old) == hash(values)
    assert repr(wave) == f"BlastWave({', '.join(map('{}={}'.format, names, values))})"
    assert list(vars(wave)) == [*names, "_cells"]
    assert b"_flow" not in pickle.dumps(wave)


@pytest.mark.parametrize(
    "options", [{"rho": 1, "y_max": 1}, {"beta": 0.5, "eta_max": 1}, {"rho": 1, "eta_max": 1}]
)
def test_newer_options_survive_repr_and_pickle(options):
    wave = BlastWave(0.1, 5, 5, T_chem=0.15, **options)
    assert eval(repr(wave)) == wave == pickle.loads(pickle.dumps(wave))
    assert wave != dataclasses.replace(wave, T_chem=None)
    # Version 1 lacks this module, so it refuses the pickle.
    assert "qstat.events.sources.flow" in [op[1] for op in pickletools.genops(pickle.dumps(wave))]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rho": 1}, "needs eta_max or y_max$"),
        ({"rho": 1, "eta_max": 1, "y_max": 1}, "needs eta_max or y_max, not both"),
        ({"y_max": 1}, "needs rho or beta$"),
        ({"beta": 1, "y_max": 1}, "beta=1.0 must be from 0 to 0.999999"),
        ({"beta": 0.9, "rho2": -0.2, "y_max": 1}, "gives the velocity 1.08"),
        ({"rho": 1, "y_max": 0}, "y_max=0.0"),
        ({"rho": 1, "y_max": 1, "T_chem": np.nan}, "T_chem=nan"),
        ({"rho": 1, "y_max": 1, "T_chem": "hot"}, "T_chem='hot'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        BlastWave(0.1, 5, 5, **options)


def test_T_chem_in_MeV_is_caught():
    with pytest.warns(UserWarning, match="MeV") as caught:
        BlastWave.from_velocity(0.1, 5, 5, 0.5, y_max=1, T_chem=155)
    assert caught[0].filename == __file__
