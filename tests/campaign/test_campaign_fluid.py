"""Viscosity and exact charges, in campaigns and on the command line."""

import json
from functools import partial

import numpy as np
import pytest
from hydro_files import Fireball, write
from numpy.testing import assert_array_equal

from qstat import campaign
from qstat.campaign.planner import read_plan
from qstat.campaign.store.folder import input_path
from qstat.campaign.verify.yield_fit import YieldFit
from qstat.events import BlastWave, HadronGas, Surface, generate

NAMES = [211, -211, 321, -321, 2212, -2212, 113]
GAS = HadronGas(NAMES)
WAVE = 'source = "blast_wave"\nT = 0.155\nradius = 3\ntau = 4\nrho = 0.9\neta_max = 0.5\n'
HYDRO = 'source = "surface"\nsurface = "s.dat"\nT = 0.15\n'


@pytest.fixture
def surface(tmp_path):
    ball = Fireball(layers=0, rings=4, sectors=4)
    ball.at_rest /= 4
    rows = ball.osu()
    rows[:, 15] = -0.008
    return Surface.read(write(tmp_path / "s.dat", rows), T=0.15)


def run(folder, keys):
    (folder / "plan.toml").write_text(
        f'seed = 1\n[[job]]\nname = "a"\ncount = 60\nshard_size = 25\nparticles = {NAMES}\n{keys}'
    )
    campaign.run(folder / "plan.toml", folder / "out")
    return campaign.load(folder / "out")


def manifest(folder):
    return json.loads((folder / "out" / "manifest.json").read_text())


def p_value(folder, *pieces):
    point = read_plan(folder / "plan.toml").plan.points[0]
    fit = YieldFit(point, partial(input_path, folder / "out"))
    for piece in pieces:
        fit.add(piece)
    return fit.p_value(60)


@pytest.mark.filterwarnings("ignore:.*viscous columns")
def test_a_scan_over_the_methods(cli, tmp_path, surface):
    with pytest.warns(UserWarning, match="viscous columns"):  # for the ideal point
        points = run(tmp_path, HYDRO + 'viscosity = ["ideal", "ptb", "linear"]\nshear = false')
    for point, method in zip(points, (None, "ptb", "linear"), strict=True):
        events = generate(surface, GAS, 60, rng=point.seed, viscosity=method, shear=not method)
        assert_array_equal(point.read(), events.particles)
    assert cli("verify out")[0] == 0


@pytest.mark.filterwarnings("ignore:.*viscous columns")
def test_verify_tells_viscous_events_from_ideal_ones(tmp_path, surface):
    (point,) = run(tmp_path, HYDRO + 'viscosity = "ptb"')
    assert manifest(tmp_path)["format_version"] == 2
    assert p_value(tmp_path, point.read()) > 1e-3
    assert p_value(tmp_path, generate(surface, GAS, 60, rng=1).particles) < 1e-9


@pytest.mark.parametrize("decays", [False, True])
def test_verify_checks_every_total(cli, tmp_path, decays):
    keys = f'conserve = {{B = 1, Q = "mean", S = -1}}\ndecays = {str(decays).lower()}'
    (point,) = run(tmp_path, WAVE + keys)
    options = {"conserve": {"S": -1, "B": 1, "Q": 0}, "decays": decays}
    rows = generate(BlastWave(0.155, 3, 4, 0.9, 0.5), GAS, 60, rng=point.seed, **options).particles
    assert_array_equal(point.read(), rows)
    assert manifest(tmp_path)["format_version"] == 2
    assert cli("verify out")[0] == 0
    assert p_value(tmp_path, *np.array_split(rows, 7), rows[:0]) > 1e-3
    for lost in np.flatnonzero(rows["charge"])[[0, 100, -1]], np.flatnonzero(rows["event"] == 7):
        assert p_value(tmp_path, np.delete(rows, lost)) == 0


def test_defaults_keep_the_first_version(tmp_path):
    run(tmp_path, WAVE + 'viscosity = "ideal"\nshear = true')
    assert manifest(tmp_path)["format_version"] == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('viscosity = "ptb"', "a blast wave has none"),
        ('viscosity = "grad"', "viscosity='grad'"),
        ("bulk = false", "bulk=False needs viscosity"),
        ("conserve = {B = 500}", "hardly ever"),
        ("conserve = {C = 0}", "the key 'C'"),
        ("conserve = 0", "conserve=0"),
    ],
)
def test_bad_jobs(tmp_path, keys, message):
    with pytest.raises(campaign.CampaignError, match=message):
        run(tmp_path, WAVE + keys)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--viscosity PTB", {"viscosity": "ptb"}),
        ("--viscosity linear --no-bulk --conserve mean",
         {"viscosity": "linear", "bulk": False, "conserve": "mean"}),
        ("--viscosity ptb --no-shear --conserve b=-2,Q=mean S=+1",
         {"viscosity": "ptb", "shear": False, "conserve": {"B": -2, "Q": "mean", "S": 1}}),
    ],
)  # fmt: skip
def test_the_command(cli, surface, flags, options):
    line = f"events --surface s.dat --T 0.15 {flags} -n 5 --seed 1 -o e.npy --particles"
    status, out, err = cli(line, *NAMES)
    assert (status, err) == (0, "")
    assert f"with {options['viscosity']} viscosity" in out
    assert_array_equal(np.load("e.npy"), generate(surface, GAS, 5, rng=1, **options).particles)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--viscosity ptb", "needs a viscous stress, and a blast wave has none"),
        ("--no-shear", "--no-shear needs --viscosity"),
        ("--conserve B", "--conserve 'B' must be"),
        ("--conserve mean B=0", "mean alone"),
        ("--conserve B=0.5", "--conserve 'B=0.5' must be"),
        ("--conserve B=0 B=1", "gives B twice"),
        ("--conserve B=900", "the mean is 0 and the spread"),
    ],
)
def test_bad_flags(cli, flags, message):
    status, _, err = cli(f"events --T 0.155 --radius 3 --tau 4 --rho 0.9 --eta-max 1 {flags}")
    assert status
    assert message in err


def test_inspect_shows_the_stress(cli, surface):
    assert "bulk pressure     -0.008 GeV/fm^3" in cli("inspect s.dat --T 0.15")[1]
