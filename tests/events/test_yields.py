"""Mean yields and Breit-Wigner masses, against adaptive quadrature and published values."""

import tracemalloc
import warnings

import numpy as np
import pytest
from cooper_frye import HBAR_C, gauss
from made_up_gases import box, gas_of, momenta, square, state
from numpy.testing import assert_allclose
from oracle import ALPHA, assert_mean, fit_cdf
from outside_files import SURFACES, TABLES, needs_outside_files
from scipy.integrate import cumulative_trapezoid, quad
from table_oracle import IDENTIFIED, final_densities

from qstat.events import BlastWave, HadronGas, Surface, generate, yields
from qstat.events.gas import table_of

STANDARD = HadronGas.standard()


def read(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return HadronGas.read(TABLES / name, name.split("/")[0])


def occupation(hadron, energy, T, mu):
    return 1 / (np.expm1(np.minimum((energy - mu) / T, 700)) + 2 * (hadron.statistics == "fermi"))


def number(hadron, mass, T, mu, s0=1.0, s=0.0):
    """From a cell at rest with the element (s0, s, 0, 0). Directions are integrated exactly."""

    def integrand(p):
        energy = np.hypot(p, mass)
        along = s * p / energy
        least = np.clip(-s0 / along, -1, 1) if s else -1
        flux = s0 * (1 - least) / 2 + along * (1 - least**2) / 4
        return p * p * flux * occupation(hadron, energy, T, mu)

    top = np.sqrt((max(mass, mu) + 50 * T) ** 2 - mass**2)
    kinks = [np.sqrt(max(mu**2 - mass**2, 0)), mass * abs(s0) / np.sqrt(max(s * s - s0 * s0, 1e-9))]
    total = quad(
        integrand, 0, top, points=np.minimum(kinks, top), epsabs=0, epsrel=1e-10, limit=200
    )
    return hadron.degeneracy * total[0] / (2 * np.pi**2 * HBAR_C**3)


def breit_wigner(hadron, table):
    low, high = table.mass_range(hadron.pdg)
    scale = hadron.mass * table[hadron.pdg].width
    norm = np.diff(np.arctan((np.array([low, high]) ** 2 - hadron.mass**2) / scale))[0] / 2
    return low, high, lambda m: m * scale / ((m**2 - hadron.mass**2) ** 2 + scale**2) / norm


def mu_of(hadron, mu_B=0.0, mu_S=0.0, mu_Q=0.0):
    return hadron.baryon_number * mu_B + hadron.strangeness * mu_S + hadron.charge * mu_Q


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize(
    ("T", "mu"),
    [(0.155, {}), (0.05, {"mu_B": 0.8, "mu_S": 0.2, "mu_Q": 0.139}), (0.01, {"mu_B": 1.2})],
)
def test_a_box(T, mu, widths):
    gas = HadronGas([211, -321, 2212, 213, 223, 2224, -3124])
    found, table = yields(box(T=T, **mu), gas, widths=widths), table_of(gas)
    assert list(found) == [hadron.pdg for hadron in gas]
    for hadron in gas:
        own = mu_of(hadron, **mu)
        expected = number(hadron, hadron.mass, T, own)
        if widths and table[hadron.pdg].is_broad:
            low, high, law = breit_wigner(hadron, table)
            m, weights = gauss(np.linspace(low, high, 13 if T < 0.02 else 7), 6)
            expected = np.sum(weights * law(m) * [number(hadron, each, T, own) for each in m])
        assert found[hadron.pdg] == pytest.approx(1000 * expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("T", [0.002, 0.0003])
def test_a_broad_state_in_a_very_cold_gas(T):
    gas = HadronGas([213])
    low, _, law = breit_wigner(gas[0], table_of(gas))
    m, weights = gauss(low + T * np.array([0, 1, 3, 8, 16, 30]), 8)
    expected = weights @ [law(each) * number(gas[0], each, T, low - 5 * T) for each in m]
    found = yields(box(1, T, mu_Q=low - 5 * T), gas, widths=True)[213]
    assert found == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_broad_boson_at_the_point_of_condensing():
    gas = HadronGas([213])
    low, high, law = breit_wigner(gas[0], table_of(gas))
    root, weights = gauss(np.linspace(0, np.sqrt(high - low), 7), 8)
    parts = [2 * x * law(low + x * x) * number(gas[0], low + x * x, 0.1, low) for x in root]
    found = yields(box(1, 0.1, mu_Q=low), gas, widths=True)[213]
    assert found == pytest.approx(weights @ parts, rel=1e-6)
    for call in yields, lambda *given, **more: generate(*given, 1, **more):
        with pytest.raises(ValueError, match=r"rho\(770\)\+ has mu=.* exceeds its mass"):
            call(BlastWave(0.1, 1, 1, 0, 1, mu_Q=low + 0.01), gas, widths=True)


@pytest.mark.parametrize("s0", [0.95, 0.3, 0, -0.4, -0.8])
@pytest.mark.parametrize(("T", "mu_B"), [(0.15, 0), (0.03, 1.5)])
def test_a_space_like_cell(s0, T, mu_B):
    gas = HadronGas([211, 2212])
    found = yields(Surface([[0, 0, 0, 0]], [[s0, 0, 1, 0]], T=T, mu_B=mu_B), gas)
    for hadron in gas:
        law = hadron, hadron.mass, T, mu_of(hadron, mu_B)
        assert abs(found[hadron.pdg] - number(*law, s0, 1)) < 1e-5 * number(*law, 0, 1)


def varied_cells(n):
    rng = np.random.default_rng(1)
    return {
        "x": np.zeros((n, 4)),
        "dsigma": rng.normal([0.4, 0.3, 0, 0], 0.7, (n, 4)),
        "u": rng.normal(0, 0.4, (n, 3)),
        "T": rng.uniform(0.1, 0.17, n),
        "mu_B": rng.uniform(0, 0.5, n),
        "mu_Q": rng.uniform(-0.02, 0.135, n),
    }


def test_many_cells_give_the_sum_of_their_parts():
    """Twenty cells are too few to be interpolated over."""
    cells, gas = varied_cells(1200), HadronGas([211, -211, 2212, -3334])
    parts = [
        yields(Surface(**{name: column[i : i + 20] for name, column in cells.items()}), gas)
        for i in range(0, 1200, 20)
    ]
    for code, found in yields(Surface(**cells), gas).items():
        assert found == pytest.approx(sum(part[code] for part in parts), rel=1e-6)


def test_memory_does_not_grow_with_cells_times_species():
    source = Surface(**varied_cells(40_000) | {"mu_B": 0.0, "mu_Q": 0.0})
    tracemalloc.start()
    assert yields(source, STANDARD)[211] > 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40_000 * len(STANDARD) * 8 / 5


def test_decays_are_linear_algebra_where_every_channel_is_open():
    found = yields(box(), STANDARD, decays=True)
    assert_allclose([found[code] for code in IDENTIFIED], final_densities(STANDARD), rtol=2e-5)
    assert found[310] == found[130] == pytest.approx(final_densities(STANDARD, [311])[0], rel=2e-5)
    assert not {113, 221, 311, 3212} & set(found)
    kept = yields(box(), STANDARD, decays=True, stable=[333, "K(S)0"])
    assert kept[333] == pytest.approx(final_densities(STANDARD, [333])[0], rel=2e-5)


def test_a_channel_opens_at_its_threshold_in_the_thermal_law():
    pion, kaon = state(111, 0.14), state(321, 0.5)
    gas = gas_of(state(9010221, 1.0 - 2**-20, 0.1, [(0.7, 111, 111), (0.3, 321, 321)]), pion, kaon)
    _, high, law = breit_wigner(gas[0], table_of(gas))
    m, weights = gauss([gas[0].mass + 2**-10, 1.05, high], 10)  # from the next level
    above = np.sum(weights * law(m) * [number(gas[0], each, 0.155, 0) for each in m])
    found = yields(box(1), gas, decays=True, widths=True)
    assert found[321] == pytest.approx(0.6 * above, rel=1e-6)


@needs_outside_files
@pytest.mark.parametrize("name", ["iss/pdg-urqmd_v3.3+.dat", "thermal-fist/list.dat"])
def test_the_reference_densities(name):
    first, final = (yields(box(), read(name), decays=decays) for decays in (False, True))
    expected = [45.8126, 12.1550, 2.86877, 1.13203, 0.387395, 0.106395]
    assert_allclose([first[code] for code in IDENTIFIED], expected, rtol=5e-6)
    # These count N(1650) -> Sigma K, which is closed by 41 MeV.
    expected = [116.941, 22.3696, 7.61803, 4.35277, 0.639881, 0.106395]
    assert_allclose([final[code] for code in IDENTIFIED], expected, rtol=2e-4)


@needs_outside_files
def test_the_reference_densities_of_smash():
    final = yields(box(), read("smash/particles.txt"), decays=True)
    expected = [124.848, 22.9053, 8.00743, 4.31521, 0.657876, 0.106395]
    assert_allclose([final[code] for code in IDENTIFIED], expected, rtol=8e-4)


@needs_outside_files
def test_the_reference_rho():
    gas = read("iss/pdg-urqmd_v3.3+.dat")
    gas = gas.without([hadron.pdg for hadron in gas if hadron.pdg != 213])
    assert yields(box(), gas)[213] == pytest.approx(10.0899, abs=1e-4)
    assert yields(box(), gas, widths=True)[213] == pytest.approx(11.2638, abs=1e-4)
    assert_mean(generate(box(4e7), gas, 1, rng=1, widths=True)[0]["mass"], 0.71669)


@needs_outside_files
def test_the_reference_surface():
    source = Surface.read(SURFACES / "osu-hydro.dat", "osu-hydro", T=0.1442, y_max=0.5)
    assert yields(source, HadronGas([211]))[211] == pytest.approx(195.36, abs=0.01)


class TestMassesInEvents:
    GAS = HadronGas([213, 2224])

    def spectrum(self, hadron, *law, **element):
        """Masses, and the number below each."""
        low, high, weight = breit_wigner(hadron, table_of(self.GAS))
        coarse, m = np.linspace(low, high, 15), np.linspace(low, high, 2000)
        logarithms = np.log([number(hadron, each, *law, **element) for each in coarse])
        numbers = np.exp(np.polynomial.Chebyshev.fit(coarse, logarithms, 8)(m))
        return m, cumulative_trapezoid(weight(m) * numbers, m, initial=0)

    @pytest.mark.parametrize("groups", [1, 256])
    def test_each_cell_weighs_them_with_its_own_law(self, groups, monkeypatch):
        monkeypatch.setattr("qstat.events.emission.groups._MAX_GROUPS", groups)
        T, mu_B, mu_Q, s0, s = [0.13, 0.16], [0.5, 0.2], [0.1, 0.0], [1, -0.2], [0, 5]
        x, dsigma = [[0, 0, 0, 0], [1, 0, 0, 0]], [[1e4, 0, 0, 0], [-2e3, 0, 5e4, 0]]
        source = Surface(x, dsigma, T=T, mu_B=mu_B, mu_Q=mu_Q)
        h, means = generate(source, self.GAS, 600, rng=1, widths=True).particles, {}
        assert_allclose(square(momenta(h)), h["mass"] ** 2, rtol=1e-11)
        for hadron in self.GAS:
            for i in range(2):
                mu = mu_of(hadron, mu_B[i], 0, mu_Q[i])
                m, below = self.spectrum(hadron, T[i], mu, s0=s0[i], s=s[i])
                own, mean = h[(h["pdg"] == hadron.pdg) & (h["t"] == i)], 1e4 * below[-1]
                assert abs(len(own) - 600 * mean) < 4.5 * np.sqrt(600 * mean)
                assert fit_cdf(own["mass"], partial_cdf(m, below), m) > ALPHA
                means[hadron.pdg] = means.get(hadron.pdg, 0) + mean
        assert yields(source, self.GAS, widths=True) == pytest.approx(means, rel=2e-5)

    @pytest.mark.parametrize("T", [0.16, 0.09])
    def test_they_follow_T_chem_and_momenta_follow_T(self, T):
        source = BlastWave(T, 10, 10, 0, y_max=0.5, T_chem=0.16)
        h = generate(source, self.GAS, 2000, rng=1, widths=True).particles
        rho, h = self.GAS[0], h[h["pdg"] == 213]
        m, below = self.spectrum(rho, 0.16, 0)
        assert abs(len(h) - 2e6 * np.pi * below[-1]) < 4.5 * np.sqrt(len(h))
        assert fit_cdf(h["mass"], partial_cdf(m, below), m) > ALPHA
        p, weights = gauss(np.linspace(0, 4, 9), 8)
        weights = weights * p**2 * occupation(rho, np.hypot(p, m[:, None]), T, 0)
        mean_pt = np.pi / 4 * (weights @ p) / weights.sum(axis=1)
        excess = np.hypot(h["px"], h["py"]) - np.interp(h["mass"], m, mean_pt)
        assert_mean(np.transpose([excess, excess * (h["mass"] - 0.72)]), 0)

    def test_narrow_states_stay_at_their_poles(self):
        gas = HadronGas([211, 333, 3324])
        h = generate(box(1e6), gas, 1, rng=1, widths=True)[0]
        assert set(h["mass"]) == {hadron.mass for hadron in gas}
        assert h.dtype.names[-1] == "event"


def partial_cdf(m, below):
    return lambda x: np.interp(x, m, below / below[-1])


def test_a_blast_wave_has_the_volume_of_its_flow():
    source = BlastWave.from_velocity(0.1, 12, 9, 0.8, y_max=0.5, T_chem=0.155)
    gamma = 2 * (1 - np.sqrt(1 - 0.8**2)) / 0.8**2
    expected = yields(box(np.pi * 144 * 9 * gamma), STANDARD, decays=True)
    assert yields(source, STANDARD, decays=True) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("source", [box(-1), box(T=1e-4)])
def test_nothing_from_a_source_that_emits_nothing(source):
    assert set(yields(source, HadronGas([113, 211]), decays=True, widths=True).values()) == {0}
