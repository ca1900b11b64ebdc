"""What planning costs: for a big scan, and for each task of a job array."""

import os

import pytest
from campaigns import assert_same_numbers, write_plan

from qstat import campaign
from qstat.campaign import planner as _planner
from qstat.campaign.jobs import draws as _draws
from qstat.campaign.jobs import sources as _sources
from qstat.cli.display import progress as _progress
from qstat.events.output.sequence import candidates_per_event

SCAN = """
[[job]]
name = "scan"
source = "blast_wave"
T = [0.14, 0.15]
radius = [1, 2, 3]
tau = 5
rho = [0, 1.5]
rho2 = [0, -0.3]
eta_max = 0.7
particles = ["pi+", "p"]
count = 10
"""


def calls_of(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: calls.append(args) or original(*args))
    return calls


def test_a_scan_sets_up_each_matter_once(tmp_path, monkeypatch):
    set_ups = calls_of(monkeypatch, _sources, "_hadrons_per_event")
    survey = _planner.read_plan(write_plan(tmp_path, SCAN))
    assert (len(survey.plan.points), len(set_ups)) == (24, 2)
    for point in survey.plan.points:
        source = _draws.cells_for(point.parameters, str)
        events = _draws.events_of(source, point.parameters, str)
        assert point.rows == pytest.approx(candidates_per_event(events), rel=1e-15)


def test_every_point_of_a_scan_is_still_checked(tmp_path):
    with pytest.raises(campaign.CampaignError, match=r"radius=9000.*an event would have"):
        _planner.read_plan(write_plan(tmp_path, SCAN.replace("2, 3]", "2, 9000]")))


@pytest.mark.parametrize("start", ["--prepare", "--shard 0/8"])
def test_a_task_plans_only_its_share(cli, tmp_path, monkeypatch, start):
    plan = write_plan(tmp_path, SCAN)
    assert cli(f"run plan.toml --out out {start}")[0] == 0
    assert len(list(tmp_path.glob("out/*/*.npy"))) == (0 if start == "--prepare" else 3)
    planned = calls_of(monkeypatch, _planner._Planner, "_outline")
    for task in range(1, 9):
        outcome = campaign.run(plan, "out", shard=(task, 8))
        assert len(planned) == 3 * task
    assert outcome.missing == 0
    campaign.run(plan, "whole")
    assert_same_numbers("out", "whole")


def test_a_task_reads_only_its_own_inputs(cli, tmp_path):
    write_plan(tmp_path)
    assert cli("run plan.toml --out out --prepare")[0] == 0
    os.rename("surface.dat", "away")
    assert cli("run plan.toml --out out --shard 0/100")[0] == 0
    assert len(os.listdir("out/inputs")) == 1


def test_a_task_still_notices_any_change_of_the_plan(cli, tmp_path):
    write_plan(tmp_path, SCAN)
    assert cli("run plan.toml --out out --prepare")[0] == 0
    write_plan(tmp_path, SCAN.replace("tau = 5", "tau = 6"))
    assert "a different plan" in cli("run plan.toml --out out --shard 0/24")[2]
    assert "a different plan" in cli("run plan.toml --out out --prepare")[2]
    assert "cannot be combined" in cli("run plan.toml --out out --prepare --shard 1/2")[2]
    assert not list(tmp_path.glob("out/*/*.npy"))


def test_planning_shows_progress(cli, tmp_path, monkeypatch):
    write_plan(tmp_path, SCAN)
    monkeypatch.setattr(_progress, "_SECONDS_BETWEEN_LINES", 0)
    lines = cli("run plan.toml --dry-run")[2].splitlines()
    assert len(lines) == 24
    assert lines[-1].startswith("planning: 100%")
