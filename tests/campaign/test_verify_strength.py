"""`verify` passes sound events, and fails events that are only a little wrong."""

from pathlib import Path

import pytest
from hydro_files import Fireball, write

from qstat import campaign
from qstat.campaign.planner import read_plan
from qstat.campaign.verify.yield_fit import YieldFit
from qstat.distribution.fit import Histogram
from qstat.events import BlastWave, HadronGas, Surface, generate

COUNT = 2000
JOB = f"""seed = 1
[[job]]
name = "a"
source = "blast_wave"
T = 0.155
radius = 4
tau = 5
rho = 0.9
eta_max = 0.5
gas = "standard"
count = {COUNT}
"""


def hadrons(tau=5, **options):
    wave = BlastWave(0.155, 4, tau, 0.9, 0.5)
    return generate(wave, HadronGas.standard(), COUNT, rng=1, **options).particles


@pytest.fixture
def p_value(tmp_path):
    def test(rows, keys=""):
        (tmp_path / "plan.toml").write_text(JOB + keys)
        fit = YieldFit(read_plan(tmp_path / "plan.toml").plan.points[0], str)
        fit.add(rows)
        return fit.p_value(COUNT)

    return test


def test_yields_that_are_two_percent_off_fail(p_value):
    assert p_value(hadrons()) > 1e-3
    assert p_value(hadrons(tau=5.1)) < 1e-6


def test_with_exact_charges_yields_that_are_five_percent_off_fail(p_value):
    keys = "conserve = { B = 0, S = 0, Q = 0 }"
    assert p_value(hadrons(conserve="mean"), keys) > 1e-3
    assert p_value(hadrons(tau=5.25, conserve="mean"), keys) < 1e-6


@pytest.mark.parametrize(("error", "passes"), [(3e-7, True), (3e-6, False)])
def test_one_energy_off_the_mass_shell_fails(p_value, error, passes):
    rows = hadrons()
    rows["E"][1234] *= 1 + error
    assert (p_value(rows) > 0) == passes


@pytest.mark.filterwarnings("ignore::qstat.warnings.EnergyMismatchWarning")
def test_viscous_yields_that_are_two_percent_off_fail(tmp_path):
    path, count = write(tmp_path / "surface.dat", Fireball(mu_B=0.0).music()), 600
    keys = 'source = "surface"', 'surface = "surface.dat"', 'viscosity = "ptb"', "particles = [211]"
    plan = "\n".join(["seed = 1", "[[job]]", 'name = "a"', f"count = {count}", *keys])
    point = read_plan(write(tmp_path / "plan.toml", plan)).plan.points[0]
    fit = YieldFit(point, lambda checksum: str(path))
    fit.add(generate(Surface.read(path), HadronGas([211]), count, rng=1, viscosity="ptb").particles)
    assert fit.p_value(count) > 1e-3
    assert fit.p_value(round(1.02 * count)) < 1e-6


@pytest.mark.parametrize(("chance", "status"), [(1.1e-4, 0), (0.9e-4, 1)])
def test_the_chance_of_a_false_alarm_is_shared_among_the_points(cli, monkeypatch, chance, status):
    plan = 'seed = 1\n[[job]]\nname = "a"\nparticle = "p"\nT = [0.1, 0.2, 0.3, 0.4]\ncount = 1000'
    campaign.run(write(Path("plan.toml"), plan), "out")
    monkeypatch.setattr(Histogram, "p_value", chance / 4)
    assert cli("verify out")[0] == status
    assert cli("validate -n 1e4 --seed 1")[0] == status  # which has four cases too
