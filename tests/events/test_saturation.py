"""The strangeness saturation gamma_s."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from made_up_gases import box
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq
from thermal_oracle import moments

from qstat.events import BlastWave, HadronGas, Surface, generate, spectra, yields

GAS = HadronGas.standard()
QUARKS = {211: 0, 223: 0, 221: 4 / 3, 331: 2 / 3, 333: 2, 335: 2, -321: 1, 3312: 2, -3334: 3}
WAVE = BlastWave(0.155, 6, 8, 0.8, 0.5, mu_B=0.2, mu_S=0.04, gamma_s=0.6)


@pytest.mark.parametrize("gamma_s", [0.3, 1.6])
def test_it_adds_to_the_potential_inside_the_quantum_distribution(gamma_s):
    wave = BlastWave(0.155, 1, 1, 0, 0.5, gamma_s=gamma_s)
    found, densities = yields(wave, GAS), GAS.at(0.155, gamma_s=gamma_s).densities()
    for h in (hadron for hadron in GAS if hadron.pdg in QUARKS):
        mu, q = QUARKS[h.pdg] * 0.155 * np.log(gamma_s), 1 if h.statistics == "fermi" else -1
        expected = h.degeneracy * moments(h.mass, 0.155, mu, q)[0]
        assert_allclose([found[h.pdg] / np.pi, densities[h.pdg]], expected, rtol=1e-7)


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize("cooling", [{}, {"T": 0.11, "T_chem": 0.155}])
@pytest.mark.parametrize("pce", [False, True])
def test_final_ratios_are_those_at_chemical_freeze_out(cooling, pce, widths):
    wave, options = replace(WAVE, **cooling, pce=pce and bool(cooling)), {"decays": True}
    options["stable"] = [221, 331, 3212, -3212]
    means = yields(wave, GAS, widths=widths, **options)
    expected = GAS.at(0.155, 0.2, 0.04, gamma_s=0.6, widths=widths).densities(**options)
    hadrons = generate(wave, GAS, 3000, rng=1, widths=widths, **options).particles
    pt = np.linspace(0, 5, 501)
    curves = spectra(wave, GAS, pt, particles=[321, 3122], widths=widths, **options)
    for code in 321, -321, 221, 2212, 3122, 3312, 3334:
        assert means[code] / means[211] == pytest.approx(expected[code] / expected[211], rel=2e-4)
        own, total = hadrons[hadrons["pdg"] == code], 3000 * means[code]
        assert abs(len(own) - total) < 4.5 * total**0.5
        if code in curves:
            assert 0.01 * curves[code].dN_dpt.sum() == pytest.approx(means[code], rel=2e-3)
            found, mean = (
                np.hypot(own["px"], own["py"]),
                np.average(pt, weights=curves[code].dN_dpt),
            )
            assert abs(found.mean() - mean) < 4.5 * found.std() / len(own) ** 0.5


def test_1_changes_nothing():
    plain, same = BlastWave(0.15, 3, 3, 1, 1), BlastWave(0.15, 3, 3, 1, 1, gamma_s=1)
    assert (plain, hash(plain), pickle.dumps(plain)) == (same, hash(same), pickle.dumps(same))
    assert_array_equal(*(generate(wave, GAS, 3, rng=1).particles for wave in (plain, same)))
    assert "gamma_s=0.6" in repr(WAVE)
    assert yields(pickle.loads(pickle.dumps(WAVE)), GAS) == yields(WAVE, GAS)


def test_a_thermal_fist_list_gives_its_own_strange_content(tmp_path):
    (tmp_path / "decays.dat").write_text("")
    rows = "9000221 X 1 1.0 1 -1 0 0 0 0 {} 0 0 0\n321 K+ 1 0.4937 1 -1 0 1 1 0 1 0 0 0\n"
    (tmp_path / "list.dat").write_text(rows.format(0.5))
    gas = HadronGas.read(tmp_path / "list.dat", "thermal-fist")
    plain, wave = (BlastWave(0.05, 1, 1, 0, 1, gamma_s=each) for each in (1, 0.25))
    for code, factor in (9000221, 0.5), (-321, 0.25):
        assert yields(wave, gas)[code] == pytest.approx(factor * yields(plain, gas)[code], rel=1e-4)
        ratio = np.divide(*gas.at(0.05, gamma_s=[0.25, 1]).densities()[code])
        assert ratio == pytest.approx(factor, rel=1e-4)

    (tmp_path / "list.dat").write_text(rows.format("?"))
    gas = HadronGas.read(tmp_path / "list.dat", "thermal-fist")
    assert gas.at(0.05).pressure > 0
    for call in lambda: yields(wave, gas), lambda: gas.at(0.05, gamma_s=0.5):
        with pytest.raises(ValueError, match=r"needs the column \|S\|"):
            call()


@pytest.mark.parametrize("more", [{}, {"T": 0.1, "T_chem": 0.155, "pce": True}])
def test_bad_input(more):
    with pytest.raises(ValueError, match=r"K.* (bosons need mu <= mass|would condense)|eta"):
        generate(replace(WAVE, gamma_s=30, **more), GAS, 1)
    with pytest.raises(ValueError, match=r"gamma_s=0.0 must be from 0.001 to 1000"):
        replace(WAVE, gamma_s=0)


class TestRareStrangeness:
    def right(self):
        return brentq(lambda mu_S: GAS.at(0.155, 0.4, mu_S).n_S, 0, 0.3)

    def advice(self, source, pattern):
        with pytest.raises(ValueError, match="never or hardly ever") as caught:
            generate(source, GAS, 1, conserve={"S": 0})
        return float(re.search(pattern, str(caught.value))[1])

    def test_the_message_gives_the_mu_S_that_cures_it(self):
        mu_S = self.advice(box(1e5, mu_B=0.4), r"with mu_S=(\S+) GeV$")
        assert abs(GAS.at(0.155, 0.4, mu_S).n_S) < 0.02 * abs(GAS.at(0.155, 0.4).n_S)
        assert len(generate(box(1e5, mu_B=0.4, mu_S=mu_S), GAS, 1, conserve={"S": 0})[0])

    def test_with_pce_it_is_the_one_at_chemical_freeze_out(self):
        wave = BlastWave(0.11, 15, 15, 0, 1, T_chem=0.155, pce=True, mu_B=0.4, mu_S=0.02)
        assert self.advice(wave, r"mu_S=(\S+) GeV") == pytest.approx(self.right(), abs=0.001)

    def test_cells_with_several_values_get_a_change(self):
        cells = [[0, 0, 0, 0]] * 2, [[1e4, 0, 0, 0]] * 2
        source = Surface(*cells, T=0.155, mu_B=0.4, mu_S=[0.01, 0.03])
        assert self.advice(source, r"a change of (\S+) GeV") == pytest.approx(
            self.right() - 0.02, abs=0.001
        )
