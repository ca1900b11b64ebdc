"""`verify` passes sound events, and fails events that are only a little wrong."""

import pytest

from qstat.campaign.planner import read_plan
from qstat.campaign.verify.yield_fit import YieldFit
from qstat.events import BlastWave, HadronGas, generate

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
