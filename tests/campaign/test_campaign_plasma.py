"""Kinetic mu, T = 0 and bounds in campaigns."""

import json
import math

import numpy as np
import pytest
from campaigns import write_plan
from numpy.testing import assert_array_equal

from qstat import Sampler, campaign
from qstat.campaign.plan.versions import format_version
from qstat.campaign.planner import read_plan
from qstat.campaign.verify.law_fit import LawFit

DRIFT = 'quantity = "four_momentum"; velocity = [0.3, 0, 0.5]'
METAL = 'particle = "e-"; T = [0, "1e-20 eV", "300 K"]; kinetic_mu = "11.7 eV"'
PHOTONS = 'mass = 0; T = 1; statistics = "bose"'
NEW = [
    METAL,
    f"{METAL}; {DRIFT}",
    f'{METAL}; quantity = "kinetic_energy"; bounds = ["1 keV", inf]',
    f"{PHOTONS}; bounds = [[0, 1e-9], [300, 302], [50, inf], [1, 1.000000000000001]]",
    f"{PHOTONS}; bounds = [[300, 302], [1, 1.0000000000001]]; {DRIFT}",
    f'mass = [0, 2]; T = 0; statistics = "bose"; {DRIFT}',
    'mass = [0, 2]; T = 0; statistics = "bose"; quantity = "kinetic_energy"',
    f'A = [1e13, 1e24, 1e30]; statistics = "boltzmann"; {DRIFT}',
    'mass = 1; T = 1e-10; mu = 2; statistics = "fermi"',
]


def plan_of(folder, *jobs):
    lines = (f'[[job]]; name = "job {i}"; count = 2e4; {job}; ' for i, job in enumerate(jobs))
    return write_plan(folder, "".join(lines).replace("; ", "\n"), shard_size=15_000)


def test_they_run_and_verify(tmp_path, cli):
    campaign.run(plan_of(tmp_path, *NEW), tmp_path / "out")
    status, report, _ = cli("verify out")
    assert status == 0, report
    text = (tmp_path / "out" / "manifest.json").read_text()
    assert json.loads(text, parse_constant=pytest.fail)["format_version"] == 2
    point, planned = (
        campaign.load(tmp_path / "out")[6],
        read_plan(tmp_path / "plan.toml").plan.points[6],
    )
    assert (point.parameters["kinetic_mu"], point.parameters["bounds"]) == (11.7e-9, [1e-6, None])
    sampler = Sampler.from_particle(
        "e-", 0, kinetic_mu=11.7e-9, bounds=(1e-6, math.inf), rng=planned.seed
    )
    assert_array_equal(point.read(), sampler.kinetic_energies(20_000))


@pytest.mark.parametrize("job", NEW)
def test_each_needs_the_second_format(tmp_path, job):
    assert format_version(read_plan(plan_of(tmp_path, job)).plan) == 2


@pytest.mark.parametrize(
    ("job", "wrong"),
    [
        (f"{PHOTONS}; bounds = [300, 302]", {"T": 1.1, "bounds": (300, 302)}),
        (f"{PHOTONS}; bounds = [300, 312]", {"T": 1, "bounds": (299.99, 312)}),
        ('mass = 0; T = 0; statistics = "bose"', {"T": 1e-200}),
    ],
)
def test_the_fit_notices_another_law(tmp_path, job, wrong):
    fit = LawFit(read_plan(plan_of(tmp_path, job)).plan.points[0], 100_000)
    fit.add(Sampler.from_physical(0, **wrong, statistics="bose", rng=1).sample(100_000))
    assert fit.p_value(100_000) < 1e-6


def test_the_fit_notices_a_cold_gas_that_does_not_drift(tmp_path):
    point = read_plan(
        plan_of(tmp_path, f'mass = 2; T = 0; statistics = "bose"; {DRIFT}')
    ).plan.points[0]
    fit = LawFit(point, 9000)
    fit.add(np.tile([2.0, 0, 0, 0], (9000, 1)))
    assert fit.p_value(9000) == 0


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (f"{METAL}; mu = 0", "either mu or kinetic_mu"),
        (f"{PHOTONS}; bounds = [1]", r"must be \[low, high\]"),
        (f"{PHOTONS}; bounds = 1", r"must be \[low, high\]"),
        (f"{PHOTONS}; bounds = [2, 1]", "0 <= low < high"),
        (f'{PHOTONS}; bounds = [0, "1 keV"]', "T=1.0 has no unit"),
        ('A = 1; statistics = 0; bounds = [0, "1 keV"]', "have no unit"),
        ("A = 1; statistics = 0; kinetic_mu = 1", "kinetic_mu"),
    ],
)
def test_bad_jobs(tmp_path, job, message):
    with pytest.raises(campaign.CampaignError, match=message):
        read_plan(plan_of(tmp_path, job))
