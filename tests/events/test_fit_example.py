"""The example that fits spectra: its reader, and its fits of made-up and of measured spectra."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from outside_files import SPECTRA, needs_outside_files
from spectra_oracle import by_series

from qstat.events import BlastWave, HadronGas

pytest.importorskip("iminuit")
ROOT = Path(__file__).parents[2]
EXAMPLE = runpy.run_path(str(ROOT / "examples" / "blast_wave_fit.py"))


@pytest.fixture(scope="module")
def text():
    wave, pt = BlastWave.from_velocity(0.11, 9, 9, 0.8, n=0.9, y_max=0.5), np.arange(0.25, 2, 0.1)
    lines = ["centrality,pdg,pt_low,pt_high,value,stat,syst"]
    for hadron in HadronGas([211, -211, 321, -321, 2212, -2212]):
        values = by_series(wave, hadron, pt, angles=1)[0] / (2 * np.pi * pt)
        lines += [
            f"0-5,{hadron.pdg},{p - 0.05:.1f},{p + 0.05:.1f},{value},{value / 100},{value / 20}"
            for p, value in zip(pt, values, strict=True)
        ]
    return "\n".join(lines)


def read(folder, text, encoding="utf-8"):
    (folder / "table.csv").write_text(text, encoding)
    return EXAMPLE["read"](folder / "table.csv")[1]


def test_it_finds_the_wave_behind_a_table(text, tmp_path):
    data = read(tmp_path, "A title\n" + text.replace(",", "; "), "utf-16")
    fit = EXAMPLE["fit"](data, "no decays")
    assert_allclose(fit.values, [0.11, 0.8, 0.9], rtol=2e-3)
    assert EXAMPLE["report"](data, fit).endswith("χ²/ndf = 0.0/29")
    EXAMPLE["draw"](data, dict.fromkeys(EXAMPLE["MODELS"], fit), "", tmp_path / "fit.png")
    assert (tmp_path / "fit.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("stat,", "", "no line is a header"),
        ("211,0.2,", "211,0,2,", "line 2 has 8 fields"),
        ("211,0.2,", "211,nan,", "line 2 needs finite numbers"),
        ("211,0.3,0.4", "211,0.2,0.3", "line 3 repeats a bin"),
        ("-321,", "-3122,", "needs both 321 and -321"),
    ],
)
def test_a_broken_table_is_refused(text, tmp_path, old, new, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text.replace(old, new, 1))


@needs_outside_files
def test_the_fit_of_alice_without_decays():
    fit = EXAMPLE["fit"](EXAMPLE["read"](SPECTRA / "alice-pbpb-2760.csv", "0-5")[1], "no decays")
    assert_allclose(fit.values, [0.0976, 0.8798, 0.7094], atol=2e-4)
