"""What a reader of the paper uses to check qstat against it."""

import random
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from oracle import ALPHA, PAPER, Gas, Q

from qstat import Sampler, solve_envelope
from scripts.manual import BLOCK

ROOT = Path(__file__).parents[1]
ACCEPTANCES = [
    solve_envelope(A, M, statistics=statistics, weight="energy").acceptance
    for A, M, statistics in PAPER
]
CASE = "--A 2 --M 0.993 --statistics bose --weight energy --seed 1"


def test_the_table_leads_from_every_step_and_equation_to_a_function():
    table = (
        (ROOT / "docs" / "internals" / "algorithm.md").read_text("utf-8").partition("| Step |")[2]
    )
    rows = [line.split("|")[1:-1] for line in table.partition("\n\n")[0].splitlines()[2:]]
    steps, equations = (
        {int(n) for row in rows for n in re.findall(r"\d+", row[i])} for i in (0, 1)
    )
    assert steps == set(range(1, 12))
    assert equations == set(range(4, 21)) - {6}  # which defines A and M
    for *_, functions, file in rows:
        source = (ROOT / "qstat" / "_core" / file.strip(" `")).read_text("utf-8")
        for name in re.findall(r"(\w+)`", functions):
            assert re.search(rf"^ *c?def [\w ]*\b{name}\(", source, re.MULTILINE), name


def test_the_example_redraws_both_figures(tmp_path, capsys):
    image = pytest.importorskip("matplotlib.image")
    runpy.run_path(str(ROOT / "examples" / "paper.py"))["main"](tmp_path)
    out = capsys.readouterr().out
    exact, measured = np.array(re.findall(r"acceptance = (\S+), and (\S+)", out), float)[1:].T
    np.testing.assert_allclose(exact, ACCEPTANCES, atol=5e-5)
    np.testing.assert_allclose(measured, ACCEPTANCES, atol=5e-4)
    assert "lambda = 0.94069" in out
    for name in "paper-envelope.png", "paper-histograms.png":
        red, _, blue, _ = image.imread(tmp_path / name).reshape(-1, 4).T
        assert min(np.sum(red > blue + 0.3), np.sum(blue > red + 0.2)) > 500


def test_validate_without_a_table_has_the_papers_acceptance(cli):
    def run(*more):
        status, out, _ = cli("validate --method envelope -n 1e6 --seed 1", *more)
        head, _, *rows = out.splitlines()
        assert status == 0
        return head, np.array([float(row.split("weight")[1].split()[0]) for row in rows])

    head, acceptances = run("--no-table")
    assert head.endswith("envelope: the paper's, solved afresh")
    np.testing.assert_allclose(acceptances, ACCEPTANCES, atol=1.5e-3)
    head, borrowed = run()
    assert "borrowed from a table (--no-table gives the paper's)" in head
    assert (borrowed < acceptances).all()


@pytest.mark.parametrize(
    ("options", "envelope"),
    [
        (f"{CASE} --method envelope", "borrowed from a table"),
        (f"{CASE} --method envelope --no-table", "the paper's"),
        (f"{CASE} --no-table", "the paper's, solved afresh, then strips"),
        (f"{CASE} --method strips", "none"),
        (f"{CASE} --method envelope --bounds 1,2", "none"),
        ("--A 1 --M 99 --statistics fermi --method envelope", "the paper's"),  # beyond the table
    ],
)
def test_the_summary_names_the_envelope(cli, options, envelope):
    assert f"\nenvelope    {envelope}" in cli(f"sample {options} -n 10")[1]


def test_no_table_draws_what_python_does(cli):
    wrote = "wrote 100 draws to x.npy (seed 1)\n"
    assert cli(f"sample {CASE} -n 100 -o x.npy") == (0, wrote, "")
    out = cli(f"sample {CASE} --method envelope --no-table -n 100 -o x.npy")[1]
    assert out == wrote + "envelope: the paper's, solved afresh\n"
    sampler = Sampler(2, 0.993, statistics="bose", weight="energy", table=None, rng=1)
    np.testing.assert_array_equal(np.load("x.npy"), sampler.sample(100))
    status, _, err = cli(f"sample {CASE} --no-table --table t.npz")
    assert (status, "not allowed with argument --no-table" in err) == (2, True)


@pytest.mark.parametrize(("A", "M", "statistics"), PAPER)
def test_the_algorithm_as_the_manual_prints_it(A, M, statistics):
    page, names = (ROOT / "docs/internals/algorithm.md").read_text("utf-8"), {}
    exec(next(code for _, code in BLOCK.findall(page) if "def paper_draws" in code), names)
    draws = names["paper_draws"](A, M, Q[statistics], random.Random(1).random)
    x = np.fromiter(draws, float, 500_000)
    assert Gas.dimensionless(A, M, statistics=statistics, weight="energy").fit(x) > ALPHA
    assert Gas.dimensionless(A / 1.01, M, statistics=statistics, weight="energy").fit(x) < ALPHA

    own, kernels = (
        draws.gi_frame.f_locals,
        solve_envelope(A, M, statistics=statistics, weight="energy"),
    )
    for name in (
        "x_m",
        "S_m",
        "x_l",
        "x_minus",
        "x_u",
        "decay",
        "x_plus",
        "y_minus",
        "y_plus",
        "y_inf",
    ):
        assert own[name] == pytest.approx(getattr(kernels, name), rel=1e-9)


def test_the_functions_beside_its_steps_exist():
    page = (ROOT / "docs/internals/algorithm.md").read_text("utf-8")
    named = re.findall(
        r"  # (?:.*: )?(\w+)$", page.partition("def paper_draws")[2].split("```")[0], re.M
    )
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("qstat/_core/**/*.p[xy][dx]"))
    assert len(named) == 15
    assert [name for name in named if not re.search(rf"^c?def .*\b{name}\(", source, re.M)] == []
