"""The commands sample, validate, precompute and verify."""

import os
import re
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qstat import Sampler, Table
from qstat.cli.display import progress as _progress

CASE_B = "--A 2 --M 0.993 --statistics bose --weight energy"


def case_b(rng):
    return Sampler(2, 0.993, statistics="bose", weight="energy", rng=rng)


@pytest.mark.parametrize(("n", "count"), [("2.5e6", 2_500_000), ("0", 0)])
def test_npy_holds_what_python_draws(cli, n, count):
    assert cli(f"sample {CASE_B} -n {n} --seed 1 -o x.npy --threads 2")[0] == 0
    assert_array_equal(np.load("x.npy"), case_b(1).sample(count))
    assert os.listdir() == ["x.npy"]


def test_csv_loses_no_digit(cli):
    assert cli(f"sample {CASE_B} -n 20000 --seed 1 -o", "my x.CSV")[0] == 0
    assert_array_equal(np.loadtxt("my x.CSV"), case_b(1).sample(20_000))


@pytest.mark.parametrize("velocity", ["-0.3,0.4,0", "-0.3 0.4 0", "-.3, 4e-1, 0"])
def test_four_momenta_of_a_named_particle(cli, velocity):
    line = f"sample --particle pi+ --mu -1e-2 --velocity {velocity} --dsigma 1,0,0,2 -n 99 --seed 1"
    expected = Sampler.from_particle("pi+", 0.155, -0.01, rng=1).four_momenta(
        99, velocity=(-0.3, 0.4, 0), dsigma=(1, 0, 0, 2)
    )
    for name in ("p.npy", "p.csv"):
        assert cli(line, "--T", "155 MeV", "-o", name)[0] == 0
    assert_array_equal(np.load("p.npy"), expected)
    assert_array_equal(np.genfromtxt("p.csv", delimiter=",", names=True)["py"], expected[:, 2])


def test_units_give_GeV(cli):
    cli("sample --mass 938MeV --T 0.1GeV --mu 0 --statistics +1 -n 9 --seed 1 -o p.npy")
    assert_array_equal(
        np.load("p.npy"), Sampler.from_physical(0.938, 0.1, statistics=1, rng=1).sample(9)
    )


def test_the_summary_gives_a_seed_that_repeats_it(cli):
    status, out, _ = cli(f"sample {CASE_B} -n 1e5")
    lines = dict(re.split(r"  +", line, maxsplit=1) for line in out.splitlines())
    assert status == 0
    assert float(lines["mean x"]) == pytest.approx(
        case_b(int(lines["seed"])).sample(10**5).mean(), rel=1e-6
    )
    assert float(lines["theory"].split()[0]) == pytest.approx(
        case_b(0).distribution.mean(), rel=1e-6
    )
    assert {"acceptance", "rate"} <= lines.keys()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: COMMAND"),
        ("sample", "no distribution given"),
        ("sample --A 1", "--A needs --statistics"),
        ("sample --A 1 --T 2 --statistics bose", "--T cannot be combined with --A"),
        ("sample --A 1 --M 2 --statistics bose", "bosons need M <= 1"),
        ("sample --mass 1 --T nan --statistics bose", "T=nan"),
        ("sample --mass 139 --T 155MeV --statistics bose", "mass=139.0 has no unit"),
        ("sample --particle pion --T 0.1", "did you mean"),
        ("sample --particle pi+ --T 1parsec", "unit"),
        ("sample --particle pi+ --T 0.1 --velocity 1,0,0 -o p.npy", "|velocity| < 1"),
        (f"sample {CASE_B} -n 1.5", "not a whole number"),
        (f"sample {CASE_B} -n nan", "not a whole number"),
        (f"sample {CASE_B} -n 1e999999999", "not a whole number"),
        (f"sample {CASE_B} --seed -1", "--seed"),
        (f"sample {CASE_B} --threads 0", "threads=0"),
        (f"sample {CASE_B} -o x.txt", ".npy or .csv"),
        (f"sample {CASE_B} -o absent/x.npy", "absent/x.npy"),
        (f"sample {CASE_B} -n 1e15 -o x.npy", "not enough disk space"),
        (f"sample {CASE_B} --table absent.npz", "absent.npz"),
        ("validate -n 10", "too few"),
        ("validate --plot x.doc", ".png"),
        ("precompute --A 1:2 --statistics bose -o t.npz", "FIRST:LAST:COUNT"),
        ("precompute --A 0:2:5:log --statistics bose -o t.npz", "positive ends"),
        ("precompute --A 1:2:1e12 --statistics bose -o t.npz", "COUNT is"),
        ("precompute --A 1:2:2000 --M 0:1:2000 --statistics bose -o t.npz", "limit"),
        ("precompute --A 1,2 -o t.npz", "--statistics"),
        ("verify absent.npz", "absent.npz"),
    ],
)
def test_errors_are_one_line_and_leave_nothing(cli, line, message):
    status, out, err = cli(line)
    assert status in (1, 2)
    assert (out, err.count("\n"), os.listdir()) == ("", 1, [])
    assert message in err


def test_warnings_are_one_line(cli):
    status, _, err = cli("sample --particle pi+ --T 155 -n 10")
    assert (status, err.count("\n")) == (0, 1)
    assert "warning: T=155 GeV" in err


def test_a_missing_extra_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "pip install 'qstat-sampler[plot]'" in cli("validate --plot x.png")[2]


def test_a_log_gets_plain_lines_of_progress(cli, monkeypatch):
    monkeypatch.setattr(_progress, "_SECONDS_BETWEEN_LINES", 0)
    err = cli(f"sample {CASE_B} -n 2e6")[2]
    assert [line.split()[0] for line in err.splitlines()] == ["52%", "100%"]
    assert "\r" not in err


def test_validate_draws_the_papers_figure(cli, tmp_path):
    status, out, _ = cli("validate -n 3e5 --seed 1 --plot figure.png")
    assert (status, out.count("good")) == (0, 4)
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "law", ["--mass 0 --T 1 --mu 1e9 --statistics fermi", "--A 9 --M 1 --statistics bose"]
)
def test_validate_takes_any_law(cli, law):
    status, out, _ = cli(f"validate {law} -n 1e5 --seed 1 --plot figure.svg")
    assert (status, out.count("good")) == (0, 1)


@pytest.mark.parametrize("spoil", [lambda x: 1.01 * x, lambda x: np.append(x[1:], np.nan)])
def test_validate_fails_a_wrong_sampler(cli, monkeypatch, spoil):
    sample = Sampler.sample
    monkeypatch.setattr(Sampler, "sample", lambda *args, **kwargs: spoil(sample(*args, **kwargs)))
    status, out, _ = cli("validate -n 1e6 --seed 1")
    assert (status, out.count("BAD")) == (1, 4)


def test_precompute_then_verify(cli):
    assert cli("precompute --A 0.1:100:20:log --M -1:0.99:10 --statistics bose -o t.npz")[0] == 0
    assert_allclose(Table.load("t.npz").A, np.geomspace(0.1, 100, 20), rtol=1e-14)
    assert cli("sample --A 1 --statistics bose --table t.npz -n 10")[0] == 0
    status, out, _ = cli("verify t.npz")
    assert (status, "largest deviation is 0" in out) == (0, True)

    with np.load("t.npz") as file:
        arrays = dict(file)
    arrays["x_u"][7, 3] *= 1.001
    np.savez("t.npz", **arrays)
    status, _, err = cli("verify t.npz")
    assert status == 1
    assert re.search(r"x_u\[7, 3\].*deviation of 0\.001", err)
