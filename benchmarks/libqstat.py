"""libqstat, built by `cc -O2`, beside the Python package."""

import ctypes
import os
import re
import resource
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import qstat
from benchmarks.four_momenta import frames
from benchmarks.timing import Ratio, compare, in_u, row
from benchmarks.varying import hadrons
from scripts.libqstat.build import unpacked

N = 10**5
NO_SLOWER = 1.05  # two builds of the same code differ by a few per cent
CC = [*os.environ.get("CC", "cc").split(), "-O2", "-fPIC"]
CLIENT = Path(__file__).with_suffix(".c")


def rows() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        bundle = unpacked(Path(scratch))
        before = _cpu_of_children()
        subprocess.run([*CC, "-c", *bundle.glob("*.c")], cwd=bundle, check=True)
        yield row("CPU time to build the bundle", _cpu_of_children() - before, " s", most=30)
        with_bundle = ["-I", bundle, *bundle.glob("*.o"), "-lm"]
        with_package = ["-I", qstat.get_include(), "-I", sysconfig.get_config_var("INCLUDEPY")]
        with_package += ["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")
        if sys.platform == "linux":
            yield from _start(_client(bundle / "program", *with_bundle))
        # Without this flag, each call into the bundle would pass through a table of addresses.
        with_bundle += ["-Wl,-Bsymbolic"] * (sys.platform == "linux")
        yield from _calls(
            ctypes.PyDLL(_client(bundle / "bundle.so", "-shared", *with_bundle)),
            ctypes.PyDLL(_client(bundle / "package.so", "-shared", *with_package)),
        )


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _client(target: Path, *flags: str | Path) -> Path:
    subprocess.run([*CC, CLIENT, *flags, "-o", target], check=True)
    return target


def _start(program: Path) -> Iterator[str]:
    milliseconds = []
    for _ in range(101):
        launch = time.clock_gettime(time.CLOCK_MONOTONIC)
        output = subprocess.check_output(program, text=True)
        milliseconds.append(1e3 * (float(output.split()[0]) - launch))
    found = Ratio(statistics.median(milliseconds), min(milliseconds))
    yield row("From `exec` to the first momentum", found, " ms", most=5)
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", output)
    yield row("Peak resident memory until then", int(kibibytes) * 1024 / 1e6, " MB", most=4)


def _calls(bundle: ctypes.PyDLL, package: ctypes.PyDLL) -> Iterator[str]:
    mass, T, mu = hadrons(N)
    arrays = mass, T, mu, mu - mass, *frames(N).values(), np.empty((N, 4))

    def run(library: ctypes.PyDLL, name: str) -> None:
        if library[name](N, *(array.ctypes for array in arrays)):
            raise RuntimeError(f"qstat_{name} failed")

    package.start()
    targets = {"fill_each": {"avx512": 5, "avx2": 7}.get(qstat.simd_path())}
    for name in re.findall(r"^LOOP\((\w+)", CLIENT.read_text(), re.MULTILINE):
        ours, theirs = partial(run, bundle, name), partial(run, package, name)
        yield row(f"`qstat_{name}`", in_u(ours, N, rounds=45), " U", most=targets.get(name))
        found = compare(ours, theirs, rounds=45)
        yield row("The same, over the package's time", found, "×", most=NO_SLOWER)
