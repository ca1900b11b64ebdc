"""Generate, unpack and install the bundle, for the tests, the benchmarks and the manual."""

import subprocess
import sys
from pathlib import Path

from qstat import __version__
from scripts.libqstat import ROOT


def unpacked(folder: Path) -> Path:
    """Generate the archive in `folder`, unpack it there, and return the bundle's folder."""
    name = f"libqstat-{__version__}"
    generate = [sys.executable, "-m", "scripts.libqstat", str(folder)]
    subprocess.run(generate, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["tar", "xf", f"{name}.tar.gz"], cwd=folder, check=True)
    return folder / name


def installed(bundle: Path, folder: Path, *options: str) -> Path:
    """Build a bundle in `folder` with CMake and these options, and return the installed prefix."""
    build, prefix = folder / "build", folder / "prefix"
    subprocess.run(["cmake", "-S", bundle, "-B", build, *options], check=True)
    subprocess.run(["cmake", "--build", build, "--parallel", "2"], check=True)
    subprocess.run(["cmake", "--install", build, "--prefix", prefix], check=True)
    return prefix
