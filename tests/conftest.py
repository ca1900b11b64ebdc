import os
import signal
import subprocess
import sys

import pytest
from bundle import Builds
from hypothesis import HealthCheck, settings

import qstat
from qstat._core.simd import dispatch
from qstat.cli import main

# QSTAT_EXAMPLES=20000 makes the property tests a deep search.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("QSTAT_EXAMPLES", "300")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# The search for doctests would import both files of this name as one module.
collect_ignore_glob = ["*conftest.py"]


@pytest.fixture(autouse=True)
def hear_ctrl_c():
    """A shell starts background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def on_every_path():
    """Call a function once on each instruction set that this processor has."""
    before = qstat.simd_path()

    def call(function):
        results = []
        for path in dispatch.available_paths():
            dispatch.select_path(path)
            results.append(function())
        return results

    yield call
    dispatch.select_path(before)


@pytest.fixture(scope="session")
def libqstat(tmp_path_factory):
    """The builds of libqstat, in a folder that all processes of this run share."""
    folder = tmp_path_factory.getbasetemp()
    return Builds(folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in a scratch folder, and return its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def python(tmp_path):
    """Run code in a new interpreter, and return what it prints."""

    def run(code, **environment):
        done = subprocess.run(
            [sys.executable, "-c", code],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
