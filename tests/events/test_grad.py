"""What Grad's correction has beyond the other two, which test_viscosity.py tries alike."""

import numpy as np
import pytest
from digests import digest
from hydro_files import production_rows, write
from made_up_gases import box, gas_of, momenta, state
from numpy.testing import assert_allclose
from viscous_oracle import Medium, moving, rows_of

from qstat.events import HadronGas, Surface, generate, yields
from qstat.events.gas.particle_table import ParticleTable

GAS = HadronGas.standard()
ROWS = rows_of(GAS)
T, MU = 0.13, {"mu_B": 0.45, "mu_S": 0.09, "mu_Q": -0.03}
MEDIUM = Medium(ROWS, T, list(MU.values()))


def charges_from(means):
    return np.array([means[hadron.pdg] for hadron in GAS]) @ ROWS[:, 3:]


def test_hadrons_give_back_the_stress_with_e_and_the_charges_unchanged():
    volume, bulk = 2e7, -0.03 * MEDIUM.P
    shear = np.array([[2, 1, -1.5], [1, 1, 2], [-1.5, 2, -3]]) * 0.02 * MEDIUM.P
    source = box(volume / 20, T, **MU, bulk=bulk, shear=moving(shear, [0, 0, 0]))
    codes = np.array([hadron.pdg for hadron in GAS])
    sums, squares = np.zeros((2, 13))
    for event in generate(source, GAS, 20, rng=1, viscosity="grad"):
        p = momenta(event)
        charges = ROWS[np.argsort(codes)[np.searchsorted(np.sort(codes), event["pdg"])], 3:]
        stress = (p[:, 1:, None] * p[:, None, 1:] / p[:, :1, None]).reshape(-1, 9)
        terms = np.column_stack([p[:, 0], charges, stress])
        sums, squares = sums + terms.sum(axis=0), squares + np.einsum("ij,ij->j", terms, terms)
    expected = [MEDIUM.e, *MEDIUM.densities, *((MEDIUM.P + bulk) * np.eye(3) + shear).ravel()]
    errors = np.sqrt(squares) / volume
    assert (np.abs(sums / volume - expected) < 4 * errors).all()
    # The other forms move n_B by over 1% here, and no correction would miss the pressure by 3%.
    assert 4 * errors[1] < 0.005 * MEDIUM.densities[0]
    assert 4 * errors[4] < 0.005 * MEDIUM.P


def test_only_this_form_keeps_the_charges_in_yields():
    source = box(1, T, **MU, bulk=-0.03 * MEDIUM.P)
    kept = charges_from(yields(source, GAS, viscosity="grad"))
    assert_allclose(kept, MEDIUM.densities, atol=2e-4 * MEDIUM.densities[0])
    for other in "ptb", "linear":
        assert charges_from(yields(source, GAS, viscosity=other))[0] != pytest.approx(kept[0], 0.01)


def test_charges_count_in_yields_even_where_their_potential_is_zero():
    """A table of positive pions and a neutral boson has a term in Q at mu = 0."""
    pion = state(211, 0.14)._replace(charge=1)
    gas = HadronGas._emitting([211, 111], ParticleTable([pion, state(111, 0.5)]))
    source = box(1, bulk=-2e-5)
    ideal, viscous = yields(source, gas), yields(source, gas, viscosity="grad")
    assert viscous[211] == pytest.approx(ideal[211], rel=1e-4)
    assert viscous[111] != pytest.approx(ideal[111], rel=1e-3)


def test_charges_that_follow_from_one_another_are_no_fault():
    proton = state(2212, 0.94, states=2)._replace(statistics="fermi", baryon_number=1, charge=1)
    gas = HadronGas._emitting([2212, 111], ParticleTable([proton, state(111, 0.14)]))
    source = box(1, mu_B=0.5, bulk=-1e-4)
    ideal, viscous = yields(source, gas), yields(source, gas, viscosity="grad")
    assert viscous[2212] == pytest.approx(ideal[2212], rel=1e-4)
    alone = gas_of(state(111, 0.5))
    assert np.isfinite(
        generate(box(1e4, bulk=-1e-6), alone, 1, rng=1, viscosity="grad")[0]["E"]
    ).all()


def test_it_combines_with_every_other_switch(on_every_path):
    source = box(300, T, **MU, bulk=-0.1 * MEDIUM.P)
    switches = {"viscosity": "grad", "widths": True, "decays": True, "conserve": "mean"}
    runs = on_every_path(lambda: generate(source, GAS, 4000, rng=1, **switches).particles)
    assert len({run.tobytes() for run in runs}) == 1
    assert len(set(np.bincount(runs[0]["event"], runs[0]["charge"]))) == 1
    means = yields(source, GAS, **switches)
    for code in 211, 2212, 321:
        counts = np.bincount(runs[0]["event"][runs[0]["pdg"] == code], minlength=4000)
        assert abs(counts.mean() - means[code]) < 4 * counts.std() / np.sqrt(4000)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_stream_never_changes(tmp_path, on_every_path):
    surface = write(tmp_path / "surface", production_rows(20_000).tobytes())

    def bits():
        events = generate(Surface.read(surface), GAS, 3, rng=1, viscosity="grad", threads=2)
        return digest(events.particles, length=16)

    assert set(on_every_path(bits)) == {"b29549c73c4a67d5"}
