"""Campaigns on a real Dask scheduler with two worker processes, all on loopback."""

import json
import subprocess
import sys
import warnings

import pytest
from campaigns import LONG, OTHERS, assert_same_numbers, start, wait_for, write_plan
from distributed import Client, LocalCluster

from qstat import campaign


@pytest.fixture
def cluster(tmp_path):
    """The workers start in a folder of their own, where no relative path of the plan leads."""
    home = tmp_path / "cluster"
    home.mkdir()
    options = {"cwd": home, "stderr": subprocess.DEVNULL}
    quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    processes = [
        start(
            "distributed.cli.dask_scheduler",
            *quiet,
            "--port",
            0,
            "--scheduler-file",
            "s.json",
            **options,
        )
    ]
    try:
        file = home / "s.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), processes[0])
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            processes.append(
                start(
                    "distributed.cli.dask_worker",
                    address,
                    *quiet,
                    "--nthreads",
                    1,
                    "--no-nanny",
                    hold=tmp_path / "hold",
                    **options,
                )
            )
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2)
            yield client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_client_gives_the_numbers_of_a_local_run(cluster, tmp_path, monkeypatch):
    client, _ = cluster
    monkeypatch.chdir(tmp_path)
    write_plan(tmp_path)
    local = campaign.run("plan.toml", "local")
    assert campaign.run("plan.toml", "dask", client=client) == local
    assert_same_numbers("dask", "local")
    assert campaign.run("plan.toml", "dask", client=client).made == 0
    point = campaign.load("dask")[0]
    assert client.compute(point.to_dask().max()).result() == point.read().max()


def test_a_worker_is_killed_mid_run(cluster, cli, tmp_path):
    client, (_, worker, _) = cluster
    plan = write_plan(tmp_path, LONG + OTHERS, shard_size=100_000)
    out = tmp_path / "dask"
    (tmp_path / "hold").write_text("0")
    with start("qstat", "run", plan, "--out", out, "--scheduler", client.scheduler.address) as run:
        wait_for(lambda: len(list(out.glob("*/*.npy"))) >= 20, run)
        worker.kill()
        assert len(list(out.glob("*/*.npy"))) < 120
        (tmp_path / "hold").unlink()
        assert run.wait() == 0
    campaign.run(plan, tmp_path / "local")
    assert_same_numbers(out, tmp_path / "local")
    assert cli("verify dask")[0] == 0


def test_a_lost_scheduler_is_one_line_and_the_run_resumes_anywhere(cluster, cli, tmp_path):
    client, (scheduler, *_) = cluster
    address, out = client.scheduler.address, tmp_path / "out"
    client.close()
    plan = write_plan(tmp_path, LONG, shard_size=50_000)
    (tmp_path / "hold").write_text("5000000")
    with start(
        "qstat",
        "run",
        plan,
        "--out",
        out,
        "--scheduler",
        address,
        stderr=subprocess.PIPE,
        text=True,
    ) as run:
        wait_for(lambda: len(list(out.glob("*/*.npy"))) >= 10, run)
        scheduler.kill()
        err = run.communicate()[1]
    assert (run.returncode, err.count("\n"), "resume" in err) == (1, 1, True), err
    assert campaign.run(plan, out).kept >= 10
    assert cli("verify out")[0] == 0


def test_what_stops_a_cluster_run_before_it_writes(cli, tmp_path, monkeypatch):
    write_plan(tmp_path)
    assert (
        "cannot be combined"
        in cli("run plan.toml --out out --scheduler tcp://127.0.0.1:1 --workers 2")[2]
    )
    for address in ("foo://127.0.0.1:1", "127.0.0.1", "tcp://127.0.0.1:port"):
        assert "is not tcp://HOST:PORT" in cli(f"run plan.toml --out out --scheduler {address}")[2]
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "qstat-sampler[dask]" in cli("run plan.toml --out out --scheduler tcp://127.0.0.1:1")[2]
    assert not (tmp_path / "out").exists()


def test_a_run_says_when_it_has_no_workers_and_goes_on_with_new_ones(tmp_path, monkeypatch):
    monkeypatch.setattr("qstat.campaign.executors._PATIENCE", 0.05)
    plan, notices = write_plan(tmp_path, OTHERS), []
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **local) as cluster,
        Client(cluster, set_as_default=False) as client,
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        warnings.filterwarnings("always", ".*no workers")
        warnings.showwarning = lambda message, *_: (notices.append(str(message)), cluster.scale(1))
        assert campaign.run(plan, tmp_path / "out", client=client).missing == 0
    assert "has had no workers" in notices[0]
