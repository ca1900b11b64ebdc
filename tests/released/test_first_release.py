"""What the release 67283e7 stored still opens, and goes on with the same numbers.

That release made the files and the digests. Never regenerate them.
"""

import pickle
import shutil

import pytest
from campaigns import snapshot
from digests import digest
from numpy.testing import assert_array_equal
from oracle import DATA

from qstat import Sampler, Table, campaign, species
from qstat.events import BlastWave, HadronGas, generate


def load(name):
    return pickle.loads((DATA / f"{name}-v1.pickle").read_bytes())


@pytest.fixture
def released_gas(monkeypatch):
    """The default gas as `particle` 1.1.0 gave it, in place of the installed PDG tables."""
    by_code = {hadron.pdg: hadron for hadron in load("events")["lazy"]._gas}
    monkeypatch.setattr(species, "_species", by_code.__getitem__)
    monkeypatch.setattr("qstat.events.gas.hadron_gas._light_and_strange", lambda: list(by_code))
    return HadronGas()


def test_a_half_finished_campaign_resumes(released_gas, cli, tmp_path):
    out = shutil.copytree(DATA / "campaign-v1-half", tmp_path / "out")
    shards = {name: state for name, state in snapshot(out).items() if name.endswith(".npy")}
    outcome = campaign.run(DATA / "campaign-v1-half.toml", out)
    assert (outcome.made, outcome.kept, outcome.missing) == (4, 4, 0)
    assert shards.items() <= snapshot(out).items()
    assert [digest(point.read()) for point in campaign.load(out)] == [
        "db3139507a88f86a53751bc141071edc",
        "59f2458773d97eefc485d9f547dd046d",
    ]
    assert cli("verify out")[0] == 0
    assert '"format_version": 1,' in (out / "manifest.json").read_text()


def test_a_distribution():
    old = load("distribution")
    assert repr(old) == repr(
        Sampler.from_physical(0.138, 0.155, 0.1, statistics="bose", weight="energy").distribution
    )
    assert (old.cdf(0.5), old.mean()) == pytest.approx((0.4621587454192, 0.580132120011), rel=1e-11)


def test_a_table():
    tables = load("table"), Table.precompute([0.5, 1.5], [0, 0.5], statistics="bose")
    old, new = (Sampler(0.9, 0.2, statistics="bose", table=table, rng=1) for table in tables)
    assert old.envelope_source == "table"
    assert_array_equal(old.sample(1000), new.sample(1000))


@pytest.mark.parametrize("pickled", [True, False])
def test_a_blast_wave(released_gas, on_every_path, pickled):
    new = BlastWave(0.155, 2, 3, 0.9, 1, n=0.75, a=0.875, rho2=0.125, mu_B=0.25, mu_S=0.0625)
    source = load("blast-wave") if pickled else new
    assert (source, repr(source), hash(source)) == (new, repr(new), hash(new))
    found = on_every_path(lambda: digest(generate(source, released_gas, 300, rng=3).particles))
    assert set(found) == {"e01a6261b8fa128bb9a9ab27d5d27e69"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cartesian", "fd839460de44507005d74bf19c612a84"),
        ("boost-invariant", "400ed22936b32fe093195074db29106a"),
        ("milne", "f7393f503b15f35a51a1e5bec57e5dc3"),
    ],
)
def test_a_surface(released_gas, on_every_path, name, expected):
    source = load("surfaces")[name]
    assert (len(source), source.boost_invariant) == (12, name == "boost-invariant")
    found = on_every_path(lambda: digest(generate(source, released_gas, 300, rng=3).particles))
    assert set(found) == {expected}


@pytest.mark.parametrize("again", [False, True], ids=["as stored", "pickled again"])
def test_events(again):
    events = pickle.loads(pickle.dumps(load("events"))) if again else load("events")
    assert (len(events["lazy"]), events["lazy"][0]["event"][0]) == (50, 7)
    assert digest(events["lazy"].particles) == "7a5caaa87dd29d4720c9f14587d1a0a0"
    assert digest(events["kept"].particles) == "29b34e16e32996c35bf9382830bb971d"
    assert set(events["kept"][2]["t"]) == {99}
