"""A folder that follows its campaign file, as surfaces, jobs and scanned values come and go."""

import json
import os
import shutil
import signal
import warnings
from functools import partial
from itertools import count
from pathlib import Path

import pytest
from digests import digest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from qstat import campaign
from qstat.campaign import CampaignError
from qstat.campaign.jobs import draws as _draws
from qstat.campaign.store.manifest import read_manifest
from qstat.campaign.store.shards import Shards
from qstat.warnings import CampaignWarning
from tests.campaigns import CUT_SHORT, assert_same_numbers, snapshot, write_runs

pytestmark = pytest.mark.usefixtures("cli")  # which works in a temporary folder


def write_scan(values, path="plan.toml", more="", format="npy"):
    job = f"name = 'a'\nA = {values}\nstatistics = 0\ncount = 40\nshard_size = 20\n"
    Path(path).write_text(f"seed = 1\nformat = '{format}'\n[[job]]\n{job}{more}")
    return path


def run_quietly(plan, out):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CampaignWarning)
        return campaign.run(plan, out)


def results(folder="out"):
    """The identity and the time of every shard."""
    return {name: state for name, state in snapshot(Path(folder)).items() if name.endswith(".npy")}


def test_surfaces_arrive_and_leave(cli):
    plan = write_runs({"b": 20, "d": 40})
    campaign.run(plan, "out")
    before = results()
    write_runs({"a": 10, "c": 30})
    assert campaign.run(plan, "out") == campaign.runner.Outcome(2, 2, 0)
    shutil.rmtree("runs/b")
    with pytest.warns(CampaignWarning, match=r"1 point that .* no longer asks for: .*runs/b/"):
        assert campaign.run(plan, "out") == campaign.runner.Outcome(0, 3, 0)
    assert before.items() <= results().items()
    campaign.run(plan, "fresh")
    assert_same_numbers("out", "fresh")
    *_, gone = campaign.load("out", retired=True)
    assert ("runs/b/" in gone.label, len(gone.read()) > 0) == (True, True)
    status, out, err = cli("verify out")
    assert (status, "3 of 3 points" in out, "runs/b/" in err) == (0, True, True)
    write_runs({"b": 20})
    assert campaign.run(plan, "out") == campaign.runner.Outcome(0, 4, 0)


def test_a_job_is_added_before_another_and_a_value_becomes_a_scan():
    campaign.run(write_scan(1), "out")
    text = Path(write_scan([2, 1])).read_text()
    first = "[[job]]\nname = 'b'\nA = 1\nstatistics = 1\ncount = 5\n"
    Path("plan.toml").write_text(text.replace("[[job]]", f"{first}[[job]]"))
    assert campaign.run("plan.toml", "out") == campaign.runner.Outcome(3, 2, 0)
    assert [point.label for point in campaign.load("out")] == ["b", "a [A=2]", "a [A=1]"]
    assert json.loads(Path("out/manifest.json").read_text())["format_version"] == 4


@pytest.mark.parametrize("new", [31, "", CUT_SHORT])
def test_a_changed_surface_is_refused_whatever_else_is_new(new):
    plan = write_runs({"a": 10, "b": 30})
    campaign.run(plan, "out")
    write_runs({"b": new, "c": 5})
    before = snapshot(Path("out"))
    with pytest.raises(CampaignError, match=r"runs/b/surface.dat'\], the surface has changed"):
        run_quietly(plan, "out")
    assert snapshot(Path("out")) == before


def test_another_number_of_hadrons_is_refused():
    campaign.run(write_runs({"a": 10}, "hadrons = 100"), "out")
    with pytest.raises(CampaignError, match=r"count is \d+ there"):
        campaign.run(write_runs({}, "hadrons = 200"), "out")


def test_a_point_that_returns_with_other_shards_gets_a_folder_of_its_own():
    for values in [1], [1, 2], [1]:
        run_quietly(write_scan(values), "out")
    Path("plan.toml").write_text(Path(write_scan([2])).read_text().replace("= 20", "= 30"))
    assert run_quietly("plan.toml", "out").kept == 0
    reads = [point.read() for point in campaign.load("out", retired=True) if "A=2" in point.label]
    assert_array_equal(*reads)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.integers(1, 5), min_size=1, unique=True), min_size=2, max_size=4))
def test_any_history_of_scans_gives_the_numbers_of_a_fresh_folder(tmp_path_factory, history):
    home, seen = tmp_path_factory.mktemp("history"), set()
    for values in history:
        plan = write_scan(values, home / "plan.toml")
        assert run_quietly(plan, home / "out").made == 2 * len(set(values) - seen)
        seen.update(values)
    campaign.run(plan, home / "fresh")
    assert_same_numbers(home / "out", home / "fresh")
    assert {
        p.parameters["A"] for p in campaign.load(home / "out", retired=True) if p.read().size
    } == seen


def test_a_half_finished_folder_of_format_4_resumes(cli):
    """Never regenerate this folder. It has added, retired and empty points."""
    data = Path(__file__).parents[1] / "data"
    shutil.copytree(data / "campaign-v4-half", "out")
    assert run_quietly(data / "campaign-v4-half.toml", "out") == campaign.runner.Outcome(3, 3, 0)
    found = digest(*(point.read() for point in campaign.load("out")))
    assert found == "1915a155a21e5c87e04e079c6da7f324"
    assert [point.count for point in campaign.load("out", retired=True)] == [20, 20, 10, 0, 20]
    assert cli("verify out")[0] == 0


class TestStaleRuns:
    def during_a_run(self, monkeypatch, plan, interlude):
        """Run `plan`, and call `interlude` just before its first shard is made."""

        def pieces_of(*arguments):
            monkeypatch.setattr("qstat.campaign.work.pieces_of", _draws.pieces_of)
            interlude()
            return _draws.pieces_of(*arguments)

        monkeypatch.setattr("qstat.campaign.work.pieces_of", pieces_of)
        run_quietly(plan, "out")

    def test_a_run_of_the_old_plan_does_not_undo_the_new_one(self, monkeypatch):
        new = write_scan([2, 3], "new.toml")
        self.during_a_run(monkeypatch, write_scan([1, 2]), lambda: run_quietly(new, "out"))
        points = campaign.load("out", retired=True)
        assert [(p.parameters["A"], len(p.read())) for p in points] == [(2, 40), (3, 40), (1, 40)]

    def test_a_change_that_was_overwritten_is_made_again(self, monkeypatch):
        campaign.run(write_scan([1]), "out")
        old = Path("out/manifest.json").read_bytes()
        overwrite = Path("out/manifest.json").write_bytes
        self.during_a_run(monkeypatch, write_scan([2, 1]), lambda: overwrite(old))
        assert [(p.parameters["A"], len(p.read())) for p in campaign.load("out")] == [
            (2, 40),
            (1, 40),
        ]

    def test_verify_accepts_a_root_shard_that_a_stale_task_wrote_again(self, cli):
        campaign.run(write_scan(1, format="root"), "out")
        [point] = read_manifest("out").plan.points
        shards = Shards("out", point, "root")
        before = Path(shards.path(0)).read_bytes()
        shards.write(0, (rows for _, rows in _draws.pieces_of(point, point.span(0), str)), str)
        assert Path(shards.path(0)).read_bytes() != before
        assert cli("verify out")[0] == 0


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_every_step_of_a_change_loses_nothing(cli):
    """Each child is killed just before one more of the calls by which a run alters the folder."""

    def killed_at(step):
        if child := os.fork():
            return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        try:
            calls = count()

            def fatal(original, *arguments, **options):
                if next(calls) == step:
                    os.kill(os.getpid(), signal.SIGKILL)
                return original(*arguments, **options)

            for name in "replace", "link", "mkdir", "fsync", "unlink":
                setattr(os, name, partial(fatal, getattr(os, name)))
            run_quietly("plan.toml", "out")
            os._exit(0)
        finally:
            os._exit(1)

    keys = "count = 2\nshard_size = 1\nparticles = ['p']"
    campaign.run(write_runs({"b": 200, "c": 300}, keys), "start")
    old = {point.label: point.read() for point in campaign.load("start")}
    shutil.rmtree("runs/b")
    run_quietly(write_runs({"a": 100, "d": ""}, keys), "fresh")
    for step in count():
        shutil.rmtree("out", ignore_errors=True)
        shutil.copytree("start", "out")
        before = results()
        if not (status := killed_at(step)):
            break
        assert status == -signal.SIGKILL
        for _ in "after the kill", "after the next run":
            points = {point.label: point for point in campaign.load("out", retired=True)}
            for label, rows in old.items():
                assert_array_equal(points[label].read(), rows)
            assert run_quietly("plan.toml", "out").missing == 0
        assert before.items() <= results().items()
        assert_same_numbers("out", "fresh")
        assert not list(Path("out").rglob("*.part"))
    assert step > 15
    assert cli("verify out")[0] == 0


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"format_version": 4', '"format_version": 3'),
        ('"added-', '"../added-'),
        ('"count": 40', '"count": 0'),
    ],
)
def test_a_changed_folders_manifest_is_checked_too(old, new):
    for values in [1], [1, 2]:
        campaign.run(write_scan(values), "out")
    path = Path("out/manifest.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(CampaignError, match=r"is damaged: .*contradict"):
        campaign.load("out")
