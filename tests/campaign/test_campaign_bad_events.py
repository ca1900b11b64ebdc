"""Campaigns over surfaces of which some are empty, broken or too large."""

import json
import os
from pathlib import Path
from unittest.mock import Mock

import pytest

from qstat import campaign
from qstat.campaign import CampaignError
from qstat.campaign.jobs import draws as _draws
from qstat.campaign.plan import PointPlan
from qstat.campaign.reports import one_of_each_kind
from qstat.events import pipeline as _pipeline
from qstat.warnings import CampaignWarning
from tests.campaigns import CUT_SHORT, assert_same_numbers, snapshot, write_runs

pytestmark = pytest.mark.usefixtures("cli")  # which works in a temporary folder

TOO_LARGE = 'count = 2\nshard_size = 1\nknown_to = "urqmd"\ny_max = 30'


def manifest():
    return json.loads(Path("out/manifest.json").read_text())


class TestEmptySurfaces:
    @pytest.mark.parametrize("format", ["npy", "oscar", "root"])
    @pytest.mark.parametrize("keys", ["count = 3", "hadrons = 100"])
    def test_they_are_points_without_events(self, cli, format, keys):
        plan = write_runs({"a": "", "b": 30, "c": "", "d": "# T = 0.15\n\n"}, keys, format)
        with pytest.warns(CampaignWarning, match=r"runs/a/.*no events \(3 points") as caught:
            assert campaign.run(plan, "out") == campaign.runner.Outcome(1, 0, 0)
        assert len(caught) == 1
        empty, full, *others = campaign.load("out")
        for point in empty, *others:
            assert (point.count, point.files, point.failure) == (0, [], None)
            for rows in point.read(), point.to_dask().compute():
                assert (rows.shape, rows.dtype) == ((0,), full.read().dtype)
        status, out, _ = cli("verify out")
        assert (status, out.count("no events"), "4 of 4 points" in out) == (0, 3, True)
        assert manifest()["format_version"] == 4

    def test_all_may_be_empty(self, cli):
        write_runs({"a": ""})
        for command in "run plan.toml --dry-run", "run plan.toml -o out --shard 1/2", "verify out":
            assert cli(command)[0] == 0

    def test_one_that_is_filled_later_gets_its_events(self, cli):
        write_runs({"a": "", "b": 30})
        assert cli("run plan.toml -o out --prepare")[0] == 0
        write_runs({"a": 20})
        assert cli("run plan.toml -o out --shard 0/2")[0] == 0
        assert "it is complete" in cli("run plan.toml -o out --shard 1/2")[1]
        assert [point.count for point in campaign.load("out", retired=True)] == [3, 3]


class TestFailures:
    @pytest.mark.parametrize("workers", [1, 2])
    def test_the_other_points_are_finished(self, cli, workers):
        write_runs({"a": 1, "b": 2000, "c": 2, "d": 3, "e": 2500}, TOO_LARGE, "urqmd")
        status, _, err = cli(f"run plan.toml -o out --workers {workers}")
        assert (status, "2 points failed" in err, "made 6 shards" in err) == (1, True, True)
        assert [line.count("UrQMD has room") for line in err.splitlines()] == [1, 1, 0]
        entries = manifest()["points"]
        assert ["UrQMD" in entry.get("failure", "") for entry in entries] == [0, 1, 0, 0, 1]
        assert [len(entry["shards"]["rows"]) for entry in entries] == [2, 0, 2, 2, 0]
        assert manifest()["format_version"] == 3  # an older qstat sees two unfinished points

        good, bad, *_ = campaign.load("out")
        assert (good.failure, len(good.read()) > 0) == (None, True)
        with pytest.raises(CampaignError, match=r"runs/b/.* has failed: event \d has"):
            bad.read()
        status, out, _ = cli("verify out")
        assert (status, out.count("failed (event"), "3 of 5 points" in out) == (1, 2, True)

    def test_a_rerun_tries_only_the_failed_points(self, cli, monkeypatch):
        plan = write_runs({"a": 1, "b": 2000, "c": 2}, TOO_LARGE, "urqmd")
        assert cli("run plan.toml -o out")[0] == 1
        before, tried = snapshot(Path("out")), []

        def pieces_of(point, *rest):
            tried.append(point.label)
            return _draws.pieces_of(point, *rest)

        monkeypatch.setattr("qstat.campaign.work.pieces_of", pieces_of)
        with pytest.raises(CampaignError, match="made 0 shards and kept 4"):
            campaign.run(plan, "out")
        assert (tried, snapshot(Path("out"))) == (["hydro [surface='runs/b/surface.dat']"], before)

    @pytest.mark.parametrize("bad", [2000, CUT_SHORT])
    @pytest.mark.parametrize("is_removed", [False, True])
    def test_a_failed_surface_may_be_mended_or_removed(self, cli, bad, is_removed):
        plan = write_runs({"a": 1, "b": bad}, TOO_LARGE, "urqmd")
        assert cli("run plan.toml -o out")[0] == 1
        os.remove("runs/b/surface.dat") if is_removed else write_runs({"b": 2}, TOO_LARGE, "urqmd")
        assert campaign.run(plan, "out").kept == 2
        points = campaign.load("out", retired=True)
        assert [point.failure for point in points] == [None] * (2 - is_removed)
        assert cli("verify out")[0] == 0

    def test_a_passing_failure_is_forgotten(self, cli, monkeypatch):
        def pieces_of(*arguments):
            raise MemoryError

        plan = write_runs({"a": 1})
        with monkeypatch.context() as small_machine:
            small_machine.setattr("qstat.campaign.work.pieces_of", pieces_of)
            assert "out of memory" in cli("run plan.toml -o out")[2]
        assert campaign.load("out")[0].failure == "out of memory"
        assert campaign.run(plan, "out").made == 1
        assert "failure" not in manifest()["points"][0]

    def test_broken_files_are_failed_points(self, cli):
        write_runs({"a": CUT_SHORT, "b": 30, "c": CUT_SHORT, "d": 1e12})
        for command in "--dry-run", "--prepare":
            status, _, err = cli(f"run plan.toml -o out {command}")
            assert (status, "warning: 3 points failed" in err) == (0, True)
        assert cli("run plan.toml -o out --shard 1/2")[0] == 0
        for command in "--shard 0/2", "":
            status, _, err = cli(f"run plan.toml -o out {command}")
            assert (status, err.count("cannot read"), "an event would" in err) == (1, 2, True)
        broken, good, *_ = campaign.load("out")
        assert len(good.read()) > 0
        with pytest.raises(CampaignError, match="has failed: cannot read"):
            broken.to_dask()
        assert "1 of 4 points are sound" in cli("verify out")[1]

    def test_every_task_of_an_array_records_its_own_failures(self, cli):
        write_runs(
            {"a": 2000, "b": 1, "c": 2100}, TOO_LARGE.replace("count = 2", "count = 1"), "urqmd"
        )
        assert [cli(f"run plan.toml -o out --shard {i}/3")[0] for i in range(3)] == [1, 0, 1]
        assert [bool(point.failure) for point in campaign.load("out")] == [True, False, True]


class TestFaultsOfTheCampaignFile:
    @pytest.mark.parametrize(
        ("keys", "message"),
        [
            ('count = 1\nsurface_format = "vhlle"', "cannot read .* as vhlle"),
            ('count = 1\nsurface_format = ["osu-hydro", "vhlle"]', "cannot read .* as vhlle"),
            ("hadrons = -1", "hadrons=-1.0 must be positive"),
            ("count = 1\n[[job]]\nname = 'b'\nA = -1\nstatistics = 0\ncount = 1", "job 'b'"),
        ],
    )
    def test_they_stop_everything(self, keys, message):
        with pytest.raises(CampaignError, match=message):
            campaign.run(write_runs({"a": "", "b": 30, "c": 20}, keys), "out", workers=2)
        assert not os.path.exists("out")

    def test_they_are_found_without_reading_every_surface(self, monkeypatch):
        plan = write_runs({f"{i}": i for i in range(1, 60)}, 'count = 1\nsurface_format = "vhlle"')
        read, original = [], _draws.read_files
        monkeypatch.setattr(
            _draws, "read_files", lambda *a, **k: read.append(a) or original(*a, **k)
        )
        with pytest.raises(CampaignError, match="as vhlle"):
            campaign.run(plan, "out")
        assert len(read) == 20

    def test_a_file_that_changes_during_planning(self, monkeypatch):
        def read_files(*arguments, original=_draws.read_files, **options):
            write_runs({"a": 300})
            return original(*arguments, **options)

        plan = write_runs({"a": 30})
        monkeypatch.setattr(_draws, "read_files", read_files)
        with pytest.raises(CampaignError, match="changed while the campaign was starting"):
            campaign.run(plan, "out")
        assert not os.path.exists("out")


class TestSetUps:
    @pytest.fixture
    def counts(self, monkeypatch):
        """The numbers of emitters made and of surfaces read, in that order."""
        spies = []
        for module, name in (_pipeline, "_new_emitter"), (_draws, "read_files"):
            spies.append(Mock(wraps=getattr(module, name)))
            monkeypatch.setattr(module, name, spies[-1])
        _draws._reading.cache_clear()
        return lambda: [len(spy.call_args_list) for spy in spies]

    @pytest.mark.parametrize("workers", [1, 3])
    def test_nothing_is_set_up_twice_and_a_rerun_sets_up_nothing(self, counts, workers):
        plan = write_runs(
            {name: 10 + ord(name) for name in "abcde"}, "hadrons = 900\nshard_size = 2"
        )
        assert campaign.run(plan, "out", workers=workers).made > 10
        assert counts() == [5, 5]
        before = snapshot(Path("out"))
        assert campaign.run(plan, "out", workers=workers).made == 0
        assert (counts(), snapshot(Path("out"))) == ([5, 5], before)

    def test_beyond_the_limit_of_memory_the_events_are_the_same(self, counts, monkeypatch):
        plan = write_runs({"a": 10, "b": 20, "c": 30})
        campaign.run(plan, "kept")
        monkeypatch.setattr("qstat.campaign.planner._MOST_KEPT_BYTES", 1.5e6)
        campaign.run(plan, "out")
        assert counts()[0] == 3 + 5
        assert_same_numbers("kept", "out")


def test_warnings_of_one_class_with_different_causes_stay_apart():
    texts = ["'a.dat': 12 cells' T is 1e-3", "'b': 3 cells' T is 0.5", "'b': mu_B is not used"]
    points = [
        PointPlan(
            "a", f"p{i}", f"{i}", "events", {}, 1, 1, i, warnings=(("ArgumentWarning", text),)
        )
        for i, text in enumerate(texts)
    ]
    assert list(map(str, one_of_each_kind(points))) == [
        f"p0: {texts[0]} (2 points have such a warning)",
        f"p2: {texts[2]}",
    ]
