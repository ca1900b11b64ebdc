"""Precomputing for a campaign, and what a plan says of points outside their table."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from qstat import Sampler, Table, campaign
from qstat.warnings import CampaignWarning

PIONS = 'particle = "pi+"\nT = [0.01, 0.02, 0.12, 0.155]\n'  # m/T from 14 down to 0.9
PROTONS = 'particle = "p"\nT = 0.155\nmu = [0, 1.2]\n'
HYDRO = 'source = "surface"\nsurface = "not-yet/*.dat"\n'
SMALL = Table.precompute([0.5, 1, 2], statistics="bose")


def write(path="c.toml", **jobs):
    sections = (f'[[job]]\nname = "{name}"\ncount = 100\n{keys}\n' for name, keys in jobs.items())
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("seed = 1\n" + "".join(sections), "utf-8")


def table(name):
    return 'table = "' + "".join(f"\\U{ord(character):08x}" for character in name) + '"\n'


def paste(message):
    """Give the command at the end of a one-line message to a shell."""
    (line,) = message.splitlines()
    program = 'qstat-sampler() { "$0" -m qstat "$@"; }\n'
    subprocess.run(["bash", "-c", program + line.split("run: ")[1], sys.executable], check=True)


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("c.toml", "pions.npz"),
        ("my runs/it's $HOME.toml", '../a "b" `c` *;!\\.npz'),
        ("-1.toml", "-o"),
        ("~/μ.toml", "two\nlines\t1.npz"),
    ],
)
def test_the_printed_command_covers_every_point(cli, path, name):
    write(path, pions=PIONS + table(name))
    dry_run = ("run --dry-run", f"./{path}")
    SMALL.save(Path(path).parent / name)
    status, _, warning = cli(*dry_run)
    assert status == 0
    assert "warning: 2 of 4 points lie outside" in warning
    paste(warning)
    assert cli(*dry_run)[::2] == (0, "")

    os.remove(Path(path).parent / name)
    status, _, error = cli(*dry_run)
    assert status == 1
    paste(error)
    assert cli(*dry_run)[::2] == (0, "")


def test_one_warning_serves_all_tables_and_spares_the_sound_ones(cli):
    names = "a.npz", "b.npz", "sound.npz"
    for name in names:
        SMALL.save(name)
    photons = 'mass = 0\nT = 1\nstatistics = "bose"\n'
    inside = 'A = 1\nstatistics = "bose"\n'
    write(a=PIONS + table("a.npz"), b=photons + table("b.npz"), c=inside + table("sound.npz"))
    warning = cli("run c.toml --dry-run")[2]
    assert "3 of 6 points lie outside 'a.npz' or 'b.npz'" in warning
    paste(warning)
    assert cli("run c.toml --dry-run")[2] == ""
    assert_array_equal(Table.load("sound.npz").A, SMALL.A)


def test_a_run_warns_and_the_tasks_of_a_prepared_array_do_not(cli):
    SMALL.save("t.npz")
    write(pions=PIONS + table("t.npz"))
    with pytest.warns(CampaignWarning, match="2 of 4 points lie outside") as caught:
        campaign.run("c.toml", "out")
    assert len(caught) == 1
    assert "2 of 4 points" in cli("run c.toml --out array --prepare")[2]
    assert cli("run c.toml --out array --shard 0/2")[::2] == (0, "")

    cli("precompute c.toml -o t.npz")
    assert "choose another folder" in cli("run c.toml --out out")[2]


def test_precomputing_again_keeps_the_seeds_and_the_draws_use_the_table(cli):
    write(pions=PIONS + table("t.npz"))
    assert "for 4 of the points" in cli("precompute c.toml -o t.npz")[1]
    campaign.run("c.toml", "out")
    write(pions=PIONS + table("t.npz"), more='A = 7\nstatistics = "bose"')
    assert cli("precompute c.toml -o ./t.npz")[0] == cli("verify t.npz")[0] == 0
    assert campaign.run("c.toml", "out").kept == 4
    for point in campaign.load("out")[:4]:
        sampler = Sampler.from_particle("pi+", point.parameters["T"], table="t.npz", rng=point.seed)
        assert sampler.envelope_source == "table"
        assert_array_equal(sampler.sample(100), point.read())


@pytest.mark.parametrize(
    "keys",
    [
        "mass = 1\nT = 0\nmu = [0, 2]",
        "A = [1e13, 1e20]",
        "A = 1\nM = [1e10, 1e20]",
        'A = [9, 10]\nmethod = "strips"',
        "A = [9, 10]\nbounds = [1, 2]",
    ],
)
def test_points_that_no_table_can_serve_are_not_outside(cli, keys):
    fermions = 'statistics = "fermi"\n' + table("t.npz")
    write(odd=fermions + keys)
    assert "no point of 'c.toml' can use a table" in cli("precompute c.toml -o t.npz")[2]
    write(odd=fermions + keys, plain=fermions + "mass = [0, 1]\nT = 1e-6\nkinetic_mu = 1e-5")
    assert "no table can serve 2 of the points" in cli("precompute c.toml -o t.npz")[1]
    status, out, err = cli("run c.toml --dry-run")
    assert (status, err) == (0, "")
    assert "no table can serve 2 of the points" in out


def test_several_kinds_of_table_are_named_with_their_commands(cli):
    write(pions=PIONS + table("pions.npz"), p=PROTONS, q=PROTONS + 'weight = "energy"', h=HYDRO)
    status, _, error = cli("precompute c.toml -o t.npz")
    assert (status, os.listdir()) == (1, ["c.toml"])
    assert "need 3 tables: 'pions.npz' for bose statistics and number weight ('pions');" in error
    paste(error)
    tables = [table(f"t-fermi-{weight}.npz") for weight in ("number", "energy")]
    write(
        pions=PIONS + table("pions.npz"),
        p=PROTONS + tables[0],
        q=PROTONS + tables[1] + 'weight = "energy"',
    )
    assert cli("run c.toml --dry-run")[::2] == (0, "")
    assert cli("precompute c.toml -o pions.npz")[1].count("for a further table, run: ") == 2


def test_one_name_for_two_kinds_is_not_written(cli):
    write(both='particle = ["pi+", "p"]\nT = 0.155\n' + table("t.npz"))
    error = cli("precompute c.toml -o t.npz")[2]
    assert "'t-bose-number.npz' for bose" in error
    assert "'t-fermi-number.npz' for fermi" in error
    assert os.listdir() == ["c.toml"]


def test_a_table_that_no_job_names_covers_all_points(cli):
    write(pions=PIONS, kaons='particle = "K+"\nT = 0.155', hydro=HYDRO)
    out = cli("precompute c.toml -o t.npz")[1]
    assert "for 5 of the points" in out
    assert "name it in the key `table`" in out
    assert Sampler.from_particle("K+", 0.155, table="t.npz").envelope_source == "table"


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        (PIONS, "--A 1 -o t.npz", "neither --A nor --M"),
        (PIONS, "--defaults -o t", "give it only -o"),
        (PIONS, "-o ./c.toml", "would overwrite the campaign file"),
        (PIONS, "--statistics fermi -o t.npz", "needs a table of that kind"),
        (PIONS + "mu = 1", "-o t.npz", "job 'a': at T=0.01: mu=1.0 exceeds mass"),
        (PIONS + "table = 3", "-o t.npz", "table=3 must be a text"),
        (HYDRO, "-o t.npz", "each makes events"),
    ],
)
def test_faults(cli, keys, options, message):
    write(a=keys)
    status, _, error = cli(f"precompute c.toml {options}")
    assert (status, os.listdir()) == (1, ["c.toml"])
    assert message in error
