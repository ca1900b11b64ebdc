"""A folder has the lowest format version whose readers understand its plan."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from campaigns import write_plan

from qstat import campaign
from qstat.campaign.plan.versions import FORMAT_VERSION, format_version
from qstat.campaign.planner import read_plan
from qstat.campaign.store.manifest import read_manifest
from qstat.campaign.work import Task, perform

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return read_plan(write_plan(tmp_path_factory.mktemp("plan"))).plan


def with_last_point(plan, **changes):
    return replace(plan, points=(*plan.points[:-1], replace(plan.points[-1], **changes)))


def test_every_kind_of_job_of_the_first_release_keeps_version_1(tmp_path):
    campaign.run(write_plan(tmp_path), tmp_path / "out")
    assert json.loads((tmp_path / "out" / "manifest.json").read_text())["format_version"] == 1


@pytest.mark.parametrize("name", ["npy", "hdf5", "root", "half"])
def test_the_first_release_wrote_nothing_that_needs_more(name):
    assert format_version(read_manifest(str(DATA / f"campaign-v1-{name}")).plan) == 1


@pytest.mark.parametrize("name", ["half", "oscar", "hepmc"])
def test_nor_did_the_second(name):
    assert format_version(read_manifest(str(DATA / f"campaign-v2-{name}")).plan) == 2


@pytest.mark.parametrize("name", ["half", "smash"])
def test_nor_did_the_third(name):
    assert format_version(read_manifest(str(DATA / f"campaign-v3-{name}")).plan) == 3


@pytest.mark.parametrize(
    ("parameter", "version"),
    [
        ({"surface": ["a", "b"]}, 2),
        ({"viscosity": "ptb"}, 2),
        ({"viscosity": "grad", "pce": True, "known_to": "smash", "surface_format": "is3d"}, 3),
        ({"eta_width": 0.2}, 4),
        ({"columns": "tau x y"}, 4),
        ({"unheard_of": 1.0}, 4),
        ({"unheard_of": False}, 4),
        ({"surface_format": "another"}, 4),
        ({"T": [0.1, 0.2]}, 4),
        ({"particles": "standard"}, 4),
    ],
)
def test_any_other_parameter_needs_a_later_version(plan, parameter, version):
    parameters = plan.points[-1].parameters | parameter
    assert format_version(with_last_point(plan, parameters=parameters)) == version


def test_so_does_any_other_format_or_quantity(plan):
    assert format_version(plan) == 1
    assert format_version(replace(plan, format="oscar")) == 2
    assert format_version(replace(plan, format="smash")) == 3
    assert format_version(with_last_point(plan, quantity="spin")) == 4


def test_a_worker_refuses_the_task_of_a_later_qstat(plan, tmp_path):
    task = Task(str(tmp_path), plan.points[0], "npy", 0, set(), format_version=FORMAT_VERSION + 1)
    with pytest.raises(campaign.CampaignError, match="same qstat everywhere"):
        perform(task)
