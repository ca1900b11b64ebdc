"""The option weak, in events, yields, spectra, the command line and campaigns."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from digests import digest
from made_up_gases import box, momenta, positions
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2, kstest
from thermal_oracle import with_feed_down

from qstat import campaign
from qstat.events import BlastWave, HadronGas, generate, spectra, yields
from qstat.events.gas.decays import weak as _weak

GAS = HadronGas.standard()
WAVE = BlastWave(0.15, 6, 8, 0.8, y_max=0.5, mu_B=0.3, mu_S=0.06)
WEAK = {"decays": True, "weak": True}
#: The PDG's main channels, without those below 0.4%, and its values of c tau in cm.
CHANNELS = {
    3334: [(0.673, (3122, -321)), (0.242, (3322, -211)), (0.085, (3312, 111))],
    3322: [(1, (3122, 111))],
    3312: [(1, (3122, -211))],
    3222: [(0.5155, (2212, 111)), (0.4845, (2112, 211))],
    3112: [(1, (2112, -211))],
    3122: [(0.641, (2212, -211)), (0.359, (2112, 111))],
    310: [(0.6928, (211, -211)), (0.3072, (111, 111))],
}
C_TAU = {310: 2.6844, 3122: 7.845, -3222: 2.404, 3112: 4.434, 3322: 8.71, 3312: 4.91, 3334: 2.461}


def test_yields_are_the_products_of_the_branching_ratios():
    strong = yields(WAVE, GAS, decays=True)
    found = yields(WAVE, GAS, decays=True, weak=list(CHANNELS))
    expected = with_feed_down(strong, CHANNELS)
    assert found.keys() == strong.keys() - CHANNELS.keys()
    for code in found.keys() - {22}:
        assert found[code] == pytest.approx(expected[code], rel=2e-4), code
    assert yields(WAVE, GAS, **WEAK).keys() == {22, 111, 130} | {
        sign * code for sign in (1, -1) for code in (211, 321, 2212, 2112)
    }


@pytest.mark.parametrize("widths", [False, True])
@pytest.mark.parametrize("weak", [True, [310], [3312, -3122]])
def test_events_have_the_yields_and_the_spectra(weak, widths):
    options, edges = {"decays": True, "weak": weak, "widths": widths}, np.linspace(0, 1.5, 16)
    hadrons = generate(WAVE, GAS, 2000, rng=1, **options).particles
    means = yields(WAVE, GAS, **options)
    assert set(np.unique(hadrons["pdg"])) == set(means)
    for code, mean in means.items():
        counts = np.bincount(hadrons["event"][hadrons["pdg"] == code], minlength=2000)
        assert abs(counts.mean() - mean) < 4.5 * max(counts.std(), mean**0.5) / 2000**0.5, code
    nodes, weights = np.polynomial.legendre.leggauss(4)
    pt = edges[:-1, None] + 0.05 * (1 + nodes)
    for code, found in spectra(WAVE, GAS, pt, particles=[-211, 130, 2212], **options).items():
        own = hadrons[hadrons["pdg"] == code]
        expected = 2000 * 0.05 * found.dN_dpt @ weights
        counts = np.histogram(np.hypot(own["px"], own["py"]), edges)[0]
        assert chi2.sf(((counts - expected) ** 2 / expected).sum() / 1.1, 15) > 1e-4, code


@pytest.mark.parametrize("code", C_TAU)
def test_daughters_start_at_the_vertex_and_conserve_momentum(code):
    gas, source = HadronGas([code]), box(2e7 if abs(code) < 3300 else 2e8)
    parents = generate(source, gas, 1, rng=2).particles
    final = generate(source, gas, 1, rng=2, decays=True, weak=[code], stable=[3212]).particles
    first, second = final[0::2], final[1::2]
    assert_allclose(momenta(first) + momenta(second), momenta(parents), atol=1e-12)
    assert_array_equal(positions(first), positions(second))
    proper = (first["t"] - 1) * parents["mass"] / parents["E"]
    assert_allclose(first["x"], proper * parents["px"] / parents["mass"], rtol=1e-9)
    assert kstest(proper / (1e13 * C_TAU[code]), "expon").pvalue > 1e-3
    assert proper.mean() == pytest.approx(1e13 * C_TAU[code], rel=4 / len(proper) ** 0.5)


def test_neutral_kaons_keep_their_ancestors_and_their_correlation():
    final = generate(box(1e6), HadronGas([311]), 1, rng=1, **WEAK).particles
    assert (set(final["ancestor"]), set(final["pdg"])) == ({311}, {130, 111, 211, -211})
    source, gas = box(1e6), HadronGas([333])
    final = generate(source, gas, 1, rng=1, **WEAK).particles
    assert np.count_nonzero(final["t"] > 1e8) == 2 * np.count_nonzero(final["pdg"] == 130) > 0


def test_stable_species_are_spared():
    found = yields(WAVE, GAS, stable=["Lambda", "K(S)0"], **WEAK)
    assert {3122, 310} <= found.keys()
    assert not {-3122, 3312} & found.keys()
    assert 130 not in yields(WAVE, GAS, stable=[311, -311], **WEAK)


def test_a_short_table_gets_the_daughters_that_it_lacks(tmp_path):
    row = "3312 Xi- {} 0 2 1 -2 0 0 2 -1 1\n3312 1 1.0 3312 0 0 0 0\n"
    (tmp_path / "pdg.dat").write_text(row.format(1.321))
    gas = HadronGas.read(tmp_path / "pdg.dat", "iss")
    found = yields(box(), gas, **WEAK)
    assert found["p"] == pytest.approx(0.641 * yields(box(), gas)[3312])
    assert 3122 in yields(box(), gas, decays=True, weak=[3312])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weak": True}, "weak needs decays=True"),
        ({"decays": True, "weak": ["K+"]}, r"weak decays only for K\(S\)0, Lambda, "),
        ({"decays": True, "weak": "Lambda"}, "must be True or a list"),
        ({"decays": True, "weak": ["Lamda"]}, "^weak: "),
        ({"decays": True, "weak": [3122], "stable": [3122]}, "Lambda is in both"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        generate(WAVE, GAS, 1, **options)


def test_the_bits_are_the_same_on_every_path_and_after_pickling(on_every_path):
    def numbers():
        events = generate(BlastWave(0.15, 4, 4, 0.5, 0.5, gamma_s=0.75), GAS, 20, rng=1, **WEAK)
        return digest(pickle.loads(pickle.dumps(events)).particles)

    assert set(on_every_path(numbers)) == {"aeeefded636d14cdb33f0892f547e10b"}


@pytest.mark.parametrize(("flag", "weak"), [("", True), ("Lambda 310", [3122, 310])])
def test_the_command_line(cli, flag, weak):
    line = "events --T 0.15 --radius 4 --tau 4 --rho 0.5 --eta-max 0.5 --gas standard -n 5 --seed 1"
    assert cli(f"{line} --gamma-s 0.8 --decays --weak {flag} -o a.oscar")[0] == 0
    wave = BlastWave(0.15, 4, 4, 0.5, 0.5, gamma_s=0.8)
    generate(wave, GAS, 5, rng=1, decays=True, weak=weak).write("b.oscar")
    assert Path("a.oscar").read_bytes() == Path("b.oscar").read_bytes()
    assert "--weak needs --decays" in cli(f"{line} --weak")[2]


@pytest.mark.parametrize("format", ["npy", "oscar", "hepmc"])
def test_campaigns(cli, format):
    job = (
        f"seed = 1\nformat = '{format}'\n[[job]]\nname = 'a'\nsource = 'blast_wave'\nT = 0.15\n"
        "radius = 4\ntau = 4\nrho = 0.5\ny_max = 0.5\ngas = 'standard'\ndecays = true\n"
        "count = 100\nconserve = {B = 0, Q = 0}\n"
    )
    Path("plain.toml").write_text(job)
    Path("plan.toml").write_text(f"{job}weak = [false, true, ['Lambda']]\ngamma_s = [1, 0.7]")
    for name in "plain", "plan":
        campaign.run(f"{name}.toml", name)
    points = campaign.load("plan")
    assert points[0].seed == campaign.load("plain")[0].seed
    for point, (weak, gamma_s) in zip(points[3:5], [(True, 0.7), ([3122], 1)], strict=True):
        wave = BlastWave(0.15, 4, 4, 0.5, y_max=0.5, gamma_s=gamma_s)
        made = generate(
            wave, GAS, 100, rng=point.seed, decays=True, weak=weak, conserve={"B": 0, "Q": 0}
        )
        assert_allclose(point.read()["t"], made.particles["t"], rtol=1e-5)
    assert json.loads(Path("plan/manifest.json").read_text())["format_version"] == 4
    assert cli("verify plan")[0] == 0


def test_the_file_is_what_the_script_derives(monkeypatch):
    pytest.importorskip("pdg")
    monkeypatch.syspath_prepend(root := Path(__file__).parents[2])
    from scripts.hadron_table import weak
    from scripts.hadron_table.listings import Listings

    text, listings = (root / "tables" / _weak.FILE_NAME).read_text("utf-8"), Listings()
    with pytest.raises(ValueError, match="'end' last"):
        _weak.parse(text[:-20])
    if f"Edition {listings.edition}, data of {listings.release}" not in text:
        pytest.skip("another edition of pdg is installed")
    assert weak.text(listings) == text
