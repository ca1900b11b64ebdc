"""Print a Markdown table for each group of benchmarks."""

import argparse
import platform
from importlib import import_module

import numpy as np

import qstat

GROUPS = (
    "hydro_event",
    "one_law",
    "varying",
    "four_momenta",
    "single_calls",
    "start_up",
    "libqstat",
    "two_lanes",
    "plasma",
    "events",
    "decays",
    "spectra",
    "fluid",
    "means",
    "thermal",
    "surfaces",
    "files",
    "campaign",
)
ON_REQUEST = ("build",)  # it takes ten minutes

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument(
    "groups", nargs="*", metavar="GROUP", help=f"from {', '.join(GROUPS + ON_REQUEST)}"
)
groups = parser.parse_args().groups or GROUPS
if unknown := set(groups) - set(GROUPS + ON_REQUEST):
    parser.error(f"unknown group {unknown.pop()!r}")

print(f"{qstat.simd_path()} path, Python {platform.python_version()}, NumPy {np.__version__}")
for group in groups:
    module = import_module(f"benchmarks.{group}")
    print(f"\n### {module.__doc__.rstrip('.')}\n")
    print("| Work | Median | Best | Target | Met |\n|---|---|---|---|---|")
    for row in module.rows():
        print(row, flush=True)
