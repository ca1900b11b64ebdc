"""Beams and the heavy-ion record, as HepMC3's own reader finds them."""

import math
import pickle

import pyhepmc
import pytest
from sparkx import Oscar

from qstat.events import HadronGas, Surface, generate
from qstat.events.output.collision import Collision

LEAD, GOLD = 1000822080, 1000791970


def write(path, collision):
    """Some of these events are empty."""
    source = Surface([[3, 0, 0, 0]], [[3, 0, 0, 0]], velocity=[0.1, 0, 0.5], T=0.155)
    generate(source, HadronGas(), 20, rng=1).write(path, collision=collision)


def records(tmp_path, collision):
    write(tmp_path / "out.hepmc", collision)
    with pyhepmc.open(tmp_path / "out.hepmc") as file:
        found = list(file)
    assert (len(found), min(len(record.particles) for record in found)) == (20, 2)
    return found


@pytest.mark.parametrize(
    ("collision", "codes", "sqrt_s"),
    [
        (None, (90, 90), 14000),
        (Collision(("Pb", "Pb"), 2760), (LEAD, LEAD), 574080),
        (Collision(("Au", "Au"), 7.7), (GOLD, GOLD), 1516.9),
        (Collision(("p", "p~"), 1960), (2212, -2212), 1960),
    ],
)
def test_what_rivet_checks(tmp_path, collision, codes, sqrt_s):
    """It takes the first two particles without a parent, and exits if they or sqrt(s) change.

    Its analyses list the energy of the whole nuclei.
    """
    for record in records(tmp_path, collision):
        first, second = record.beams
        assert (first.pid, second.pid, first.status, second.status) == (*codes, 4, 4)
        total = first.momentum + second.momentum
        assert math.sqrt(total.e**2 - total.pz**2) == pytest.approx(sqrt_s, rel=1e-12)
        assert (record.weight_names, list(record.weights)) == (["Default"], [1])
        for hadron in (particle for particle in record.particles if particle.status == 1):
            (cluster,) = hadron.parents
            assert (cluster.status, [beam.id for beam in cluster.parents]) == (11, [1, 2])


def test_unequal_beams_are_on_shell_with_their_nucleons_at_rest_together(tmp_path):
    proton, gold = records(tmp_path, Collision(("p", "Au"), 3.0))[0].beams
    assert proton.momentum.pz == pytest.approx(-gold.momentum.pz / 197, rel=1e-14)
    assert proton.momentum.pz > 0
    assert proton.momentum.e + gold.momentum.e / 197 == pytest.approx(3.0, rel=1e-14)
    for beam, mass in ((proton, 0.938272), (gold, 183.47)):
        assert beam.momentum.m() == pytest.approx(beam.generated_mass, rel=1e-12)
        assert beam.generated_mass == pytest.approx(mass, rel=1e-4)


def test_the_heavy_ion_record(tmp_path):
    names = "impact_parameter centrality event_plane_angle Npart_proj Npart_targ Ncoll Nspec_targ_p"
    full = Collision(("Pb", "Pb"), 5020, 0, 2.5, 1e-7, n_part=(200, 190), n_coll=1700)
    for collision, values in ((full, [0, 2.5, 1e-7, 200, 190, 1700, -1]), (None, [-1] * 7)):
        for record in records(tmp_path, collision):
            assert [getattr(record.heavy_ion, name) for name in names.split()] == values
    assert pickle.loads(pickle.dumps(full)) == full


def test_oscar_has_the_impact_parameter(tmp_path):
    write(tmp_path / "out.oscar", Collision(("Au", "Au"), 200, impact_parameter=6.25))
    assert Oscar(str(tmp_path / "out.oscar")).impact_parameters() == [6.25] * 20


@pytest.mark.parametrize(
    ("code", "names"),
    [
        (LEAD, ["Pb", "pb", "PB208", "208Pb", "Pb-208", " Pb208 ", str(LEAD), LEAD]),
        (1000010020, ["d", "deuteron"]),
        (1000080160, ["O", "O16"]),
        (2212, ["p", "proton", "2212"]),
        (-211, ["pi-"]),
    ],
)
def test_names_of_beams(code, names):
    assert {Collision((name, name), 200).beams for name in names} == {(code, code)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"beams": "Pb"}, "beams='Pb' must be a pair"),
        ({"beams": ("Pb", "lead")}, "beams has 'lead': name a nucleus as in 'Pb208'"),
        ({"beams": ("Pb", "Pb2080")}, "beams has 'Pb2080'"),
        ({"beams": ("Pb", 2.5)}, "beams has 2.5"),
        ({"sqrt_s_nn": 1.5}, "sqrt_s_nn=1.5 must be from 1.86"),
        ({"sqrt_s_nn": math.nan}, "sqrt_s_nn=nan"),
        ({"impact_parameter": -1}, "impact_parameter=-1.0 must be from 0"),
        ({"centrality": 101}, "0 to 100 percent"),
        ({"event_plane_angle": 90}, "radians"),
        ({"n_part": 400}, "must be a pair"),
        ({"n_part": (209, 1)}, "n_part=209 must be from 0 to 208"),
        ({"n_coll": 1.5}, "must be an integer"),
    ],
)
def test_bad_collisions(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Collision(**{"beams": ("Pb", "Pb"), "sqrt_s_nn": 5020} | change)
