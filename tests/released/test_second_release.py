"""What the release 2840644 stored still opens, and its seeds give the same numbers.

That release made the files and the digests. Never regenerate them.
"""

import json
import pickle
import shutil

import numpy as np
import pytest
from campaigns import snapshot
from digests import digest
from oracle import DATA

from qstat import campaign
from qstat.events import BlastWave, Collision, Events, HadronGas, Surface, generate, yields

pytestmark = pytest.mark.filterwarnings("ignore:.*(viscous|energy density):UserWarning")

EVERY_SWITCH = {
    "decays": True,
    "widths": True,
    "stable": [333],
    "viscosity": "linear",
    "shear": True,
    "bulk": False,
    "conserve": {"B": "mean", "S": 1},
}
SHAPE = {"radius": 4, "tau": 4, "n": 0.75, "a": 0.875, "rho2": 0.125, "mu_B": 0.125}
WAVES = {
    "plain": BlastWave(0.15625, rho=0.75, eta_max=0.5, **SHAPE),
    "cooled": BlastWave(0.125, T_chem=0.15625, beta=0.75, y_max=0.5, **SHAPE),
}
SWITCHES = {
    "none": {},
    "decays": {"decays": True},
    "stable": {"decays": True, "stable": [221, 311]},
    "widths": {"widths": True},
    "mean": {"conserve": "mean"},
    "some totals": {"conserve": {"S": -1}, "widths": True, "decays": True},
    "ptb": {"viscosity": "ptb"},
    "ptb shear": {"viscosity": "ptb", "bulk": False},
    "ptb bulk": {"viscosity": "ptb", "shear": False, "widths": True},
    "linear": {"viscosity": "linear"},
    "linear bulk": {"viscosity": "linear", "shear": False},
    "all": EVERY_SWITCH,
}
PINNED = json.loads((DATA / "switches-v2.json").read_text())


def load(name):
    return pickle.loads((DATA / f"{name}-v2.pickle").read_bytes())


def source_named(name):
    return WAVES.get(name) or load("surfaces")[name]


@pytest.mark.parametrize("case", PINNED)
def test_each_switch_on_each_kind_of_source(on_every_path, case):
    name, switches = case.split(": ")
    source, gas, switches = source_named(name), HadronGas.standard(), SWITCHES[switches]
    found = on_every_path(lambda: digest(generate(source, gas, 20, rng=5, **switches).particles))
    assert set(found) == {PINNED[case]["digest"]}
    means = yields(source, gas, **switches)
    assert [means[211], means[-3122]] == pytest.approx(PINNED[case]["yields"], rel=1e-9)


@pytest.mark.parametrize(
    ("name", "kept", "made", "expected"),
    [
        (
            "half",
            5,
            5,
            [
                "b2cd8212c8dda9ed7426ddc9dc4aa0a8",
                "5302830110014f17fdf2eddb2c51e1a5",
                "913275c055b4ce6c7b6c45e549e6ffd3",
            ],
        ),
        ("oscar", 3, 2, ["937667130a2915408f5ebc2b0da80378", "ebc2f04c206479ef6bb10aff8114673e"]),
        ("hepmc", 2, 0, ["3dcda9cfb3aa4702e61928cc9631c3a6"]),
    ],
)
def test_a_campaign_resumes(cli, tmp_path, name, kept, made, expected):
    out = shutil.copytree(DATA / f"campaign-v2-{name}", tmp_path / "out")
    shards = {path: state for path, state in snapshot(out).items() if path[0].isdigit()}
    outcome = campaign.run(DATA / f"campaign-v2-{name}.toml", out)
    assert (outcome.kept, outcome.made, outcome.missing) == (kept, made, 0)
    assert shards.items() <= snapshot(out).items()
    assert [digest(point.read()) for point in campaign.load(out)] == expected
    assert cli("verify out")[0] == 0
    assert '"format_version": 2,' in (out / "manifest.json").read_text()


def test_a_lost_shard_is_made_again_although_its_header_names_another_version(cli, tmp_path):
    out = shutil.copytree(DATA / "campaign-v2-hepmc", tmp_path / "out")
    before = campaign.load(out)[0].read()
    (out / "00000-wave" / "000000.hepmc.gz").unlink()
    assert campaign.run(DATA / "campaign-v2-hepmc.toml", out).made == 1
    assert campaign.load(out)[0].read().tobytes() == before.tobytes()
    assert cli("verify out")[0] == 0


def test_a_read_gas():
    old, new = load("gas"), HadronGas.read(DATA / "campaign-v2-table.dat", "iss").without([223])
    assert list(old) == list(new)
    source = source_named("milne")
    for gas in old, new:
        assert (
            digest(generate(source, gas, 50, rng=1, **EVERY_SWITCH).particles)
            == "ba8221e6cb5ac0d5ecc4c3fca55151a4"
        )


@pytest.mark.parametrize("again", [False, True], ids=["as stored", "pickled again"])
def test_events(again):
    events = pickle.loads(pickle.dumps(load("events"))) if again else load("events")
    assert all(isinstance(each, Events) for each in events.values())
    assert {name: digest(each.particles) for name, each in events.items()} == {
        "every switch": "dffb966a8085e07f9b200b44acf4d612",
        "kept": "e46f81c45a49ac537eb9f8f0ae8f7c4e",
        "wave": "76f0530c6d3f12fdb92a3d261f9d0d06",
        "ideal": "75948a166e129ffcbc6ef84c55e411bc",
    }
    assert set(events["kept"][1]["t"]) == {99}


def test_other_objects(monkeypatch):
    monkeypatch.chdir(DATA)
    old = load("others")
    assert old["collision"] == Collision((2212, 2212), 200, centrality=5)
    assert old["wave"] == WAVES["cooled"]
    assert old["functions"] == [generate, yields, campaign.run, campaign.load]
    assert (old["outcome"].made, type(old["error"])) == (2, campaign.CampaignError)
    assert np.array_equal(old["point"].read(), campaign.load("campaign-v2-hepmc")[0].read())
    assert all(isinstance(surface, Surface) for surface in load("surfaces").values())
