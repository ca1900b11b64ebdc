"""Campaign files, and comparisons of folders, for the tests of campaigns."""

import os
import subprocess
import sys
import time
from pathlib import Path

from numpy.testing import assert_array_equal

from qstat import Table, campaign

PIONS = """
[[job]]
name = "pions"
particle = "pi+"
T = ["120 MeV", "155 MeV"]
count = 2.5e4
table = "pions.npz"
"""
#: Two points of 60 shards, if a shard has 100,000 draws.
LONG = PIONS.replace("count = 2.5e4", "count = 6e6")
OTHERS = """
[[job]]
name = "drift"
A = 2
M = 1.5
statistics = "fermi"
count = 15000
quantity = "four_momentum"
velocity = [0.3, -0.4, 0.5]

[[job]]
name = "cold"
mass = 1e9
T = 1
statistics = "boltzmann"
count = 9000
quantity = "kinetic_energy"

[[job]]
name = "wave"
source = "blast_wave"
T = 0.155
radius = 3
tau = 5
rho = 0.9
eta_max = 1
particles = ["pi+", 2212]
count = 250
shard_size = 100

[[job]]
name = "hydro"
source = "surface"
surface = "surface.dat"
surface_format = "osu-hydro"
T = 0.15
count = 200
"""
#: A surface whose writer died in its second row.
CUT_SHORT = f"# T = 0.15\n5 0 0 9{' 0' * 12}\n5 0 0 9 0"


def write_plan(folder, jobs=PIONS + OTHERS, format="npy", seed=42, shard_size=10_000):
    Table.precompute([0.5, 1, 2], [0, 0.5], statistics="bose").save(folder / "pions.npz")
    (folder / "surface.dat").write_text("5 0 0 30 50 0 0.4 0" + " 0" * 8 + "\n")
    header = f'seed = {seed}\nformat = "{format}"\nshard_size = {shard_size}\n'
    (folder / "plan.toml").write_text(header + jobs, encoding="utf-8")
    return folder / "plan.toml"


def write_runs(surfaces, keys="count = 3", format="npy"):
    """Write a campaign over runs/NAME/surface.dat. Each surface is one cell's volume, or a text."""
    for name, given in surfaces.items():
        Path("runs", name).mkdir(parents=True, exist_ok=True)
        text = given if isinstance(given, str) else f"# T = 0.15\n5 0 0 {given}{' 0' * 12}\n"
        Path("runs", name, "surface.dat").write_text(text)
    job = 'name = "hydro"\nsource = "surface"\nsurface = "runs/*/surface.dat"\ngas = "standard"'
    Path("plan.toml").write_text(f'seed = 1\nformat = "{format}"\n[[job]]\n{job}\n{keys}\n')
    return "plan.toml"


def assert_same_numbers(one, other):
    for a, b in zip(campaign.load(one), campaign.load(other), strict=True):
        assert_array_equal(a.read(), b.read())


def snapshot(folder):
    """Enough to tell whether any file was written."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): (path.stat().st_ino, path.stat().st_mtime_ns)
        for path in files
    }


def start(*arguments, hold=None, **options):
    """``python -m``. With `hold`, the path of a file, campaigns wait as held.py describes."""
    program = ["-m"] if hold is None else [Path(__file__).with_name("held.py")]
    return subprocess.Popen(
        [sys.executable, *map(str, [*program, *arguments])],
        stdout=subprocess.DEVNULL,
        env=os.environ | {"QSTAT_SIMD": "portable", "QSTAT_TEST_HOLD": str(hold)},
        **options,
    )


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, "the process ended early"
        time.sleep(0.005)
