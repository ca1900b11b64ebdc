"""Particle tables of SMASH, Thermal-FIST and iSS."""

import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from outside_files import TABLES, needs_outside_files
from particle import Particle
from table_oracle import (
    IDENTIFIED,
    assert_sound,
    channels,
    density,
    density_with_width,
    final_densities,
    least_mass,
)

from qstat.events import HadronGas
from qstat.events.gas import table_files, table_of
from qstat.events.gas.codes import charges_of

# One small gas in three formats: pi, K, eta, rho, N, Delta, Lambda and Sigma0.
ISS = """\
22 Gamma 0.0 0.0 2 0 0 0 0 1 0 1
22 1 1.000 22 0 0 0 0
211 Pion(+) 0.138 0.0 1 0 0 0 0 3 1 1
211 1 1.000 211 0 0 0 0
111 Pion(0) 0.138 0.0 1 0 0 0 0 3 0 1
111 1 1.000 111 0 0 0 0
-211 Pion(-) 0.138 0.0 1 0 0 0 0 3 -1 1
-211 1 1.000 -211 0 0 0 0
221 eta 0.548 0.0 1 0 0 0 0 1 0 1
221 1 1.000 221 0 0 0 0
213 rho(+) 0.776 0.149 3 0 0 0 0 3 1 1
213 2 1.000 211 111 0 0 0
113 rho(0) 0.776 0.149 3 0 0 0 0 3 0 1
113 -2 1.000 211 -211 0 0 0
-213 rho(-) 0.776 0.149 3 0 0 0 0 3 -1 1
-213 2 1.000 -211 111 0 0 0
2212 p 0.938 0.0 2 1 0 0 0 2 1 1
2212 1 1.000 2212 0 0 0 0
2112 n 0.938 0.0 2 1 0 0 0 2 0 1
2112 1 1.000 2112 0 0 0 0
12212 N(1440)+ 1.44 0.35 2 1 0 0 0 2 1 4
12212 2 0.200 2212 111 0 0 0
12212 2 0.400 2112 211 0 0 0
12212 2 0.100 2212 113 0 0 0
12212 2 0.300 2112 213 0 0 0
3122 Lambda 1.116 0.0 2 1 -1 0 0 1 0 1
3122 1 1.000 3122 0 0 0 0
3212 Sigma(0) 1.189 0.0 2 1 -1 0 0 3 0 1
3212 1 1.000 3212 0 0 0 0
"""
LIST = """\
# code name stable mass degeneracy statistics B Q S C |S| |C| width threshold
211 pi+ 1 0.138 1 -1 0 1 0 0 0 0 2.5e-17 0
111 pi0 1 0.138 1 -1 0 0 0 0 0 0 7.8e-9 0
321 K+ 1 0.494 1 -1 0 1 1 0 1 0 0 0
311 K0 1 0.498 1 -1 0 0 1 0 1 0 0 0
9000221 sigma 0 0.6 0 -1 0 0 0 0 0 0 0.45 0.4
333 phi 0 1.019 3 -1 0 0 0 0 2 0 0.004 0.99
9060225 f2 0 2.011 5 -1 0 0 0 0 0 0 0.2 2.04
2212 p 1 0.938 2 1 1 1 0 0 0 0 0 0
3122 Lambda 1 1.116 2 1 1 0 -1 0 1 0 2.5e-15 0
3212 Sigma0 1 1.193 2 1 1 0 -1 0 1 0 0 0
421 D0 1 1.865 1 -1 0 0 0 1 0 1 1.6e-12 0
1000010020 d 1 1.876 3 -1 2 1 0 0 0 0 0 0
100001002001 d* 0 2.38 7 -1 2 1 0 0 0 0 0.08 2.15
"""
DECAYS = """\
# decays
111 # pi0
1
1.0 22 22

9000221
2
0.667 211 -211
0.333 111 111
333
3
0.5 321 -321
0.4 310 130
0.1 111 -11 11
9060225
1
1.0 333 333
3122
1
1.0 2212 -211
3212
1
1.0 3122
421
2
0.5 -321 211
0.5 -321 -11 12
100001002001
1
1.0 1000010020 9000221
443 # not in the list
1
1.0 -13 13
"""
PARTICLES = """\
# NAME MASS WIDTH PARITY PDG
π 0.138 7.7e-9 - 111 211
ρ 0.776 0.149 - 113 213  # ²
K 0.494 0 - 311 321
K*(892) 0.892 0.05 - 313 323
φ 1.019 0.004 - 333
N 0.938 0 + 2112 2212
Δ 1.232 0.117 + 1114 2114 2214 2224
N(2220) 2.2 0.46 + 19922119 19922219
Λ 1.116 2.5e-15 + 3122
Σ 1.189 8.9e-6 + 3112 3212 3222
Λ(1520) 1.52 0.0156 - 3124
Ω⁻ 1.672 8e-15 + 3334
D 1.868 1e-12 - 411 421
e⁻ 0.000511 0 + 11
γ 0 0 + 22
"""
MODES = """\
π
1. 1 γ γ

ρ
1. 1 π π
K*(892)
1. 1 K π
φ
0.5 1 K⁺ K̅⁻
0.3 1 K⁰ K̅⁰
0.15 1 π ρ
0.05 0 e⁻ e⁺
Δ
1 1 N π
N(2220)
0.3 3 Δ π
0.3 5 Δ π
0.4 5 N π
Σ
1. 0 Λ γ
1. 1 N⁰ π⁻
Λ(1520)
0.7 2 N K̅
0.3 1 Λ π π
Ω
1. 1 Λ K̅⁻
"""
SAMPLES = {
    "iss": {"pdg.dat": ISS},
    "thermal-fist": {"list.dat": LIST, "decays.dat": DECAYS},
    "smash": {"particles.txt": PARTICLES, "decaymodes.txt": MODES},
}


def write(folder, format, old="", new="", encode=str.encode):
    """Write a sample with one change, and return the path of its particles."""
    assert any(old in text for text in SAMPLES[format].values())
    for name, text in SAMPLES[format].items():
        (folder / name).write_bytes(encode(text.replace(old, new, 1)))
    return folder / next(iter(SAMPLES[format]))


@pytest.fixture
def read(tmp_path):
    return lambda format, *change, **how: HadronGas.read(
        write(tmp_path, format, *change, **how), format
    )


def test_iss(read):
    gas = read("iss")
    table = table_of(gas)
    assert_sound(gas)
    assert [h.pdg for h in gas if h.pdg < 0] == [-211, -213, -2212, -2112, -12212, -3122, -3212]
    assert 22 not in [h.pdg for h in gas]
    assert table[-12212][:9] == (-12212, "Anti-N(1440)+", 1.44, 0.35, 2, "fermi", -1, 0, -1)
    assert channels(table, -12212) == pytest.approx(
        {(-2212, 111): 0.2, (-2112, -211): 0.4, (-2212, 113): 0.1, (-2112, -213): 0.3}
    )
    assert least_mass(table, table[12212].channels[2]) == pytest.approx(0.938 + 0.276)
    assert table.mass_range(12212) == pytest.approx((0.938 + 0.138, 2.14))
    assert [h.name for h in gas.without(["Pion(0)", "pi-"])][:2] == ["Pion(+)", "eta"]


def test_eta_and_sigma0_decay_whatever_the_table_says(read):
    table, standard = table_of(read("iss")), table_of(HadronGas.standard())
    for code in 221, 3212, -3212:
        assert (table[code].channels, table[code].width) == (
            standard[code].channels,
            standard[code].width,
        )
    assert (table[221].mass, table[211].mass) == (0.548, 0.138)


def test_thermal_fist(read):
    gas = read("thermal-fist")
    table = table_of(gas)
    assert_sound(gas)
    assert 9000221 in table
    assert 9000221 not in [h.pdg for h in gas]
    assert [table[code].name for code in (-211, -311, -2212)] == ["pi-", "anti-K0", "anti-p"]
    assert not any(table[code].channels for code in (111, 3122, -421, 1000010020))
    assert channels(table, 333) == pytest.approx(
        {(-321, 321): 0.5, (-311, 311): 0.4, (-11, 11, 111): 0.1}
    )
    assert channels(table, -3212) == {(-3122, 22): 1}
    assert channels(table, -100001002001) == {(-1000010020, 9000221): 1}
    assert table.mass_range(9000221) == (0.4, 1.5)


def test_a_state_below_its_threshold_decays_through_narrow_daughters(read):
    gas = read("thermal-fist")
    table = table_of(gas)
    assert all(least_mass(table, channel) < 2.011 for channel in table[9060225].channels)
    f2 = density(table[9060225], 2.011)
    gain = final_densities(gas, [321, 311]) - final_densities(gas.without(["f2"]), [321, 311])
    assert gain == pytest.approx([2 * 0.5 * f2, 2 * 0.4 * f2])


def test_smash(read):
    gas = read("smash")
    table = table_of(gas)
    assert_sound(gas)
    assert 421 in table
    assert not {421, -411, 11, 22} & {h.pdg for h in gas}
    assert (len(gas), table[-19922219].degeneracy, table[-313].name) == (43, 10, "K̅*(892)⁰")
    assert not any(table[code].channels for code in (111, 3112, 3334))
    expected = {
        113: {(-211, 211): 1},
        -213: {(-211, 111): 1},
        -323: {(-321, 111): 1 / 3, (-311, -211): 2 / 3},
        2214: {(111, 2212): 2 / 3, (211, 2112): 1 / 3},
        -2224: {(-2212, -211): 1},
        3212: {(22, 3122): 1},
        3124: {
            (-321, 2212): 0.35, (-311, 2112): 0.35, (-211, 211, 3122): 0.2, (111, 111, 3122): 0.1,
        },
        333: {
            (-321, 321): 0.5, (-311, 311): 0.3, (-11, 11): 0.05,
            (-213, 211): 0.05, (111, 113): 0.05, (-211, 213): 0.05,
        },
        19922219: {
            (-211, 2224): 0.3, (111, 2214): 0.2, (211, 2114): 0.1,
            (111, 2212): 0.4 / 3, (211, 2112): 0.8 / 3,
        },
    }  # fmt: skip
    for code, ratios in expected.items():
        assert channels(table, code) == pytest.approx(ratios), code


def test_charges_from_codes():
    for entry in Particle.findall(lambda entry: entry.pdgid.is_hadron and abs(entry.pdgid) < 10**7):
        if entry.quarks.isalpha():
            count = entry.quarks.count
            flavours = count("S") - count("s"), count("c") - count("C"), count("B") - count("b")
            assert charges_of(int(entry.pdgid))[1:] == (entry.charge, *flavours), entry.name
    assert charges_of(-1010010030)[:3] == (-3, -1, 1)


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \n\n").replace(" ", "\t ").encode(),
        lambda text: text.rstrip().replace(" -", " \N{MINUS SIGN}").encode(),
        lambda text: "# Tomášik\n".encode("cp1250") + text.encode(),
    ],
)
def test_ordinary_variations(read, format, encode):
    assert table_of(read(format, encode=encode)) == table_of(read(format))


@pytest.mark.parametrize(
    ("format", "old", "new", "warning"),
    [
        ("iss", "0.100 2212 113", "0.100 2212 213", r"213 \(pdg.dat, line 24\) .* charge$"),
        ("iss", "0.100 2212 113", "0.100 3122 211", "does not conserve strangeness$"),
        ("iss", "0.100 2212 113", "0.100 2212 223", "has the unknown daughter 223$"),
        ("iss", "0.100 2212 113", "0.100 2212 0", "does not have 2 to 5 daughters$"),
        ("iss", "0.100 2212 113", "0.050 2212 113", r"a sum of 1: N.* line 21\), from 0.95$"),
        ("iss", "rho(0) 0.776", "rho(0) 0.2", r"undecayed.* rho\(0\) .* too heavy"),
        ("thermal-fist", "0.1 111 -11 11", "0.1" + " 111" * 6, "line 14.* 2 to 5 daughters"),
        ("thermal-fist", "0.1 111 -11 11", "0.1 211 11 -12", "is weak"),
        ("thermal-fist", "9060225\n1", "9070225\n1", "undecayed.* f2 .* it has none"),
        ("thermal-fist", "2212 p 1", "2214 D+ 0 1.2 4 1 1 1 0 0 0 0 0 0\n2212 p 1", "it has none"),
        ("thermal-fist", "0.938 2 1", "0.938 2 0", r"statistics.*: p \(list.dat, line 9\)"),
        ("smash", "1 1 N π", "0.41 1 N π", "from 0.41$"),
        ("smash", "0.3 3 Δ π", "0.3 3 Λ π⁺", "does not conserve strangeness"),
    ],
)  # fmt: skip
def test_repairs_give_one_warning(read, format, old, new, warning):
    with pytest.warns(UserWarning, match=warning) as caught:
        gas = read(format, old, new)
    assert [warning.filename for warning in caught] == [__file__]
    assert_sound(gas)


@pytest.mark.parametrize("count", [0, 3, 5, 40])
def test_the_rows_overrule_a_count_of_channels(read, count):
    expected = rf"used the channels that are listed.*line 21\), 4 and not {count}$"
    with pytest.warns(UserWarning, match=expected):
        gas = read("iss", "0 2 1 4\n", f"0 2 1 {count}\n")
    assert table_of(gas) == table_of(read("iss"))


PI0S, PIONS, PIONS_GAMMA, GAMMAS = (111, 111, 111), (-211, 111, 211), (-211, 22, 211), (22, 22)


def with_eta(read, ratios, above=""):
    """The iSS sample without its photon, and with these channels for its eta."""
    rows = "".join(
        f"221 {len(codes)} {ratio} {' '.join(map(str, (*codes, 0, 0, 0)[:5]))}\n"
        for codes, ratio in ratios.items()
    )
    text = ISS.replace("0 1\n221 1 1.000 221 0 0 0 0\n", f"0 {len(ratios)}\n{rows}")
    gas = read("iss", ISS, above + text.split("\n", 2)[2])
    assert_sound(gas)
    return channels(table_of(gas), 221)


class TestEta:
    @pytest.mark.parametrize(
        ("ratios", "pions"),
        [
            ({PI0S: 0.327, PIONS: 0.230}, 0.2728),
            ({PI0S: 0.587, PIONS: 0.413}, 0.2726),
            ({PI0S: 0.327, PIONS: 0.230, PIONS_GAMMA: 0.042}, 0.272),
            ({PI0S: 0.55, PIONS: 0.38, PIONS_GAMMA: 0.07}, 0.2696),
            ({PI0S: 0.325, PIONS: 0.226, (-211, 211): 0.047}, 0.273),
            ({PI0S: 0.327, PIONS: 0.230, GAMMAS: 0.401}, 0.272),
        ],
    )
    def test_gets_the_radiative_channels_that_it_lacks(self, read, ratios, pions):
        with pytest.warns(UserWarning, match=r"added the radiative .*: eta \(pdg.dat, line 7\)$"):
            found = with_eta(read, ratios)
        assert sum(r for codes, r in found.items() if 211 in codes) == pytest.approx(
            pions, abs=1e-4
        )
        assert found[GAMMAS] == pytest.approx(0.40, abs=0.003)
        assert found[PI0S] / found[PIONS] == pytest.approx(ratios[PI0S] / ratios[PIONS])

    @pytest.mark.parametrize(
        "ratios",
        [
            {PI0S: 0.327, PIONS: 0.230, PIONS_GAMMA: 0.042, GAMMAS: 0.401},
            {PI0S: 0.33, PIONS: 0.27, GAMMAS: 0.4},
        ],
    )
    def test_keeps_complete_ones_though_the_photon_is_not_listed(self, read, ratios):
        assert with_eta(read, ratios) == pytest.approx(ratios)

    def test_a_photon_under_a_code_of_its_own(self, read):
        listed = "20 Geta 0.0 0.0 2 0 0 0 0 1 0 1\n20 1 1.0 20 0 0 0 0\n"
        found = with_eta(read, {PIONS: 0.5, (-211, 211, 20): 0.1, (20, 20): 0.4}, listed)
        assert found == pytest.approx({PIONS: 0.5, PIONS_GAMMA: 0.1, GAMMAS: 0.4})


def test_a_smash_table_need_not_list_the_photon(read):
    assert table_of(read("smash", "γ 0 0 + 22\n", "")) == table_of(read("smash"))


@pytest.mark.parametrize(
    ("format", "old", "new", "name"),
    [
        ("thermal-fist", "Lambda 1", "Lambda 0", "Lambda"),
        ("thermal-fist", "D0 1", "D0 0", "D0"),
        ("iss", "3122 1 1.000 3122 0", "3122 2 1.000 2212 -211", "Lambda"),
        ("smash", "1.672 8e-15", "1.672 1e-4", "Ω⁻"),
    ],
)
def test_weak_decays_that_are_switched_on(read, format, old, new, name):
    with pytest.warns(UserWarning, match=rf"weak decays are not run.*: {name} \([^;]*$"):
        gas = read(format, old, new)
    assert not table_of(gas)[table_of(gas).code_of(name)].channels


def test_neutral_pions_and_kaons_have_no_weak_decays_to_miss(tmp_path):
    path = write(tmp_path, "thermal-fist", "# decays", "311\n2\n0.5 310\n0.5 130")
    path.write_text(LIST.replace("pi0 1", "pi0 0").replace("K0 1", "K0 0"))
    assert not table_of(HadronGas.read(path, "thermal-fist"))[311].channels


def test_the_other_channels_share_a_dropped_one(read):
    with pytest.warns(UserWarning, match="dropped"):
        table = table_of(read("iss", "0.100 2212 113", "0.100 2212 213"))
    assert [ratio for ratio, _ in table[-12212].channels] == pytest.approx([2 / 9, 4 / 9, 3 / 9])


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("iss", "0.776 0.149", "0,776 0.149", "pdg.dat, line 11: the mass is '0,776'"),
        ("iss", "0.776 0.149", "nan 0.149", "line 11: the mass is 'nan'"),
        ("iss", "0.776 0.149", "0.776 -0.149", "line 11: the width"),
        ("iss", "0.776 0.149", "776 149", "line 11: .* in GeV"),
        ("iss", "0.776 0.149 3", "0.776 0.149 -3", "line 11: .* degeneracy -3"),
        ("iss", "0.200 2212", "20.0 2212", "line 22: .* not percent"),
        ("iss", "2112 213 0 0 0", "2112 213", "line 25: expected a channel.* N.1440.. of line 21"),
        ("iss", "2112 n 0.938 0.0 2 1 0 0 0 2 0 1\n", "", "line 19: .* 2112, but .* under p"),
        ("iss", "2112 n 0.938 0.0", "2112 n 0.938", "line 19: expected a state"),
        ("iss", "3212 1 1.000 3212 0 0 0 0\n", "", "line 28: .* the file ends after 0"),
        ("iss", "2112 n", "2212 n", "line 19: .* on line 17 too"),
        ("iss", "1.116 0.0 2 1 -1", "1.116 0.0 2 1 1", "line 26: Lambda has B, Q, S = 1, 0, 1"),
        ("iss", "1.189 0.0 2 1", "1.189 0.0 2 -1", "line 28: .* its code 3212 means 1, 0, -1"),
        ("iss", "1.000 211 111", "1.000 213 111", r"line 12: .* cycle: rho\(\+\) -> rho\(\+\)"),
        ("iss", ISS, "", "lists no hadrons"),
        ("smash", PARTICLES, "", "particles.txt lists no hadrons"),
        ("smash", MODES, "", "decaymodes.txt holds no decays, but ρ⁰ is unstable"),
        ("thermal-fist", DECAYS, "# none", "decays.dat holds no decays"),
        ("iss", ISS, LIST, "line 2: expected a state of an iSS table"),
        ("thermal-fist", "0.1 111 -11 11", "0.1 9060225 22", "decays.dat, line 14: .* cycle"),
        ("thermal-fist", "333\n3", "333\n4", "decays.dat, line 15: expected channel 4 of 4 of 333"),
        ("thermal-fist", "333\n3", "333\n2", "line 14: expected the code of a parent"),
        ("thermal-fist", "1.0 -13 13\n", "", "line 32: .* the file ends"),
        ("thermal-fist", "0.5 321 -321", "0.5 K+ K-", "line 12: a daughter is 'K\\+'"),
        ("thermal-fist", "phi 0 1.019 3", "phi 0 1.019 2.5", "list.dat, line 7: the degeneracy"),
        ("thermal-fist", "phi 0", "phi 2", "line 7: the flag for stable"),
        ("thermal-fist", "9060225 f2 0", "310 KS 1", "line 8: .* list one pair"),
        ("smash", "0.149 - 113", "0.149 113", "particles.txt, line 3: .* parity"),
        ("smash", "- 333", "- 999", "line 6: 999 is not the PDG code of a hadron"),
        ("smash", "φ 1.019", "Λ 1.019", "line 10: the name Λ appears twice"),
        ("smash", "1114 2114 2214 2224", "1114 2214 2224", "line 8: .* charges -1, 1, 2"),
        ("smash", "1 1 N π", "1 1 N pi", "decaymodes.txt, line 14: the daughter 'pi'"),
        ("smash", "1 1 N π", "1 N π", "line 14: expected a channel"),
        ("smash", "1 1 N π", "1 1 N φ", "line 14: isospin forbids"),
        ("smash", "1 1 N π", "1 1 N π⁰", "line 14: N needs a charge"),
        ("smash", "K⁺ K̅⁻", "K⁺ K̅⁰", "line 9: no parent has the charge"),
        ("smash", "Δ\n", "ρ\n", "line 13: the decays of ρ start on line 4 too"),
        ("smash", "Δ\n", "Delta\n", "line 13: 'Delta' is not a multiplet"),
        ("smash", "π\n1. 1 γ γ", "1. 1 γ γ", "line 1: expected the name of a multiplet"),
    ],
)  # fmt: skip
def test_malformed_files(read, format, old, new, message):
    with pytest.raises(ValueError, match=message):
        read(format, old, new)


@pytest.mark.parametrize("encoding", ["utf-16-le", "cp1253"])
def test_an_unmarked_encoding_is_named(read, encoding):
    with pytest.raises(ValueError, match="not text in UTF-8"):
        read("smash", encode=lambda text: text.encode(encoding, "replace"))


def test_limits(read):
    with pytest.raises(ValueError, match="larger than 4 MiB"):
        read("iss", "22 Gamma", "#" * 2**22)
    many = "".join(f"{10**6 + i} x 1 1 1 -1 0 0 0 0 0 0 0 0\n" for i in range(10_001))
    with pytest.raises(ValueError, match="up to 10000 states"):
        read("thermal-fist", LIST, many)


def test_a_table_in_several_files(tmp_path):
    expected = table_of(HadronGas.read(write(tmp_path, "thermal-fist"), "thermal-fist"))
    states = LIST.splitlines(keepends=True)
    cut, folder = DECAYS.index("\n100001002001") + 1, tmp_path / "modular"
    folder.mkdir()
    texts = {
        "list-hadrons.dat": states[:-2], "list-nuclei.dat": states[-2:-1],
        "list-excited.dat": states[-1:], "decays-hadrons.dat": DECAYS[:cut],
        "decays-excited.dat": DECAYS[cut:],
    }  # fmt: skip
    for name, text in texts.items():
        (folder / name).write_text("".join(text).rstrip())
    *lists, first, second = (folder / name for name in texts)
    for decays in None, [first, second], tmp_path / "decays.dat":
        assert table_of(HadronGas.read(iter(lists), "thermal-fist", decays=decays)) == expected
    with pytest.raises(ValueError, match=r"list.dat, line 2: .* line 2 of .*list-hadrons.dat too"):
        HadronGas.read([lists[0], tmp_path / "list.dat"], "thermal-fist")
    lists[1].write_text("# nuclei\n")
    with pytest.raises(ValueError, match=r"list-nuclei\.dat is empty"):
        HadronGas.read(lists, "thermal-fist")
    with pytest.raises(ValueError, match="is empty: give at least one as decays"):
        HadronGas.read(lists, "thermal-fist", decays=[])
    with pytest.raises(TypeError, match=r"path=\[3\] must be a path, or a list of paths"):
        HadronGas.read([3], "iss")


def test_finding_the_decays(tmp_path):
    path = write(tmp_path, "thermal-fist")
    expected = table_of(HadronGas.read(path, "Thermal-FIST"))
    path = path.rename(tmp_path / "list-mine.dat")
    assert table_files(path, "thermal-fist") == ([str(path)], [str(tmp_path / "decays.dat")])
    (tmp_path / "decays-mine.dat").write_text(DECAYS)
    assert table_files(path, "thermal-fist")[1] == [str(tmp_path / "decays-mine.dat")]
    path, copy = path.rename(tmp_path / "a"), (tmp_path / "decays.dat").rename(tmp_path / "b")
    assert table_of(HadronGas.read(path, "thermal-fist", decays=copy)) == expected
    with pytest.raises(FileNotFoundError, match=r"there is no decays\.dat beside"):
        HadronGas.read(path, "thermal-fist")
    with pytest.raises(FileNotFoundError, match="absent"):
        HadronGas.read(tmp_path / "absent", "smash")
    with pytest.raises(ValueError, match="is one file"):
        HadronGas.read(path, "iss", decays=copy)
    with pytest.raises(ValueError, match="must be one of 'smash', 'thermal-fist', 'iss'"):
        HadronGas.read(path, "urqmd")


@given(data=st.data())
def test_any_changed_field_gives_a_sound_table_or_names_a_line(tmp_path_factory, data):
    format = data.draw(st.sampled_from(list(SAMPLES)))
    text = data.draw(st.sampled_from(list(SAMPLES[format].values())))
    lines = [line.split() for line in text.splitlines()]
    words = st.sampled_from(sorted({*text.split(), "", "0", "-1", "1e999", "1e-320", "310", "-22"}))
    for _ in range(data.draw(st.integers(1, 2))):
        line = data.draw(st.sampled_from([line for line in lines if line]))
        line[data.draw(st.integers(0, len(line) - 1))] = data.draw(words)
    path = write(tmp_path_factory.getbasetemp(), format, text, "\n".join(map(" ".join, lines)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            gas = HadronGas.read(path, format)
        except ValueError as error:
            assert ", line " in str(error)  # noqa: PT017
            return
    assert_sound(gas)


@needs_outside_files
class TestRealTables:
    @pytest.mark.parametrize(
        ("name", "format"),
        [("iss/pdg-urqmd_v3.3+.dat", "iss"), ("thermal-fist/list.dat", "thermal-fist")],
    )
    def test_urqmd(self, name, format):
        gas = HadronGas.read(TABLES / name, format)
        table = table_of(gas)
        assert_sound(gas)
        assert [density(table[code], table[code].mass) for code in IDENTIFIED] == pytest.approx(
            [45.8126, 12.1550, 2.86877, 1.13203, 0.387395, 0.106395], rel=1e-5
        )
        assert final_densities(gas) == pytest.approx(
            [116.941, 22.3696, 7.61803, 4.35277, 0.639881, 0.106395], rel=1e-5
        )
        assert density_with_width(table[213], table) == pytest.approx(11.2638, rel=1e-5)

    def test_smash(self):
        with pytest.warns(UserWarning, match="scaled ratios") as caught:
            gas = HadronGas.read(TABLES / "smash" / "particles.txt", "smash")
        assert len(caught) == 1
        assert_sound(gas)
        assert final_densities(gas) == pytest.approx(
            [124.848, 22.9053, 8.00743, 4.31521, 0.657876, 0.106395], rel=1e-5
        )

    def test_the_other_iss_tables(self):
        assert_sound(HadronGas.read(TABLES / "iss" / "pdg-SMASH.dat", "iss"))
        with pytest.warns(UserWarning, match=r"line 531\) does not conserve charge$") as caught:
            assert_sound(HadronGas.read(TABLES / "iss" / "pdg-s95pv1.dat", "iss"))
        assert len(caught) == 1
