"""PDG names, and values with units."""

import pytest

from qstat import Sampler
from qstat._support.units import parse_energy
from qstat.species import find


@pytest.mark.parametrize(
    ("names", "mass", "statistics", "degeneracy", "numbers"),
    [
        (["pi+", 211, "211", " pi+ "], 0.13957, "bose", 1, (1, 0, 0)),
        (["p", "proton", 2212, 1000010010], 0.93827, "fermi", 2, (1, 1, 0)),
        (["p~", -2212, "-2212"], 0.93827, "fermi", 2, (-1, -1, 0)),
        (["n"], 0.93957, "fermi", 2, (0, 1, 0)),
        (["K+"], 0.49368, "bose", 1, (1, 0, 1)),
        (["K~0"], 0.49761, "bose", 1, (0, 0, -1)),
        (["K(S)0"], 0.49761, "bose", 1, (0, 0, 0)),
        (["phi(1020)"], 1.01946, "bose", 3, (0, 0, 0)),
        (["Omega-"], 1.6724, "fermi", 4, (-1, 1, -3)),
        (["Xi~+"], 1.3217, "fermi", 2, (1, -1, 2)),
        (["gamma", "photon", 22], 0, "bose", 2, (0, 0, 0)),
        (["g"], 0, "bose", 16, (0, 0, 0)),
        (["nu(e)", 12], 0, "fermi", 1, (0, 0, 0)),
        (["e-", "electron"], 0.000511, "fermi", 2, (-1, 0, 0)),
        (["D2", "deuteron"], 1.8761, "bose", 3, (1, 2, 0)),
        (["He3"], 2.8094, "fermi", 2, (2, 3, 0)),
        ([-1000020040], 3.7284, "bose", 1, (-2, -4, 0)),
        (["Li7"], 6.5354, "fermi", None, (3, 7, 0)),
    ],
)
def test_species(names, mass, statistics, degeneracy, numbers):
    (found,) = {find(name) for name in names}
    assert found.mass == pytest.approx(mass, rel=1e-4)
    assert (found.statistics, found.degeneracy) == (statistics, degeneracy)
    assert (found.charge, found.baryon_number, found.strangeness) == numbers


@pytest.mark.parametrize(
    ("particle", "error", "message"),
    [
        ("pion+", ValueError, r"did you mean .*'pi\+'"),
        ("pion", ValueError, r"did you mean 'pi0', 'pi\+', 'pi-'\?"),
        ("pi_minus", ValueError, r"did you mean 'pi-'\?"),
        ("pbar", ValueError, r"did you mean 'p~'\?"),
        ("nbar", ValueError, r"did you mean 'n~'\?"),
        ("anti-Lambda", ValueError, r"did you mean 'Lambda~'\?"),
        ("K0S", ValueError, r"did you mean 'K\(S\)0'\?"),
        ("Delta++", ValueError, r"did you mean 'Delta\(1232\)\+\+'"),
        ("lambda", ValueError, "did you mean 'Lambda'"),
        ("rho0", ValueError, r"did you mean 'rho\(770\)0'"),
        ("", ValueError, "not a PDG name"),
        (999, ValueError, "not a known PDG code"),
        (-111, ValueError, "not a known PDG code"),
        (2101, ValueError, "has no mass"),
        (211.0, TypeError, "name or code"),
    ],
)
def test_unknown_species(particle, error, message):
    with pytest.raises(error, match=message):
        Sampler.from_particle(particle, T=0.155)


def test_the_first_searches_agree_with_the_whole_tables(python):
    code = """
import itertools
from particle import Particle
from qstat import species

def outcomes():
    found = []
    for each in wanted:
        try:
            found.append(species.find(each))
        except ValueError as error:
            found.append(str(error))
    species._species.cache_clear()
    species._code_of.cache_clear()
    return found

was_loaded = Particle.table_loaded()  # old releases of particle load their tables on import
wanted = "pi+ pi0 p p~ n~ K0 K~0 K(S)0 Delta(1232)~-- J/psi(1S) B0 H0 t b~ e- D2 Ca40 He4~".split()
wanted += [-321, 22, 1000822080]
species._SEARCHES = itertools.repeat(0)
first = outcomes()
assert Particle.table_loaded() == was_loaded
assert len(Particle.all()) > 5000
assert outcomes() == first
"""
    python(code)


def test_a_table_that_the_user_has_loaded_is_used(python):
    code = """
from particle import Particle
with open("own.csv", "w") as file:
    print("ID,Mass,MassUpper,MassLower,Width,WidthUpper,WidthLower,I,G,P,C,", end="", file=file)
    print("Anti,Charge,Rank,Status,Name,Quarks,Latex", file=file)
    print("211,200,0,0,0,0,0,1,-1,-1,5,2,3,0,0,pi,uD,pi", file=file)
Particle.load_table("own.csv", append=True)
import qstat
print(qstat.Sampler.from_particle("pi+", T=0.1).mass)
"""
    assert python(code) == "0.2"


def test_from_particle_is_from_physical_in_GeV():
    physical = Sampler.from_physical(find("p").mass, 0.155, 0.3, statistics="fermi", rng=1)
    assert Sampler.from_particle("p", T=0.155, mu=0.3, rng=1).sample() == physical.sample()
    assert Sampler.from_particle("p", T=0.155, statistics="boltzmann").statistics == "boltzmann"


def test_a_temperature_in_MeV_draws_a_warning_for_hadrons_only():
    with pytest.warns(UserWarning, match=r"T=155 GeV.*write 0\.155") as caught:
        Sampler.from_particle("pi+", T=155)
    assert caught[0].filename == __file__
    assert Sampler.from_particle("gamma", T=155).T == 155


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("155 MeV", 0.155),
        ("155MeV", 0.155),
        ("-1.5e2 keV", -1.5e-4),
        (".2 gev", 0.2),
        ("3 meV", 3e-12),
    ],
)
def test_units_convert_exactly(text, value):
    assert parse_energy(text) == (value, True)


def test_kelvin_and_bad_units():
    assert parse_energy("11604.518 K").value == pytest.approx(1e-9, rel=1e-7)
    for text, message in [
        ("155 mev", "ambiguous"),
        ("1 kg", "is not meV"),
        ("MeV", "not a number"),
    ]:
        with pytest.raises(ValueError, match=message):
            parse_energy(text)
