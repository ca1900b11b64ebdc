"""Campaigns."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.hydro_event import write_music
from benchmarks.timing import IN_MEMORY, compare, in_new_process, ratio_of, repeated, row, seconds
from qstat import campaign

_PEAK = """
import qstat.campaign
qstat.campaign.run({plan!r}, {out!r})
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def rows() -> Iterator[str]:
    # Beside the checkout, because a temporary folder may be in memory.
    with tempfile.TemporaryDirectory(prefix="benchmark-", dir=Path(__file__).parents[1]) as scratch:
        plan, out, plain = (Path(scratch, name) for name in ("plan.toml", "out", "plain.npy"))

        def describe(count: float) -> None:
            shutil.rmtree(out, ignore_errors=True)
            plain.unlink(missing_ok=True)
            plan.write_text(
                f"seed = 1\n[[job]]\nname = 'pions'\nparticle = 'pi+'\nT = 0.155\ncount = {count}\n"
            )
            os.sync()

        def run() -> None:
            campaign.run(plan, out)

        def save() -> None:
            with open(plain, "wb") as file:
                np.save(file, values)
                file.flush()
                os.fsync(file.fileno())

        values, pairs = np.random.default_rng(1).random(10**8), []
        for _ in range(7):
            describe(1e8)
            pairs.append((seconds(run), seconds(save)))
        yield row(
            "Writing 1e8 momenta, over `numpy.save` and a sync", ratio_of(pairs), "×", most=1.5
        )

        for count in (1e8, 1e9):
            describe(count)
            (peak,) = in_new_process(_PEAK.format(plan=str(plan), out=str(out)))
            yield row(
                f"Peak memory, {count:.0e} momenta".replace("e+0", "e"),
                peak / 1024,
                " MB",
                most=300,
            )

    yield from _resuming()
    yield from _planning()
    yield from _production()


def _production() -> Iterator[str]:
    """Time the command on 200 surfaces of 1000 cells, with `ptb`, widths and 1e5 hadrons each."""
    with tempfile.TemporaryDirectory(dir=IN_MEMORY) as scratch:
        for event in range(200):
            write_music(Path(scratch, f"{event}.dat"), 1000 + event)
        Path(scratch, "plan.toml").write_text(
            "seed = 1\n[[job]]\nname = 'a'\nsource = 'surface'\nsurface = '*.dat'\n"
            "gas = 'standard'\nviscosity = 'ptb'\nwidths = true\nhadrons = 1e5\n"
        )

        def command(options: str) -> float:
            words = [sys.executable, "-m", "qstat", "run", "plan.toml", *options.split()]
            return seconds(
                partial(subprocess.run, words, cwd=scratch, capture_output=True, check=True)
            )

        alone, shared = (command(f"--dry-run --workers {workers}") for workers in (1, 2))
        first, again = (command("--out out --workers 2") for _ in range(2))
    yield row("200 small surfaces, with two workers", first, " s")
    yield row("Planning them with two workers, over one", shared / alone, "×")
    yield row("The same command when all is done, over the first run", again / first, "×", most=0.1)


def _planning() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        plan, out = Path(scratch, "plan.toml"), Path(scratch, "out")
        plan.write_text(
            "seed = 1\n[[job]]\nname = 'a'\nsource = 'blast_wave'\ncount = 1\n"
            f"T = {np.linspace(0.1, 0.17, 100).tolist()}\nrho = {np.linspace(0, 1, 100).tolist()}\n"
            "radius = 2\ntau = 5\neta_max = 1\n"
        )
        for work, task in (("The first task", 0), ("A later task", 1)):
            spent = seconds(partial(campaign.run, plan, out, shard=(task, 10_000)))
            yield row(f"{work} of an array over 1e4 blast waves", spent, " s")


def _resuming() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        runs = []
        for shards in (10**5, 10**4):
            plan = Path(scratch, f"{shards}.toml")
            plan.write_text(
                "seed = 1\nshard_size = 1\n[[job]]\n"
                f"name = 'a'\nA = 1\nstatistics = 0\ncount = {shards}\n"
            )
            runs.append(partial(campaign.run, plan, plan.with_suffix("")))
            with mock.patch("os.fsync"):  # making the folder is not what is measured
                runs[-1]()
        found = compare(runs[0], repeated(runs[1], 10), rounds=3)
        yield row("Planning and resuming 1e5 shards, over ten times 1e4", found, "×", most=1.5)
        yield row("Planning and resuming 1e5 shards", seconds(runs[0]), " s")
