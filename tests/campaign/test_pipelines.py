"""Campaigns and commands that feed an afterburner."""

import json
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qstat import campaign
from qstat.events import HadronGas, Surface, generate
from qstat.warnings import LargeStressWarning

GAS = HadronGas.standard()
JOB = """
[[job]]
name = "hydro"
source = "surface"
surface = "runs/*/surface.dat"
gas = "standard"
"""


def write_plan(folder, keys, format="npy", job=JOB, bulk=-0.002):
    for name, volume in {"b": 60, "a10": 30, "a9": 45}.items():
        (folder / "runs" / name).mkdir(parents=True, exist_ok=True)
        row = f"5 0 0 {volume} 0 0 0 0" + " 0" * 7 + f" {bulk}"
        (folder / "runs" / name / "surface.dat").write_text(f"# T = 0.15\n{row}\n")
    (folder / "plan.toml").write_text(f'seed = 1\nformat = "{format}"\n{job}{keys}\n')
    return folder / "plan.toml"


def version_of(folder):
    return json.loads((folder / "manifest.json").read_text())["format_version"]


@pytest.mark.parametrize("format", ["urqmd", "oscar1997", "smash"])
def test_a_campaign_makes_the_files_of_generate(cli, tmp_path, format):
    reader = format.replace("oscar1997", "urqmd")
    keys = f'known_to = "{reader}"\nhadrons = 2e4\nviscosity = "grad"\nwidths = true'
    campaign.run(write_plan(tmp_path, keys, format), tmp_path / "out")
    for point, name in zip(campaign.load(tmp_path / "out"), ["a10", "a9", "b"], strict=True):
        assert point.label == f"hydro [surface='runs/{name}/surface.dat']"
        surface = Surface.read(tmp_path / "runs" / name / "surface.dat")
        events = generate(
            surface,
            GAS.known_to(reader),
            hadrons=2e4,
            rng=point.seed,
            viscosity="grad",
            widths=True,
        )
        events.write(tmp_path / "own", format=format)
        [file] = point.files
        with open(file, "rb") as shard:
            assert shard.read() == (tmp_path / "own").read_bytes()
        rows, made = point.read(), events.particles
        assert point.count == len(events)
        for field in "event", "charge", "t", "z", "E", "px":
            assert_array_equal(rows[field], made[field])
        assert_allclose(rows["mass"], made["mass"], rtol=1e-9)
    assert cli("verify out")[0] == 0
    assert version_of(tmp_path / "out") == 3


@pytest.mark.parametrize(
    ("keys", "version"),
    [
        ('hadrons = 9\nviscosity = "linear"', 2),
        ('count = 1\nviscosity = "grad"', 3),
        ('count = 1\nviscosity = "ptb"\nknown_to = "smash"', 3),
    ],
)
def test_only_what_the_second_release_lacks_needs_version_3(tmp_path, keys, version):
    campaign.run(write_plan(tmp_path, keys), tmp_path / "out")
    assert version_of(tmp_path / "out") == version


@pytest.mark.parametrize(
    ("keys", "format", "message"),
    [
        ("count = 1", "urqmd", r"a10/surface.dat'\]: UrQMD does not know .* known_to = "),
        ('count = 1\nknown_to = "smash"\ndecays = true', "smash", "SMASH runs the decays itself"),
        ('count = 200000\nknown_to = "urqmd"\nshard_size = 1e6', "urqmd", "a shard_size"),
        ("count = 1\nhadrons = 5", "npy", "either count or hadrons"),
        ("hadrons = -5", "npy", "positive and finite"),
        ('count = 1\nknown_to = "jam"', "npy", "known_to='jam' must be one of"),
    ],
)
def test_a_faulty_plan_writes_nothing(tmp_path, keys, format, message):
    with pytest.raises(campaign.CampaignError, match=message):
        campaign.run(write_plan(tmp_path, keys, format, bulk=0), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_event_that_is_refused_names_its_point(tmp_path):
    job = JOB.replace("runs/*", "runs/b")
    plan = write_plan(tmp_path, 'count = 1\nknown_to = "urqmd"\ny_max = 30', "urqmd", job, 0)
    (tmp_path / "runs/b/surface.dat").write_text("# T = 0.15\n5 0 0 2000 0 0" + " 0" * 10)
    with pytest.raises(campaign.CampaignError, match=r"^hydro: event 0 has \d+ hadrons"):
        campaign.run(plan, tmp_path / "out")
    assert not list((tmp_path / "out" / "00000-hydro").iterdir())


class TestPatterns:
    def points(self, folder, surface):
        job = JOB.replace('"runs/*/surface.dat"', surface)
        campaign.run(write_plan(folder, "count = 1", job=job, bulk=0), folder / "out")
        return campaign.load(folder / "out")

    def test_one_equals_its_list(self, tmp_path):
        names = [f"runs/{name}/surface.dat" for name in ("a10", "a9", "b")]
        listed = self.points(tmp_path, json.dumps(names))
        for pattern in '"runs/**/*.dat"', '["runs/a*/surface.dat", "runs/b/surface.dat"]':
            assert [p.seed for p in self.points(tmp_path, pattern)] == [p.seed for p in listed]

    def test_in_an_inner_list_it_makes_one_surface(self, tmp_path):
        [point] = self.points(tmp_path, '[["runs/a*/surface.dat"]]')
        assert len(point.parameters["surface"]) == 2

    def test_a_file_may_have_brackets_in_its_name(self, tmp_path):
        (tmp_path / "run[1].dat").write_text("# T = 0.15\n5 0 0 9 0 0" + " 0" * 10)
        assert [point.label for point in self.points(tmp_path, '"run[1].dat"')] == ["hydro"]

    def test_one_must_match(self, tmp_path):
        with pytest.raises(campaign.CampaignError, match=r"'runs/\*' matches no file"):
            self.points(tmp_path, '"runs/*"')

    def test_a_file_that_turns_up_later_is_noticed_by_every_share(self, tmp_path):
        plan = write_plan(tmp_path, "count = 1", bulk=0)
        campaign.run(plan, tmp_path / "out", shard=(0, 2))
        (tmp_path / "runs" / "c").mkdir()
        (tmp_path / "runs/c/surface.dat").write_text("# T = 0.15\n5 0 0 9 0 0" + " 0" * 10)
        assert campaign.run(plan, tmp_path / "out", shard=(1, 2)).missing == 0
        assert [len(point.files) for point in campaign.load(tmp_path / "out")] == [1, 1, 1, 1]


def test_each_kind_of_warning_is_given_once_with_a_count(cli, tmp_path):
    plan = write_plan(tmp_path, 'hadrons = 100\nviscosity = "ptb"\nshard_size = 1', bulk=-1)
    start = "hydro [surface='runs/a10/surface.dat']: the viscous stress exceeds"
    for _ in "the first run", "a rerun":
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            campaign.run(plan, tmp_path / "out", workers=2)
        [warning] = caught
        assert warning.category is LargeStressWarning
        assert str(warning.message).startswith(start)
        assert str(warning.message).endswith("(3 points have such a warning)")
    [line] = cli("verify out")[2].splitlines()
    assert start in line
    points = json.loads((tmp_path / "out/manifest.json").read_text())["points"]
    assert [point["warnings"][0][0] for point in points] == ["LargeStressWarning"] * 3


class TestCommand:
    LINE = "events --surface runs/b/surface.dat --gas standard --viscosity grad --seed 3"

    def test_it_makes_the_file_of_generate(self, cli, tmp_path):
        write_plan(tmp_path, "")
        status, out, _ = cli(
            f"{self.LINE} --known-to UrQMD --hadrons 1e3 -o in.dat --output-format urqmd"
        )
        surface = Surface.read("runs/b/surface.dat")
        events = generate(surface, GAS.known_to("urqmd"), hadrons=1e3, rng=3, viscosity="grad")
        events.write("own.urqmd")
        assert (status, out.split()[0]) == (0, str(len(events)))
        assert np.array_equal(np.fromfile("in.dat", "u1"), np.fromfile("own.urqmd", "u1"))

    @pytest.mark.parametrize(
        ("more", "message"),
        [
            ("-o in.dat --output-format smash", "--known-to smash"),
            ("-o in.dat", "--output-format"),
            ("-o in.dat --output-format jam", "format='jam' must be one of"),
            ("--output-format smash", "--output-format needs --output"),
            ("-n 5 --hadrons 100", "not allowed with"),
        ],
    )
    def test_faults(self, cli, tmp_path, more, message):
        write_plan(tmp_path, "")
        status, _, errors = cli(f"{self.LINE} {more}")
        assert status
        assert message in errors
        assert not (tmp_path / "in.dat").exists()
