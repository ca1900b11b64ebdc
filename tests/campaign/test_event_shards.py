"""Campaigns write events as `Events.write` does, and read them back."""

import gzip
import json
import os
import types
from pathlib import Path

import pyhepmc
import pytest
import xxhash
from numpy.testing import assert_array_equal

from qstat import campaign
from qstat.events import BlastWave, HadronGas, generate

TEXT = ["oscar", "oscar.gz", "hepmc", "hepmc.gz"]
JOB = """
[[job]]
name = "wave"
source = "blast_wave"
particles = ["pi+", "K-", "Delta(1232)++"]
T = 0.155
radius = {radius}
tau = 5
rho = 0.9
eta_max = 1
count = {count}
shard_size = {shard_size}
"""


def plan(folder, format, more="", radius=0.4, count=250, shard_size=100):
    job = JOB.format(radius=radius, count=count, shard_size=shard_size)
    (folder / "plan.toml").write_text(f'seed = 1\nformat = "{format}"\n{job}{more}')
    return folder / "plan.toml"


def events_of(point):
    source = BlastWave(0.155, point.parameters["radius"], 5, 0.9, 1)
    return generate(source, HadronGas(point.parameters["particles"]), point.count, rng=point.seed)


@pytest.mark.parametrize("radius", [1e-6, 0.4, 3])
@pytest.mark.parametrize("format", TEXT)
def test_shards_are_the_files_of_events_write(cli, tmp_path, monkeypatch, format, radius):
    monkeypatch.setattr("qstat.campaign.store.formats._EVENTS_AT_ONCE", 7)
    monkeypatch.setattr("qstat.events.output.sequence._PIECE", 50)
    campaign.run(plan(tmp_path, format, radius=radius), "out", workers=2)
    (point,) = campaign.load("out")
    events = events_of(point)
    assert_array_equal(point.read(), events.particles, strict=True)
    assert_array_equal(point.to_dask().compute(), events.particles, strict=True)
    assert cli("verify out")[0] == 0

    events[100:200].write("own", format)
    unpack = gzip.decompress if format.endswith(".gz") else bytes
    assert unpack(Path(point.files[1]).read_bytes()) == unpack(Path("own").read_bytes())
    manifest = json.loads(Path("out/manifest.json").read_text())
    assert manifest["format_version"] == 2
    checksums = [xxhash.xxh3_128_hexdigest(Path(file).read_bytes()) for file in point.files]
    assert manifest["points"][0]["shards"]["xxh3_128"] == checksums


def test_a_damaged_text_shard_is_found_and_made_again(cli, tmp_path):
    campaign.run(plan(tmp_path, "oscar"), "out")
    (point,) = campaign.load("out")
    shard = Path(point.files[0])
    sound = shard.read_bytes()
    shard.write_bytes(sound.replace(b" 211 ", b" 311 ", 1))
    assert cli("verify out")[0] == 1
    with pytest.raises(campaign.CampaignError, match="damaged"):
        point.read()
    assert (campaign.run("plan.toml", "out").made, shard.read_bytes()) == (1, sound)


def test_text_formats_refuse_draws(tmp_path):
    draws = '[[job]]\nname = "pions"\nparticle = "pi+"\nT = 0.15\ncount = 10\n'
    with pytest.raises(campaign.CampaignError, match="holds only events, and pions has none"):
        campaign.run(plan(tmp_path, "oscar", draws), tmp_path / "out")


@pytest.mark.parametrize("format", TEXT)
def test_the_disk_check_counts_empty_events(tmp_path, monkeypatch, format):
    disk = types.SimpleNamespace(f_bavail=4 * 10**9, f_frsize=1)
    monkeypatch.setattr(os, "statvfs", lambda _: disk)
    path = plan(tmp_path, format, radius=1e-6, count=2 * 10**9, shard_size=10**9)
    with pytest.raises(OSError, match="not enough disk space"):
        campaign.run(path, tmp_path / "out")


LEAD = 'collision = { beams = ["Pb", "Pb"], sqrt_s_nn = "2.76 TeV", n_part = [190, 180] }\n'


def test_every_shard_has_the_collision_and_the_run_resumes(tmp_path):
    campaign.run(plan(tmp_path, "hepmc", LEAD), tmp_path / "out")
    assert campaign.run(tmp_path / "plan.toml", tmp_path / "out").made == 0
    found = []
    for path in campaign.load(tmp_path / "out")[0].files:
        with pyhepmc.open(path) as file:
            found += [(e.event_number, e.beams[0].momentum.e, e.heavy_ion.Npart_targ) for e in file]
    assert found == [(number, 208 * 1380, 180) for number in range(250)]
    with pytest.raises(campaign.CampaignError, match="different plan"):
        campaign.run(plan(tmp_path, "hepmc", LEAD.replace("190", "191")), tmp_path / "out")


@pytest.mark.parametrize(
    ("format", "line", "message"),
    [
        ("root", LEAD, "no place for the collision of wave"),
        ("hepmc", 'collision = "Pb"', "collision must be a table"),
        ("hepmc", 'collision = { beams = ["Pb", "Pb"] }', "sqrt_s_nn"),
        ("hepmc", LEAD.replace("n_part", "npart"), "n_part"),
        ("hepmc", LEAD.replace('"Pb"]', '"lead"]'), "beams has 'lead'"),
    ],
)
def test_bad_collisions(tmp_path, format, line, message):
    with pytest.raises(campaign.CampaignError, match=message):
        campaign.run(plan(tmp_path, format, line), tmp_path / "out")
