"""`inspect`, the options for surfaces, and output whose reader has left."""

import gzip
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from hydro_files import FLAT, FULL, as_text, energy_density, in_cartesian_positions, write

from qstat.events import HadronGas, Surface, generate


def sections(out):
    blocks = (block.splitlines() for block in re.split(r"\n(?=\S)", out.strip()))
    return {title: {line[:20].strip(): line[20:] for line in lines} for title, *lines in blocks}


def known_cells():
    """MUSIC's rows for 100, 300 and 400 fm^3 at rest, and a wall that emits from 200."""
    rows = FULL.music()[:4]
    rows[:, :12] = [10, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0]
    rows[:, 4], rows[3, 5], rows[0, 3] = [10, 30, 40, 0], 80, -0.5
    rows[:, 12:14] = np.array([[0.21, 0.14], [0.55, 0.16], [0, 0], [0.34, 0.15]]) / 0.19732698
    return rows


def test_inspect(cli, tmp_path):
    rows = known_cells()
    write(tmp_path / "a", gzip.compress(as_text(rows[:3]).encode()))
    write(tmp_path / "b", ""), write(tmp_path / "c", rows[3:])
    status, out, err = cli("inspect a b c")
    assert (status, err) == (0, "")
    found = sections(out)
    assert found["a"]["layout"] == "28 columns of text, gzip"
    assert "T=0.0 in cell 2 (line 3)" in found["a"]["remark"]
    assert found["b"] == {"cells": "0"}
    assert found["all 3 files"].pop("e over the gas's").endswith("for the standard gas")
    assert found["all 3 files"] == {
        "format": "music",
        "cells": "4",
        "geometry": "3+1-dimensional, in Milne coordinates",
        "tau": "10 fm",
        "eta": "-0.5 to 1",
        "T": "0.14 to 0.16 GeV",
        "mu_B": "0.25 GeV",
        "mu_S": "0.06 GeV",
        "mu_Q": "-0.03 GeV",
        "effective volume": "400 fm^3",
        "space-like cells": "1 (25.00% of the cells, 20.00% of the volume)",
        "bad cells": "1 (25.00% of the cells, 40.00% of the volume)",
    }


def test_inspect_shows_the_energy_over_the_gass(cli, tmp_path):
    rows = known_cells()[:2]
    rows[:, 13:17] = 0.15 / 0.19732698, 0, 0, 0
    rows[:, 12] = np.array([1, 2]) * energy_density(HadronGas.standard(), 0.15) / 0.19732698
    write(tmp_path / "a", rows), write(tmp_path / "b", FULL.vhlle())
    found = sections(cli("inspect a b")[1])
    assert found["a"]["e over the gas's"] == "1 to 2, for the standard gas"
    assert "not conserved across the surface: in about 75% of its volume" in found["a"]["remark"]
    assert "e over the gas's" not in found["b"]


def test_inspect_goes_on_after_a_fault_and_needs_no_temperature(cli, tmp_path):
    write(tmp_path / "a", "1 2 3\n"), write(tmp_path / "b", FLAT.osu().tobytes())
    status, out, err = cli("inspect a absent b")
    assert (status, err.count("\n")) == (1, 2)
    assert sections(out)["b"]["T"] == "not in the file: give --T"
    assert "in |y| <= 2" in cli("inspect b --y-max 2 --T 150MeV")[1]


def test_every_option_reaches_the_events(cli, tmp_path):
    rows = in_cartesian_positions(FULL.vhlle())
    rows[3, 12] = 0
    paths = [write(tmp_path / name, rows[i::3]) for i, name in enumerate("abc")]
    flags = "--coordinates cartesian --contravariant --bad-cells skip --seed 1 -n 3 -o cli.oscar"
    status, _, err = cli(f"events --surface a b --surface c --particles pi+ --particles p {flags}")
    assert (status, err.count("\n"), "skipped 1 bad cell" in err) == (0, 1, True)
    with pytest.warns(UserWarning, match="skipped"):
        surface = Surface.read(paths, coordinates="cartesian", contravariant=True, bad_cells="skip")
    generate(surface, HadronGas([211, 2212]), 3, rng=1).write("python.oscar")
    assert (tmp_path / "cli.oscar").read_bytes() == (tmp_path / "python.oscar").read_bytes()
    assert "absent" in cli("events --surface absent --surface a")[2]
    assert "does not apply to a blast wave" in cli("events --contravariant")[2]


def qstat(line, folder, **streams):
    command = [sys.executable, "-u", "-m", "qstat", *line.split()]
    return subprocess.run(command, cwd=folder, **streams)


@pytest.mark.parametrize(
    "line",
    [
        "events --surface - --particles pi+ -n 2 --plot made.svg",  # it warns, too
        "validate --A 1 --statistics bose -n 1e4 --seed 1 --plot made.svg",
    ],
)
def test_files_are_written_though_nobody_reads_the_output(tmp_path, line):
    reader, writer = os.pipe()
    os.close(reader)
    done = qstat(line, tmp_path, input=as_text(FLAT.music()).encode(), stdout=writer, stderr=writer)
    os.close(writer)
    assert (done.returncode, os.listdir(tmp_path)) == (141, ["made.svg"])
