"""What the release 0c3eee8 stored still opens, and its seeds give the same numbers.

That release made the files and the digests. Never regenerate them.
"""

import json
import pickle
import shutil

import numpy as np
import pytest
from campaigns import snapshot
from digests import digest
from oracle import DATA

import qstat
from qstat import Sampler, Table, campaign
from qstat.cli import COMMANDS, _parser
from qstat.events import BlastWave, Collision, Events, HadronGas, generate, spectra, yields

pytestmark = pytest.mark.filterwarnings("ignore:.*(viscous|energy density):UserWarning")

SHAPE = {"radius": 4, "tau": 4, "n": 0.75, "a": 0.875, "rho2": 0.125, "mu_B": 0.125}
WAVES = {
    "plain": BlastWave(0.15625, rho=0.75, eta_max=0.5, **SHAPE),
    "equal T_chem": BlastWave(0.15625, T_chem=0.15625, rho=0.75, eta_max=0.5, **SHAPE),
    "steep": BlastWave(0.15625, 0.5, 4, 8, 0.5, n=100, a=0.875, rho2=0.125),
    "pce": BlastWave(0.125, T_chem=0.15625, pce=True, beta=0.75, y_max=0.5, **SHAPE),
    "pce at T_chem": BlastWave(0.15625, T_chem=0.15625, pce=True, rho=0.75, eta_max=0.5, **SHAPE),
}
OPTIONS = {
    "none": {},
    "decays": {"decays": True, "stable": [333]},
    "widths": {"widths": True},
    "totals": {"conserve": {"B": "mean", "S": 1}, "widths": True, "decays": True},
    "grad": {"viscosity": "grad"},
    "grad shear": {"viscosity": "grad", "bulk": False},
    "grad bulk": {"viscosity": "grad", "shear": False, "conserve": "mean"},
    "all": {"viscosity": "grad", "conserve": {"Q": 1}, "widths": True, "decays": True},
}
PINNED = json.loads((DATA / "digests-v3.json").read_text())


def load(name):
    return pickle.loads((DATA / f"{name}.pickle").read_bytes())


def arguments_of(case):
    """Return the source, the gas and the options of a case such as "pce, urqmd: widths"."""
    names, options = case.split(": ")
    source, _, afterburner = names.partition(", ")
    gas = HadronGas.standard().known_to(afterburner) if afterburner else HadronGas.standard()
    return WAVES.get(source) or load("surfaces-v2")[source], gas, OPTIONS[options]


def file_digest(path):
    """Some headers name the version of qstat, which is left out."""
    return digest(path.read_bytes().replace(qstat.__version__.encode(), b"", 1))


def flags_of(command):
    """Return what a user's command line depends on, for each flag and positional argument."""
    parser = _parser(command)._subparsers._group_actions[0].choices[command]
    return {
        flag: {"values": action.nargs, "choices": list(action.choices or ())}
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


@pytest.mark.parametrize("case", PINNED["events"])
def test_events_and_their_means(on_every_path, case):
    (source, gas, options), pinned = arguments_of(case), PINNED["events"][case]
    found = on_every_path(lambda: digest(generate(source, gas, 20, rng=5, **options).particles))
    assert set(found) == {pinned["digest"]}
    means = yields(source, gas, **options)
    assert [means[211], means[-3122]] == pytest.approx(pinned["yields"], rel=1e-9)


@pytest.mark.parametrize("case", PINNED["counts"])
def test_the_number_of_events_that_hold_some_hadrons(case):
    source, gas, options = arguments_of(case)
    counts = [len(generate(source, gas, hadrons=n, rng=1, **options)) for n in (1e3, 1e8)]
    assert counts == PINNED["counts"][case]


@pytest.mark.parametrize("case", PINNED["spectra"])
def test_spectra(case):
    source, gas, options = arguments_of(case)
    found = spectra(source, gas, [0.5, 2], particles=[2212], **options)[2212]
    assert np.ravel(found) == pytest.approx(PINNED["spectra"][case], rel=1e-8)


@pytest.mark.parametrize("format", PINNED["files"])
def test_the_files_for_afterburners(tmp_path, format):
    source, gas, options = arguments_of(PINNED["files"][format]["case"])
    generate(source, gas, 5, rng=5, **options).write(tmp_path / "events", format)
    assert file_digest(tmp_path / "events") == PINNED["files"][format]["digest"]


@pytest.mark.parametrize("name", PINNED["campaigns"])
def test_a_half_finished_campaign_resumes(cli, tmp_path, name):
    pinned, out = PINNED["campaigns"][name], shutil.copytree(DATA / name, tmp_path / "out")
    shards = {path: state for path, state in snapshot(out).items() if path[0].isdigit()}
    outcome = campaign.run(DATA / f"{name}.toml", out)
    assert (outcome.kept, outcome.made, outcome.missing) == (pinned["kept"], pinned["made"], 0)
    assert shards.items() <= snapshot(out).items()
    assert [digest(point.read()) for point in campaign.load(out)] == pinned["digests"]
    assert cli("verify out")[0] == 0
    assert '"format_version": 3,' in (out / "manifest.json").read_text()


@pytest.mark.parametrize("again", [False, True], ids=["as stored", "pickled again"])
def test_pickled_events(again):
    events = pickle.loads(pickle.dumps(load("events-v3"))) if again else load("events-v3")
    assert all(isinstance(each, Events) for each in events.values())
    assert {name: digest(each.particles) for name, each in events.items()} == PINNED["pickles"]
    assert set(events["kept"][1]["t"]) == {99}


@pytest.mark.parametrize("name", WAVES)
def test_a_pickled_blast_wave_gives_the_events_of_a_new_one(name):
    old, new = load("others-v3")["waves"][name], WAVES[name]
    assert (old, repr(old), hash(old)) == (new, repr(new), hash(new))
    found = digest(generate(old, HadronGas.standard(), 20, rng=5).particles)
    assert found == PINNED["events"][f"{name}: none"]["digest"]


def test_other_pickled_objects():
    old = load("others-v3")
    assert old["collision"] == Collision((2212, 2212), 200, centrality=5)
    assert old["functions"] == [generate, yields, spectra, campaign.run, campaign.load]
    assert old["yields"]["pi+"] == pytest.approx(PINNED["events"]["pce: none"]["yields"][0])
    assert old["spectra"]["p"].v2 == pytest.approx(PINNED["spectra"]["pce: none"][2:])
    assert (old["outcome"].missing > 0, type(old["error"])) == (True, qstat.TableError)

    table = Table.precompute([0.5, 1.5], [0, 0.5], statistics="bose")
    new = Sampler(0.9, 0.2, statistics="bose", table=table, rng=1)
    from_old_table = Sampler(0.9, 0.2, statistics="bose", table=old["table"], rng=1)
    assert digest(old["sampler"].sample(99)) == digest(new.sample(99))
    assert digest(from_old_table.sample(198)[99:]) == digest(new.sample(99))
    assert old["distribution"].ppf(0.5) == pytest.approx(new.distribution.ppf(0.5), rel=1e-12)


@pytest.mark.parametrize("command", PINNED["flags"])
def test_every_flag_stays(command):
    assert command in COMMANDS
    today = flags_of(command)
    for flag, old in PINNED["flags"][command].items():
        assert today[flag]["values"] == old["values"]
        assert set(old["choices"]) <= set(today[flag]["choices"])


@pytest.mark.parametrize("line", PINNED["commands"])
def test_a_command_line_writes_the_same_events(cli, tmp_path, line):
    shutil.copy(DATA / "campaign-v2-surface.dat", tmp_path / "surface.dat")
    status, out, _ = cli(f"{line} --gas standard --seed 3 -o events.npy")
    found = {"title": out.splitlines()[0], "digest": digest(np.load(tmp_path / "events.npy"))}
    assert (status, found) == (0, PINNED["commands"][line])
