"""Surfaces in campaigns: every option of `Surface.read`, and the format version that it needs."""

import gzip
import json

import numpy as np
import pytest
from hydro_files import FLAT, FULL, as_text, in_cartesian_positions, write
from numpy.testing import assert_array_equal

from qstat import campaign
from qstat.events import HadronGas, Surface, generate

MUSIC, OSU = FULL.music(), as_text(FLAT.osu())
XSCAPE = FULL.music(36).astype("<f4").tobytes()


def changed(rows, column, value, row=slice(None)):
    rows = rows.copy()
    rows[row, column] = value
    return rows


def with_u_eta(rows):
    return changed(changed(rows, 11, 0.01), 8, np.hypot(rows[:, 8], 0.01))


def plan(folder, surface, particles=("pi+",), **keys):
    job = {"name": "a", "source": "surface", "surface": surface, "count": 20, **keys}
    lines = [f"{key} = {json.dumps(value)}" for key, value in job.items()]
    text = "\n".join(["seed = 1", "[[job]]", f"particles = {list(particles)}", *lines])
    return write(folder / "plan.toml", text)


def version(folder):
    return json.loads((folder / "manifest.json").read_text())["format_version"]


CASES = {
    "as ever": (1, [MUSIC], "music", {}),
    "binary": (1, [FULL.music(72).astype("<f4").tobytes()], "music", {}),
    "a comment": (1, ["# T = 0.15 GeV\n# T = temperature\n" + OSU], "osu-hydro", {}),
    "defaults": (1, [MUSIC], "music", {"contravariant": False, "bad_cells": "error"}),
    "no format": (2, [MUSIC], None, {}),
    "a list": (2, [MUSIC[:5], "", MUSIC[5:], ""], "music", {}),
    "36 floats": (2, [XSCAPE], "music", {}),
    "gzip": (2, [gzip.compress(OSU.encode())], "osu-hydro", {"T": 0.15}),
    "commas": (2, [OSU.replace(" ", ",")], "osu-hydro", {"T": 0.15}),
    "a title": (2, ["a title\n" + OSU], "osu-hydro", {"T": 0.15}),
    "MeV": (2, ["# T = 150 MeV\n" + OSU], "osu-hydro", {}),
    "u^eta": (2, [with_u_eta(FLAT.music())], "music", {"y_max": 0.5}),
    "contravariant": (2, [OSU], "osu-hydro", {"T": 0.15, "contravariant": True}),
    "cartesian": (2, [in_cartesian_positions(FULL.vhlle())], "vhlle", {"coordinates": "cartesian"}),
    "skip": (2, [changed(MUSIC, 13, 0, 4)], "music", {"bad_cells": "skip"}),
}


@pytest.mark.filterwarnings("ignore:.*skipped 1 bad cell")
@pytest.mark.parametrize(("needed", "contents", "format", "options"), CASES.values(), ids=CASES)
def test_every_option(cli, tmp_path, needed, contents, format, options):
    paths = [write(tmp_path / f"{i}.dat", data) for i, data in enumerate(contents)]
    keys = options | ({"surface_format": format} if format else {})
    campaign.run(plan(tmp_path, [[path.name for path in paths]], **keys), "out")
    (point,) = campaign.load("out")
    events = generate(Surface.read(paths, format, **options), HadronGas([211]), 20, rng=point.seed)
    assert_array_equal(point.read(), events.particles)
    assert version(tmp_path / "out") == needed
    assert cli("verify out")[0] == 0


def test_a_flat_list_is_a_scan_and_equal_plans_have_equal_seeds(tmp_path):
    write(tmp_path / "a", MUSIC), write(tmp_path / "b", MUSIC[:9])
    campaign.run(plan(tmp_path, ["a", "b"], surface_format="music"), tmp_path / "one")
    campaign.run(plan(tmp_path, [["a"], "b"], bad_cells="error"), tmp_path / "other")
    one, other = ([p.seed for p in campaign.load(tmp_path / name)] for name in ("one", "other"))
    assert len(one) == 2
    assert one == other


def test_shards_of_a_misread_file_are_not_mixed_with_right_ones(tmp_path, monkeypatch):
    write(tmp_path / "a", XSCAPE)
    path = plan(tmp_path, "a", surface_format="music")
    with monkeypatch.context() as first_release:
        first_release.setattr(
            "qstat.campaign.jobs.sources.needs_later_reader", lambda **traits: False
        )
        first_release.setattr("qstat.campaign.planner.__version__", "0.1.0")
        campaign.run(path, tmp_path / "out")
    with pytest.raises(campaign.CampaignError, match="an older qstat misread the surface file"):
        campaign.run(path, tmp_path / "out")


def test_verify_leaves_out_the_cells_that_the_run_did(cli, tmp_path):
    write(tmp_path / "a", changed(FULL.vhlle(), 13, 0.99, np.s_[:12]))
    plan(tmp_path, "a", ["p", "deuteron"], bad_cells="skip")
    status, _, err = cli("run plan.toml --out out")
    assert (status, err.count("skipped 12 bad cells")) == (0, 1)
    assert cli("verify out")[0] == 0


@pytest.mark.parametrize(
    ("surface", "keys", "message"),
    [
        ([[]], {}, "empty list of files"),
        ([["a", "absent"]], {}, "there is no file"),
        ([["a", ["a"]]], {}, "must be a text"),
        ("a", {"contravariant": "yes"}, "must be True or False"),
        ("a", {"bad_cells": True}, "bad_cells=True"),
        ("a", {"coordinates": "polar"}, "coordinates='polar'"),
    ],
)
def test_faults(tmp_path, surface, keys, message):
    write(tmp_path / "a", MUSIC)
    with pytest.raises(campaign.CampaignError, match=message):
        campaign.run(plan(tmp_path, surface, **keys), tmp_path / "out")
