"""Running, resuming, verifying and reading campaigns on one machine."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import uproot
import xxhash
from campaigns import (
    LONG,
    OTHERS,
    PIONS,
    assert_same_numbers,
    snapshot,
    start,
    wait_for,
    write_plan,
)
from numpy.testing import assert_array_equal
from oracle import DATA

import qstat
from qstat import Sampler, campaign
from qstat.campaign import CampaignError
from qstat.campaign.jobs import draws as _draws
from qstat.events import BlastWave, HadronGas, generate

FORMATS = ["npy", "hdf5", "root"]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    campaign.run(write_plan(folder), folder / "out")
    return folder / "out"


@pytest.fixture
def done(reference, tmp_path):
    """A copy of the finished campaign, beside its plan."""
    write_plan(tmp_path)
    return Path(shutil.copytree(reference, tmp_path / "out"))


def test_the_numbers_are_those_of_the_python_interface(reference):
    _, pions, drift, cold, wave, hydro = campaign.load(reference)
    assert (pions.name, pions.parameters["T"], pions.units) == ("pions", 0.155, {"energy": "GeV"})
    sampler = Sampler.from_particle(
        "pi+", 0.155, table=reference.parent / "pions.npz", rng=pions.seed
    )
    assert_array_equal(pions.read(), sampler.sample(25_000))
    sampler = Sampler(2, 1.5, statistics="fermi", rng=drift.seed)
    assert_array_equal(drift.read(), sampler.four_momenta(15_000, velocity=(0.3, -0.4, 0.5)))
    assert_array_equal(
        cold.read(),
        Sampler.from_physical(1e9, 1, statistics=0, rng=cold.seed).kinetic_energies(9000),
    )
    events = generate(BlastWave(0.155, 3, 5, 0.9, 1), HadronGas([211, 2212]), 250, rng=wave.seed)
    assert_array_equal(wave.read(), events.particles)
    assert (len(wave.files), len(hydro.files) > 1) == (3, True)


def test_the_manifest_records_everything(reference):
    manifest = json.loads((reference / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["seed"]) == (1, 42)
    assert (manifest["qstat_version"], manifest["stream_version"]) == (
        qstat.__version__,
        qstat.STREAM_VERSION,
    )
    table = hashlib.sha256((reference.parent / "pions.npz").read_bytes()).hexdigest()
    assert manifest["points"][0]["parameters"]["table"] == table
    for entry, point in zip(manifest["points"], campaign.load(reference), strict=True):
        assert entry["shards"]["xxh3_128"] == [
            xxhash.xxh3_128_hexdigest(Path(f).read_bytes()) for f in point.files
        ]
        assert entry["shards"]["rows"] == [len(np.load(file)) for file in point.files]


@pytest.mark.parametrize("format", FORMATS)
def test_formats_workers_and_shard_sizes_change_no_number(cli, reference, tmp_path, format):
    write_plan(tmp_path, format=format, shard_size=7001)
    assert cli("run plan.toml --out out --workers 3")[0] == cli("verify out")[0] == 0
    assert_same_numbers("out", reference)
    points = campaign.load("out")
    for point in points:
        assert_array_equal(point.to_dask().compute(), point.read())
    first = points[2].files[0]
    if format == "hdf5":
        with h5py.File(first) as file:
            assert_array_equal(file["four_momentum"], points[2].read()[:7001])
    if format == "root":
        with uproot.open(first) as file:
            assert_array_equal(
                file["four_momentum"]["pz"].array(library="np"), points[2].read()[:7001, 3]
            )


@pytest.mark.parametrize("format", FORMATS)
def test_shards_without_any_hadron(tmp_path, format):
    jobs = OTHERS[OTHERS.index('[[job]]\nname = "wave"') :].replace("radius = 3", "radius = 1e-6")
    campaign.run(write_plan(tmp_path, jobs, format), tmp_path / "out")
    point = campaign.load(tmp_path / "out")[0]
    assert (point.count, len(point.read()), len(point.to_dask().compute())) == (250, 0, 0)


@pytest.mark.parametrize("first", [0, 1])
def test_a_job_array(cli, reference, tmp_path, first):
    write_plan(tmp_path)
    outputs = [cli(f"run plan.toml --out out --shard {i}/4")[1] for i in range(first, first + 4)]
    assert all("kept 0" in out for out in outputs)
    assert ["complete" in out for out in outputs] == [False, False, False, True]
    assert (tmp_path / "out" / "manifest.json").read_text() == (
        reference / "manifest.json"
    ).read_text()
    assert_same_numbers("out", reference)


def test_streams_are_independent_and_other_jobs_change_nothing(reference, tmp_path):
    twin = PIONS.replace('"pions"', '"twin"')
    longer_scan = PIONS.replace('["120 MeV", ', "[0.1, 0.12, ")
    campaign.run(write_plan(tmp_path, twin + longer_scan), tmp_path / "out")
    draws = [point.read() for point in campaign.load(tmp_path / "out")]
    assert_array_equal(draws[3:], [point.read() for point in campaign.load(reference)[:2]])
    shards = np.reshape(np.array(draws)[:, :20_000], (10, 10_000))
    assert np.abs(np.corrcoef(shards) - np.eye(10)).max() < 0.045


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("harm", "word"),
    [
        (Path.unlink, "missing"),
        (flip_a_bit, "damaged"),
        (lambda path: os.truncate(path, 1000), "damaged"),
        (lambda path: shutil.copy(path.with_name("000000.npy"), path), "damaged"),
    ],
)
def test_only_a_harmed_shard_is_redone(cli, done, reference, harm, word):
    harm(done / "00001-pions" / "000001.npy")
    status, out, _ = cli("verify out")
    assert (status, f"1 of 3 shards {word} (000001.npy)" in out) == (1, True)
    points = campaign.load(done)
    assert len(points[0].read()) == 25_000
    for read in (points[1].read, lambda: points[1].to_dask().compute()):
        with pytest.raises(CampaignError, match=r"000001\.npy"):
            read()

    before = snapshot(done)
    assert "made 1 shards" in cli("run plan.toml --out out")[1]
    assert {name for name, state in snapshot(done).items() if before.get(name) != state} == {
        "00001-pions/000001.npy"
    }
    assert cli("verify out")[0] == 0
    assert_same_numbers(done, reference)


def test_a_copy_without_hidden_files_is_whole(cli, done):
    for receipt in done.glob("*/.*"):
        receipt.unlink()
    assert cli("verify out")[0] == 0
    assert "made 0 shards" in cli("run plan.toml --out out")[1]


def test_harm_to_an_input_or_a_recorded_checksum_is_found_and_mended(cli, done):
    manifest = json.loads((done / "manifest.json").read_text())
    manifest["points"][0]["shards"]["xxh3_128"][0] = "0" * 32
    harms = [lambda path=path: flip_a_bit(path) for path in (done / "inputs").iterdir()]
    for harm in [*harms, lambda: (done / "manifest.json").write_text(json.dumps(manifest))]:
        harm()
        assert cli("verify out")[0] == 1
        assert "made 0 shards" in cli("run plan.toml --out out")[1]
        assert cli("verify out")[0] == 0


def test_verify_exposes_a_wrong_law_under_right_checksums(cli, tmp_path, monkeypatch):
    def spoiled(point, span, locate, pieces=_draws.pieces_of):
        for size, rows in pieces(point, span, locate):
            if point.quantity == "four_momentum":
                yield size, rows[::-1] * [1, -1, 1, 1]
            else:
                yield size, rows[len(rows) // 4 :] if point.quantity == "events" else 1.05 * rows

    monkeypatch.setattr("qstat.campaign.work.pieces_of", spoiled)
    campaign.run(write_plan(tmp_path, (PIONS + OTHERS).replace("9000", "90000")), "out")
    status, out, _ = cli("verify out")
    assert (status, out.count("complete; DOES NOT FIT")) == (1, 6)


def test_many_points_raise_no_false_alarm(cli, tmp_path):
    masses = np.geomspace(0.1, 10, 300).tolist()
    scan = f"[[job]]\nname = 'j'\nA = {masses}\nstatistics = 1\ncount = 2000"
    campaign.run(write_plan(tmp_path, scan), "out")
    status, out, _ = cli("verify out")
    assert (status, out.splitlines()[-1]) == (0, "300 of 300 points are sound")


class TestForeignFolders:
    @pytest.mark.parametrize(
        ("old", "new", "message"),
        [
            ("seed = 42", "seed = 43", "seed is 42 there and 43 here"),
            ('"npy"', '"hdf5"', "format is 'npy' there"),
            ('"pi+"', '"K+"', "particle is 'pi+' there and 'K+' here"),
            ("M = 1.5", "M = 1.5000000000000002", "M is 1.5 there"),
            ("count = 9000", "count = 9001", "count is 9000 there"),
            ("shard_size = 100\n", "shard_size = 50\n", "shard_size is 100 there"),
            ("count = 2.5e4", "count = 3e4", "count is 25000 there"),
        ],
    )
    def test_another_plan(self, cli, done, old, new, message):
        Path("plan.toml").write_text(Path("plan.toml").read_text().replace(old, new))
        before = snapshot(done)
        status, _, err = cli("run plan.toml --out out")
        assert (status, snapshot(done)) == (1, before)
        assert "different plan" in err
        assert message in err

    def test_another_table(self, cli, done):
        qstat.Table.precompute([0.5, 2], statistics="bose").save("pions.npz")
        assert "table is" in cli("run plan.toml --out out")[2]

    def test_the_same_plan_in_other_words_resumes(self, cli, done):
        Path("plan.toml").write_text(
            Path("plan.toml").read_text().replace('"155 MeV"]', "0.155]  # hot")
        )
        assert "made 0 shards" in cli("run plan.toml --out out")[1]

    def test_another_stream_version_is_read_but_not_resumed(self, cli, done):
        path = done / "manifest.json"
        path.write_text(path.read_text().replace('"stream_version": 1', '"stream_version": 0'))
        assert "stream version 0" in cli("run plan.toml --out out")[2]
        assert len(campaign.load(done)[0].read()) == 25_000

    @pytest.mark.parametrize(
        ("old", "new", "message"),
        [
            ('"format_version": 1', '"format_version": 5', "newer"),
            ('"qstat campaign"', '"other"', "not qstat's"),
            ('"points": [', '"points": ', "damaged"),
            ('"count"', '"amount"', "lacks 'count'"),
            ('"00000-pions"', '"../00000-pions"', "contradicts"),
            ('"T": 0.155', '"T": 0.156', "contradicts"),
            ('"shard_size": 10000', '"shard_size": 0', "contradicts"),
        ],
    )
    def test_a_bad_manifest(self, cli, done, old, new, message):
        path = done / "manifest.json"
        path.write_text(path.read_text().replace(old, new))
        before = snapshot(done)
        for command in ("run plan.toml --out out", "verify out"):
            status, _, err = cli(command)
            assert (status, message in err, snapshot(done)) == (1, True, before)

    def test_a_folder_with_other_files(self, cli, tmp_path):
        write_plan(tmp_path)
        assert "holds other files" in cli("run plan.toml --out .")[2]
        assert "not a campaign folder" in cli("verify .")[2]


def test_a_folder_of_format_1_opens_whole(cli):
    """Never regenerate these folders."""
    for format in FORMATS:
        points = campaign.load(DATA / f"campaign-v1-{format}")
        assert [(point.name, point.read().shape) for point in points] == [
            ("a", (5, 4)),
            ("b", (2,)),
        ]
        assert points[0].read()[4, 0] == 2.241285168138573
        assert cli("verify", DATA / f"campaign-v1-{format}")[0] == 0


class TestNothingIsLost:
    @pytest.fixture
    def plan(self, tmp_path):
        return write_plan(tmp_path, LONG, shard_size=100_000)

    def assert_sound(self, cli, out):
        assert cli("verify", out)[0] == 0
        for point in campaign.load(out):
            law = {name: point.parameters[name] for name in ("particle", "T", "method")}
            sampler = Sampler.from_particle(**law, table=out.parent / "pions.npz", rng=point.seed)
            assert_array_equal(point.read(), sampler.sample(point.count))
        assert not list(out.glob("*/.*.part"))

    def test_kills_at_many_moments(self, cli, plan, tmp_path):
        out, hold = tmp_path / "out", tmp_path / "hold"
        for shards, stop in [
            (0, signal.SIGKILL),
            (1, signal.SIGKILL),
            (70, signal.SIGTERM),
            (100, signal.SIGKILL),
        ]:
            hold.write_text(str(max(shards - 50, 0) * 100_000))
            with start("qstat", "run", plan, "--out", out, "--workers", 2, hold=hold) as process:
                wait_for(
                    lambda n=shards: out.exists() and len(list(out.glob("*/*.npy"))) >= n, process
                )
                process.send_signal(stop)
            assert all(np.load(path).size == 100_000 for path in out.glob("*/*.npy"))
        before = {name: state for name, state in snapshot(out).items() if name.endswith(".npy")}
        assert 100 <= len(before) <= 110
        assert campaign.run(plan, out).kept == len(before)
        assert before.items() <= snapshot(out).items()
        self.assert_sound(cli, out)

    @pytest.mark.parametrize("format", FORMATS)
    def test_a_full_disk(self, cli, tmp_path, format):
        """A limit on the size of files makes writes fail as a full disk does."""
        import resource

        plan, out = (
            write_plan(tmp_path, PIONS.replace("2.5e4", "1.01e5"), format, shard_size=100_000),
            tmp_path / "out",
        )
        with start(
            "qstat", "run", plan, "--out", out, stderr=subprocess.PIPE, text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)),
        ) as process:  # fmt: skip
            err = process.communicate()[1]
        assert (process.returncode, err.count("\n"), "000000." in err) == (1, 1, True), err
        assert not list(out.glob("0*/*"))
        campaign.run(plan, out)
        self.assert_sound(cli, out)

    @pytest.mark.parametrize("format", ["npy", "root"])
    def test_runs_at_once_on_one_folder(self, cli, tmp_path, format):
        """ROOT files differ from one writing to the next, so their checksums do too."""
        plan = write_plan(tmp_path, LONG, format, shard_size=200_000)
        processes = [start("qstat", "run", plan, "--out", tmp_path / "out") for _ in range(3)]
        assert [process.wait() for process in processes] == [0, 0, 0]
        self.assert_sound(cli, tmp_path / "out")

    def test_of_two_plans_that_start_at_once_one_is_refused(self, plan, tmp_path, monkeypatch):
        (tmp_path / "other").mkdir()
        other, link = write_plan(tmp_path / "other", PIONS, seed=7), os.link

        def rival_gets_there_first(*paths):
            monkeypatch.setattr(os, "link", link)
            campaign.run(other, tmp_path / "out")
            link(*paths)

        monkeypatch.setattr(os, "link", rival_gets_there_first)
        with pytest.raises(CampaignError, match="seed is 7 there"):
            campaign.run(plan, tmp_path / "out")
        assert len(campaign.load(tmp_path / "out")[1].read()) == 25_000
