"""qstat.flux against an oracle, against closed forms, and against the draws that it counts."""

import math

import numpy as np
import pytest
from cooper_frye import HADRONS, HBAR_C, Spectrum
from domain import decades, wide_laws, wide_mixture
from flux_oracle import precise_flux
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracle import Gas, Q, assert_mean

import qstat
from qstat import flux, number_density

U, WALL = (0.3, -0.4, 1.2), (0.0, 1.0, 0.0, 0.0)
#: mass, T, kinetic_mu and q
GASES = {
    "photons": (0, 1, 0, -1),
    "pions": (0.138, 0.155, -0.138, -1),
    "bosons at mu = m": (1, 0.3, 0, -1),
    "light bosons at mu = m": (1e-4, 1, 0, -1),
    "classical": (3, 1, 2, 0),
    "degenerate": (1, 1e-3, 2, 1),
    "frozen": (1, 0, 2, 1),
    "heavy atoms": (1e20, 1, -1e-3, -1),
}
FRAMES = {
    "time-like": (U, (1, 0.2, 0, 0.5)),
    "wall": ((0, 0, 0), WALL),
    "advancing": ((0, 1e-11, 0), (1e-10, 0, 1, 0)),
    "wall in a flow": (U, (0.1, 1, 0, 0)),
    "receding": ((0, 0, 0), (-0.9, 0, 0.6, 0.8)),
    "light-like": (U, (5, 3, 0, -4)),
    "nearly light-like, inwards": ((0, 0, 0), (-1 + 1e-15, 0, 0, 1)),
    "huge flow along a wall": ((0, 1e8, 0), WALL),
    "huge flow away from a wall": ((-1e8, 0, 0), WALL),
    "a wall that keeps up with the flow": ((0, 0, 1e5), (-1e5, 0, 0, math.hypot(1, 1e5))),
}


def assert_matches_oracle(mass, T, **arguments):
    """Allow a third of the promised error, or that of a number near underflow."""
    expected = precise_flux(mass, T, **arguments)
    assert flux(mass, T, **arguments) == pytest.approx(expected, rel=3e-9, abs=1e-310)


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("gas", GASES)
def test_every_kind_of_gas_and_element(gas, frame):
    (mass, T, excess, q), (u, dsigma) = GASES[gas], FRAMES[frame]
    assert_matches_oracle(mass, T, kinetic_mu=excess, statistics=q, u=u, dsigma=dsigma)


@st.composite
def crossings(draw):
    """A gas and an element, mostly such that the slowest particle to cross is a common one."""
    law, unit = draw(wide_laws(sharpest=20)), draw(st.just(1.0) | decades(-50, 50))
    mass, excess, q = law["mass"], law["kinetic_mu"], Q[law["statistics"]]
    edge = max(excess, 0.0)
    kinetic = draw(
        decades(-14, 2.5)
        | st.floats(0, 1).map(edge.__mul__)
        | st.floats(-40, 40).map(lambda step: max(edge + step, 0))
    )
    matching = math.sqrt(kinetic * (kinetic + 2 * mass)) / (kinetic + mass) if mass else 1.0
    speed = draw(st.just(matching) | st.floats(0, 2) | decades(-16, 0).map(lambda x: 1 - x))
    directions = np.random.default_rng(draw(st.integers(0, 1000))).normal(size=(2, 3))
    normal, along = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    u = along * draw(st.just(0.0) | decades(-3, 1) | decades(1, 7.9))
    time, gamma = speed * draw(st.sampled_from([-1, 1])), math.sqrt(1 + u @ u)
    in_lab = [gamma * time - u @ normal, *(normal + u * (u @ normal / (gamma + 1) - time))]
    return {
        "mass": mass * unit,
        "T": 0.0 if excess > 1e3 and draw(st.booleans()) else unit,
        "kinetic_mu": excess * unit,
        "statistics": q,
        "u": u,
        "dsigma": np.array(in_lab) * draw(st.just(1.0) | decades(-50, 50)),
    }


@settings(max_examples=settings().max_examples // 3)
@given(crossings())
@example({"mass": 1e-3, "T": 1, "statistics": 0, "u": (0, 0, 0), "dsigma": (-0.999969, 1, 0, 0)})
def test_the_whole_domain(arguments):
    assert_matches_oracle(**arguments)


@pytest.mark.parametrize("speed", [0.5, 1 - 1e-15])
def test_a_velocity_and_a_full_mu_are_taken_as_they_are(speed):
    """The flow nearly matches the element's speed, and the threshold is at the Fermi edge."""
    assert_matches_oracle(
        1, 0.1, mu=0.3, statistics=-1, velocity=(0, speed, 0), dsigma=(-speed, 0, 1, 0)
    )
    assert_matches_oracle(
        0.3, 1e-12, mu=0.5, statistics=1, velocity=(0, speed, 0), dsigma=(0, 1, 0, 0)
    )
    assert_matches_oracle(0.3, 1e-12, mu=0.5, statistics=1, u=(0, 0, 0), dsigma=(-0.8, 1, 0, 0))


@pytest.mark.parametrize("function", [flux, precise_flux])
def test_closed_forms_for_a_wall(function):
    wall = {"u": (0, 0, 0), "dsigma": WALL}
    classical = 0.5**2 * (2 + 0.5) * math.exp((1 - 2) / 0.5) / (4 * math.pi**2)
    assert function(2, 0.5, 1, statistics=0, **wall) == pytest.approx(classical, rel=1e-10)
    zeta_3 = 1.2020569031595942
    assert function(0, 1, statistics=-1, **wall) == pytest.approx(zeta_3 / (2 * math.pi) ** 2)
    sphere = ((5**3 - 3**3) / 3 - 3**2 * (5 - 3)) / (8 * math.pi**2)
    assert function(3, 0, 5, statistics=1, **wall) == pytest.approx(sphere, rel=1e-10)


def test_a_gas_at_rest_gives_a_quarter_of_density_times_mean_speed():
    laws = wide_mixture(400, 1)
    laws["kinetic_mu"] = np.clip(laws["kinetic_mu"], -100 * laws["T"], 100 * laws["T"])
    speed = Gas(**laws).mean(lambda p, energy: p / np.maximum(energy, 1e-300))
    assert_allclose(flux(**laws, dsigma=WALL), number_density(**laws) * speed / 4, rtol=1e-8)


def test_the_lab_frame_integral_of_cooper_and_frye():
    """This oracle uses no boost, and so checks the sign of every component."""
    (mass, states, q, _), u, dsigma = HADRONS[211], [0.3, -0.4, 0.2], [0.4, -1, 0.7, 0.3]
    expected = Spectrum(211, [(u, dsigma, 0.15, 0, 0, 0.05)]).number * HBAR_C**3
    found = flux(mass, 0.15, 0.05, statistics=q, u=u, dsigma=dsigma, degeneracy=states)
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("gas", ["photons", "pions", "bosons at mu = m", "degenerate", "frozen"])
@pytest.mark.parametrize("dsigma", [(1, 0, 0, 0), (0.1, 1, 0, 0), (-0.5, 1, 0, 0)])
def test_it_counts_the_draws_of_four_momenta(gas, dsigma):
    """Reweighting the particles of one element gives those of another that emits fewer."""
    law = dict(zip(("mass", "T", "kinetic_mu", "statistics"), GASES[gas], strict=True), u=U)
    other = np.subtract(dsigma, (0.2, 0, 0.15, 0))
    p = qstat.four_momenta(**law, dsigma=dsigma, size=200_000, rng=1)
    share = flux(**law, dsigma=other) / flux(**law, dsigma=dsigma)
    weights = np.maximum(p @ other, 0) / (p @ dsigma)
    assert_mean(weights, share)
    with pytest.raises(AssertionError):
        assert_mean(weights, 1.02 * share)


def test_outward_less_inward_is_the_current_on_every_path(on_every_path):
    laws, rng = wide_mixture(5000, 2), np.random.default_rng(1)
    laws["kinetic_mu"] = np.minimum(laws["kinetic_mu"], np.where(laws["statistics"], np.inf, 0))
    u, dsigma = rng.normal(size=(5000, 3)), rng.normal(size=(5000, 4))
    first, *others = on_every_path(lambda: flux(**laws, u=u, dsigma=[dsigma, -dsigma]))
    swept = np.sqrt(1 + np.sum(u * u, axis=1)) * dsigma[:, 0] + np.sum(u * dsigma[:, 1:], axis=1)
    assert_allclose(first[0] - first[1], number_density(**laws) * swept, rtol=1e-8, atol=1e-300)
    for other in others:
        assert_array_equal(other, first)


@pytest.mark.parametrize("dsigma", [(0, 0, 0, 0), (-1, 0, 0, 0), (-1, 0.2, 0, 0.5), (-5, 3, 4, 0)])
def test_an_element_that_emits_nothing_gives_zero(dsigma):
    assert flux(0, 1, statistics="bose", u=U, dsigma=dsigma) == 0


def test_an_empty_gas_gives_zero():
    empty = {"T": [1, 1, 0, 0], "mu": [-np.inf, -np.inf, 1, 0.5], "statistics": [-1, 1, -1, 1]}
    assert_array_equal(flux(1, **empty, u=U, dsigma=[[WALL], [(1, 0, 0, 0)], [(-1, 2, 0, 0)]]), 0)


def test_only_the_result_can_leave_the_range_of_a_double():
    expected = flux(1, 1, statistics="fermi", u=U, dsigma=(-0.5, 1, 0, 0))
    for twos in (-340, 340):
        dsigma = np.ldexp([-0.5, 1, 0, 0], -3 * twos)
        found = flux(2.0**twos, 2.0**twos, statistics="fermi", u=U, dsigma=dsigma)
        assert found == pytest.approx(expected, rel=1e-12)
    assert flux(0, 1e200, statistics="fermi", dsigma=WALL) == np.inf


def test_the_default_element_is_a_unit_volume():
    density = number_density(1, 1, statistics="fermi", degeneracy=2)
    assert flux(1, 1, statistics="fermi", degeneracy=2) == density
    moving = flux(1, 1, statistics="fermi", degeneracy=2, velocity=(0, 0.6, 0))
    assert moving == pytest.approx(1.25 * density, rel=1e-14)


def test_arguments_broadcast():
    T, u = np.array([[1], [2]], np.float32), np.arange(9).reshape(3, 3) / 9
    dsigma, states = np.reshape([WALL, (1, 0, 0, 0)], (2, 1, 1, 4)), [1, 2, 3]
    found = flux(1, T, statistics=[-1, 0, 1], u=u, dsigma=dsigma, degeneracy=states)
    assert found.shape == (2, 2, 3)
    for (i, j, k), value in np.ndenumerate(found):
        single = flux(1, T[j, 0], statistics=k - 1, u=u[k], dsigma=dsigma[i, 0, 0])
        assert type(single) is float
        assert value == pytest.approx(states[k] * single, rel=1e-14)
    assert flux(1, 1, statistics=0, u=np.empty((0, 3))).shape == (0,)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"mass": [1, -1]}, ValueError, r"mass=-1.0 .*index 1"),
        ({"T": np.nan}, ValueError, "T=nan"),
        ({"mu": 2}, ValueError, "bosons need mu <= mass"),
        ({"kinetic_mu": 1}, ValueError, "bosons need kinetic_mu <= 0"),
        ({"statistics": 2}, ValueError, "statistics=2"),
        ({"degeneracy": 0}, ValueError, "degeneracy=0.0"),
        ({"u": [U, (0, 2e8, 0)]}, ValueError, r"u=\(0.0, 200000000.0, 0.0\) .*index 1"),
        ({"velocity": (0.6, 0.8, 0)}, ValueError, r"\|velocity\| < 1"),
        ({"dsigma": (1, np.inf, 0, 0)}, ValueError, r"dsigma=\(1.0, inf, 0.0, 0.0\) must be"),
        ({"dsigma": U}, ValueError, "last axis must have length 4"),
        ({"T": [1, 2, 3], "u": [U, U]}, ValueError, "broadcast"),
        ({"u": U, "velocity": U}, TypeError, "not both"),
        ({"mu": 0, "kinetic_mu": 0}, TypeError, "not both"),
    ],
)
def test_bad_arguments_are_named(change, error, message):
    with pytest.raises(error, match=message):
        flux(**{"mass": 1, "T": 1, "statistics": "bose"} | change)
