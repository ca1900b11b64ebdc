"""The campaign file: what it means, and what is refused before any work starts."""

import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from campaigns import OTHERS, PIONS, write_plan

from qstat import campaign
from qstat.campaign.planner import read_plan

JOB = {"name": '"j"', "mass": "1", "T": "1", "statistics": '"bose"', "count": "10"}
WAVE = {"name": '"j"', "source": '"blast_wave"', "T": "0.15", "radius": "5", "tau": "5"}
WAVE |= {"rho": "1", "eta_max": "1", "count": "10"}


def job(base=JOB, **changes):
    return "[[job]]\n" + "".join(
        f"{k} = {v}\n" for k, v in (base | changes).items() if v is not None
    )


def test_lists_are_scanned_as_a_product(tmp_path):
    jobs = job(
        mass='["1 GeV", "2 GeV"]',
        T='["100 MeV", "0.2 GeV"]',
        quantity='"four_momentum"',
        velocity="[[0, 0, 0.1], [0, 0.2, 0]]",
    )
    points = read_plan(write_plan(tmp_path, jobs)).plan.points
    assert [
        (p.parameters["mass"], p.parameters["T"], p.parameters["velocity"][1]) for p in points
    ] == [(mass, T, v) for mass in (1, 2) for T in (0.1, 0.2) for v in (0, 0.2)]
    assert len({p.label for p in points}) == len({p.seed for p in points}) == 8


def test_naming_the_beams_changes_no_seed(tmp_path):
    named = job(WAVE, collision='{ beams = ["Pb", "Pb"], sqrt_s_nn = 5020 }')
    plain, other = (
        read_plan(write_plan(tmp_path, jobs, "oscar")).plan for jobs in (job(WAVE), named)
    )
    assert other.points[0].parameters["collision"]["sqrt_s_nn"] == 5020
    assert other.points[0].seed == plain.points[0].seed


def test_the_disk_check_counts_the_lines_of_empty_events(cli, tmp_path, monkeypatch):
    write_plan(tmp_path, job(WAVE, radius="1e-4", count="2e9"), "oscar")
    monkeypatch.setattr(os, "statvfs", lambda path: SimpleNamespace(f_bavail=10**10, f_frsize=1))
    assert "not enough disk space" in cli("run plan.toml --out out --dry-run")[2]


def test_a_dry_run_prints_the_plan_and_writes_nothing(cli, tmp_path):
    write_plan(tmp_path, PIONS.replace("2.5e4", "1e8"), shard_size=30_000_000)
    status, out, _ = cli("run plan.toml --out out --dry-run")
    assert (status, os.path.exists("out")) == (0, False)
    assert "2 points, 8 shards, about 16000" in out
    assert "pions [T='155 MeV']" in out


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ("", "at least one section headed [[job]]"),
        ("[job]\nname = 'j'", "headed [[job]]"),
        ("shardsize = 3\n" + job(), "did you mean 'shard_size'?"),
        ("[[jobs]]\nname = 'j'", "did you mean 'job'?"),
        ("[[job]\n", "not valid TOML"),
        (job(temperature="1"), "did you mean 'T'?"),
        (job(T=None, t="1"), "did you mean 'T'?"),
        (job(mass=None, partcle='"p"'), "did you mean 'particle'?"),
        (job(mass=None), "one of the keys particle, mass, A and source"),
        (job(M="0.5"), "'M' is not a key of a job with mass"),
        (job(T=None), "the key 'T' is missing"),
        (job(name=None), "job number 1: the key 'name' is missing"),
        (job(name="3"), "name=3 must be a text"),
        (job() + job(), "another job has the same name"),
        (job(T="[1, -1]"), "job 'j': at T=-1: T=-1.0 must be positive"),
        (job(T="[1, 1.0]"), "this point twice"),
        (job(T="[]"), "T is an empty list"),
        (job(T="nan"), "T=nan"),
        (job(T="true"), "T=True"),
        (job(T="2020-01-01"), "T=datetime"),
        (job(T='"1 MeV"'), "mass=1.0 has no unit"),
        (job(mu="[0, 2]"), "at mu=2: mu=2.0 exceeds mass=1.0"),
        (job(count="1.5"), "count=1.5 must be an integer"),
        (job(count="0"), "count=0"),
        (job(count="inf"), "count=inf"),
        (job(count="1e13"), "the limit is 1000000"),
        (job(count="1e15", shard_size="1e9"), "not enough disk space"),
        (job(T=str(list(range(1, 401))), mass=str(list(range(1, 401)))), "160000 points"),
        (job(quantity='"spin"'), "quantity='spin'"),
        (job(velocity="[0, 0, 0.1]"), "velocity needs"),
        (job(velocity="[0, 0, 1]", quantity='"four_momentum"'), "|velocity| < 1"),
        (job(velocity="0.5", quantity='"four_momentum"'), "[vx, vy, vz]"),
        (job(table='"absent.npz"'), "there is no file"),
        (job(table='"surface.dat"'), "not an .npz"),
        (job(table='"pions.npz"', statistics="1"), "is for statistics='bose'"),
        (job(WAVE, rho=None), "the key 'rho' is missing"),
        (job(WAVE, mu_Q="0.2"), "bosons need"),
        (job(WAVE, particles='["pion"]'), "did you mean"),
        (OTHERS.replace('"osu-hydro"\nT = 0.15', '"music"'), "line 1 has 16 columns"),
    ],
    ids=lambda value: value[-24:],
)
def test_faults_are_named_and_nothing_is_written(cli, tmp_path, jobs, message):
    write_plan(tmp_path, jobs)
    status, _, err = cli("run plan.toml --out out")
    assert (status, err.count("\n"), os.path.exists("out")) == (1, 1, False)
    assert message in err


@pytest.mark.parametrize(("format", "module"), [("hdf5", "h5py"), ("root", "uproot")])
def test_a_missing_extra_is_found_before_the_work(cli, tmp_path, monkeypatch, format, module):
    write_plan(tmp_path, job(), format)
    monkeypatch.setitem(sys.modules, module, None)
    assert f"qstat-sampler[{format}]" in cli("run plan.toml --out out")[2]
    assert not os.path.exists("out")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r", "\n\n"])
def test_ordinary_variations_give_the_same_plan(tmp_path, encoding, newline):
    path = write_plan(tmp_path, job(name='"Jüttner"'))
    clean = read_plan(path).plan
    text = path.read_text("utf-8").replace("bose", "BOSE").replace("npy", "NPY")
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_plan(path).plan == clean


def test_an_ambiguous_encoding_is_named(tmp_path):
    path = write_plan(tmp_path, job(name='"Jüttner"'))
    path.write_bytes(path.read_text("utf-8").encode("latin-1"))
    with pytest.raises(campaign.CampaignError, match="line 5 is not UTF-8"):
        read_plan(path)


@pytest.mark.parametrize("format", ["npy", "hdf5", "root"])
def test_a_name_is_text_and_never_a_path(tmp_path, format):
    names = [
        "../../up",
        "/tmp/x",
        "..",
        "a:b",
        "a/b",
        "A/B",
        "π⁺ $(x) `y`",
        "x" * 999,
        "line\nbreak\0",
    ]
    jobs = "".join(
        job(name='"' + "".join(f"\\u{ord(c):04x}" for c in name) + '"') for name in names
    )
    campaign.run(write_plan(tmp_path, jobs, format), tmp_path / "deep" / "o:ut")
    points = campaign.load(tmp_path / "deep" / "o:ut")
    assert [point.name for point in points] == names
    assert np.unique([point.read() for point in points]).size == 10 * len(names)
    assert all(point.label.isprintable() for point in points)
    assert sorted(os.listdir(tmp_path)) == ["deep", "pions.npz", "plan.toml", "surface.dat"]
    assert os.listdir(tmp_path / "deep") == ["o:ut"]


def test_any_name_can_be_printed_in_an_ascii_locale(tmp_path, python):
    write_plan(tmp_path, job(name='"Jüttner"'))
    code = "from qstat.cli import main; raise SystemExit(main(['run', 'plan.toml', '--dry-run']))"
    assert "J\\xfcttner" in python(code, PYTHONIOENCODING="ascii")


HOSTILE = {
    "dotted": ("a." * 20_000 + "b = 1", "line 4 has a key with more than 8 dotted parts"),
    "dotted value": (job(T=None) + "T" + ".a" * 2000 + " = 1", "dotted parts"),
    "quoted": ('"a" . ' * 20_000 + "'b' = 1", "dotted parts"),
    "heading": ("[" + "1." * 20_000 + "b]", "dotted parts"),
    "inline": (job(T="{" + "a." * 20_000 + "b = 1}"), "dotted parts"),
    "after a text": (
        'x = """a"b""""\ny = \'\'\'#\'\'\'\n' + "a." * 9 + "b = 1",
        "line 6 has a key",
    ),
    "after escapes": (r"""x = {a = "\"\\", b = '\', """ + "a." * 9 + "c = 1}", "dotted parts"),
    "lists": (job(T="[" * 300 + "]" * 300), "more than 8 deep"),
    "tables": (job(T="{a=" * 5000 + "1" + "}" * 5000), "more than 8 deep"),
    "many": ("".join(f"[a{i}.b.c.d.e.f.g.h]\n" for i in range(4000)), "passed 20000 dots in keys"),
    "digits": (job(T="9" * 50_000), "4300"),
    "hexadecimal": (job(T="0x" + "f" * 50_000), "plan.toml': Exceeds the limit"),
    "a long key": ("k" * 10**6 + " = 1", "is not a key"),
    "a vast scan": (job(**{f"k{i}": "[1, 2]" for i in range(20_000)}), "more than 1e18 points"),
}


@pytest.mark.parametrize(("jobs", "message"), HOSTILE.values(), ids=HOSTILE)
def test_a_monstrous_file_is_refused_in_one_short_line(cli, tmp_path, jobs, message):
    write_plan(tmp_path, jobs)
    status, _, err = cli("run plan.toml --dry-run")
    assert (status, err.count("\n"), len(err) < 2100) == (1, 1, True)
    assert message in err


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_texts_and_comments_may_hold_dots_and_brackets(tmp_path, quotes):
    name = "a." * 20 + "[" * 20 + "#"
    jobs = f"# it's {name}\n" + job(
        name=quotes + name + quotes, T=str([i + 0.5 for i in range(20)])
    )
    assert read_plan(write_plan(tmp_path, jobs)).plan.points[19].name == name
