"""A name finds its own state or is an error, whatever code a table gives that state."""

import copy
import pickle

import pytest
from hydro_files import write
from made_up_gases import TABLE, box
from outside_files import TABLES, needs_outside_files

from qstat import species
from qstat.events import BlastWave, HadronGas, generate, spectra, yields
from qstat.events.gas import table_of
from qstat.warnings import IgnoredInputWarning, RepairedInputWarning

WAVE = "--T 0.15 --radius 1 --tau 1 --rho 0 --eta-max 1 -n 1"


def scalar(code, name, mass):
    return f"{code} {name} {mass} 0.1 1 0 0 0 0 1 0 1\n{code} 2 1.0 211 -211 0 0 0\n"


@pytest.fixture
def read(tmp_path):
    return lambda *rows: HadronGas.read(write(tmp_path / "a.dat", TABLE + "".join(rows)), "iss")


def test_names_find_their_states_under_old_codes(read):
    gas = read(scalar(10221, "light", 0.99), scalar(20221, "heavy", 1.4))
    found = yields(box(), gas)
    assert (found["f(0)(980)"], found["f(0)(1370)"]) == (found[10221], found[20221])
    assert [hadron.name for hadron in gas.without(["f(0)(1370)"])][-1] == "light"
    assert set(yields(box(), gas, decays=True, stable=["f(0)(1370)"])) == {211, -211, 20221}
    wave = BlastWave(0.15, 1, 1, 0.5, y_max=1)
    assert list(spectra(wave, gas, [1], particles=["f(0)(980)"])) == [10221]


def test_a_name_never_finds_another_state_that_has_its_code(read, cli):
    gas, message = read(scalar(10221, "light", 0.99)), "code 10221 means light"
    assert "f(0)(1370)" not in yields(box(), gas)
    with pytest.raises(ValueError, match=message):
        gas.without(["f(0)(1370)"])
    with pytest.raises(ValueError, match=message):
        generate(box(), gas, 1, decays=True, stable=["f(0)(1370)"])
    line = f"events {WAVE} --gas a.dat --gas-format iss"
    assert message in cli(line, "--particles", "f(0)(1370)")[2]


@pytest.mark.parametrize(
    ("name", "mass", "fits"),
    [("x", 1.35, True), ("x", 1.36, False), ("x", 1.21, False), ("f1(1285)", 1.37, True)],
)
def test_a_state_needs_the_mass_or_the_label(read, name, mass, fits):
    gas = read(scalar(20223, name, mass))
    assert ("f(1)(1285)" in yields(box(), gas)) == fits
    assert (20223 in {hadron.pdg for hadron in gas.known_to("smash")}) == fits


@pytest.mark.parametrize(("mass", "fits"), [(1.55, True), (1.57, False)])
def test_a_broad_state_may_be_further_off(read, mass, fits):
    assert ("f(0)(1370)" in yields(box(), read(scalar(10221, "x", mass)))) == fits


def test_a_code_that_has_a_meaning_for_decays_needs_its_mass(read):
    with pytest.warns(RepairedInputWarning, match=r"do not fit: x \(a.dat, line 7\), as eta'"):
        read(scalar(331, "x", 1.3))


@needs_outside_files
def test_every_name_of_the_pdg_in_a_table_with_old_codes():
    table, found = table_of(HadronGas.read(TABLES / "iss/pdg-urqmd_v3.3+.dat", "iss")), {}
    for hadron in HadronGas():
        try:
            found[hadron.name] = table[table.code_of(hadron.name)]
        except ValueError:
            continue
        assert found[hadron.name].mass == pytest.approx(hadron.mass, rel=0.09)
        assert found[hadron.name].degeneracy == hadron.degeneracy
    names = "f(0)(980)", "f(0)(1370)", "K*(1410)0", "K*(1680)~0"
    assert [found[name].pdg for name in names] == [10221, 20221, 30313, -40313]
    assert len({state.pdg for state in found.values()}) == len(found) > 250


def test_an_afterburner_that_lacks_a_species_that_was_named(cli, tmp_path):
    message = r"urqmd does not know f\(0\)\(500\), so"
    with pytest.warns(IgnoredInputWarning, match=message):
        assert list(HadronGas([9000221, 211]).known_to("urqmd")) == [species.find(211)]
    assert len(HadronGas().without([211]).known_to("urqmd")) > 200  # with no warning
    line = f"events {WAVE} --known-to urqmd --gas standard --particles 211,100221"
    assert "urqmd does not know eta(1295)" in cli(line)[2]
    keys = 'source = "blast_wave"\nT = 0.15\nradius = 1\ntau = 1\nrho = 0\neta_max = 1\ncount = 1\n'
    gas = 'particles = [9000221, 211]\nknown_to = "urqmd"'
    write(tmp_path / "plan.toml", f'seed = 1\n[[job]]\nname = "a"\n{keys}{gas}')
    assert "urqmd does not know f(0)(500)" in cli("run plan.toml -o out")[2]


class TestResultsBySpecies:
    @pytest.fixture
    def found(self, read):
        found = yields(box(), read(scalar(10221, "light", 0.99)))
        found.update(dict.fromkeys(found, 1))
        return found

    def test_changes_in_place(self, found):
        found["pi+"] *= 2
        found.update({"rho(770)0": 3}, light=4)
        found |= [("pi-", 5)]
        assert (found.setdefault("f(0)(980)", 9), found.setdefault("p", 6)) == (4, 6)
        assert found == {211: 2, -211: 5, 113: 3, 10221: 4, 2212: 6}
        del found["rho0"]
        assert (found.pop("pi+"), found.pop("pi+", None)) == (2, None)
        assert list(found) == [-211, 10221, 2212]
        with pytest.raises(KeyError, match="K"):
            found.pop("K+")

    def test_copies_know_the_names(self, found):
        copies = found.copy(), copy.deepcopy(found), pickle.loads(pickle.dumps(found))
        for other in *copies, found | {}, {} | found, found | found:
            assert other == found
            assert other is not found
            assert other["light"] == other["f(0)(980)"] == 1

    def test_a_union_joins_a_name_and_its_code(self, found):
        assert list((found | {"light": 2}).values()) == [1, 1, 1, 2]
        assert list(({"light": 2, "p": 3} | found).items())[:2] == [(10221, 1), (2212, 3)]
        assert found["light"] == 1
        with pytest.raises(TypeError):
            found | [("p", 1)]
