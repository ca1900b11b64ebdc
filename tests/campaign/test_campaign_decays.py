"""Campaigns with particle tables, decays, widths and the newer blast waves."""

import json
import shutil

import numpy as np
import pytest
from made_up_gases import TABLE
from numpy.testing import assert_array_equal

from qstat import campaign
from qstat.campaign.planner import read_plan
from qstat.campaign.verify.yield_fit import YieldFit
from qstat.events import BlastWave, HadronGas, generate
from qstat.events.output.sequence import candidates_per_event

PLAIN = "T = 0.155\nradius = 4\ntau = 5\nrho = 0.9\neta_max = 0.5\n"
FITTED = 'T = 0.1\nT_chem = "155 MeV"\nradius = 4\ntau = 5\nbeta = 0.8\ny_max = 0.5\n'
WAVE = BlastWave.from_velocity(0.1, 4, 5, 0.8, T_chem=0.155, y_max=0.5)


def plan(folder, keys, format="npy"):
    (folder / "pdg.dat").write_text(TABLE)
    (folder / "plan.toml").write_text(
        f'seed = 1\nformat = "{format}"\n[[job]]\nname = "a"\nsource = "blast_wave"\n'
        f"count = 60\nshard_size = 25\n{keys}"
    )
    return folder / "plan.toml"


@pytest.mark.parametrize("format", ["npy", "hdf5", "root"])
def test_a_table_travels_with_the_folder(cli, tmp_path, format):
    keys = 'gas = "pdg.dat"\ngas_format = "iss"\nwithout = [-211]\ndecays = [false, true]\n'
    campaign.run(plan(tmp_path, FITTED + keys + "widths = true", format), tmp_path / "out")
    gas = HadronGas.read(tmp_path / "pdg.dat", "iss").without([-211])
    (tmp_path / "pdg.dat").unlink()
    shutil.move(tmp_path / "out", tmp_path / "moved")
    for point, decays in zip(campaign.load(tmp_path / "moved"), (False, True), strict=True):
        events = generate(WAVE, gas, 60, rng=point.seed, decays=decays, widths=True)
        assert_array_equal(point.read(), events.particles)
    assert cli("verify moved")[0] == 0
    (copy,) = (tmp_path / "moved" / "inputs").iterdir()
    copy.write_text(TABLE.replace("0.77", "0.78"))
    assert cli("verify moved")[0] == 1


def test_a_table_in_two_files_warns_once(tmp_path):
    (tmp_path / "particles.txt").write_text(
        "π 0.138 0 - 111 211\nρ 0.776 0.149 - 113 213\n", "utf-8"
    )
    (tmp_path / "decaymodes.txt").write_text("ρ\n0.9 1 π π\n", "utf-8")
    keys = 'gas = "particles.txt"\ngas_format = "smash"\ndecays = true\nmu_B = [0, 0.1]'
    with pytest.warns(UserWarning, match="particles.txt") as caught:
        campaign.run(plan(tmp_path, PLAIN + keys), tmp_path / "out")
    assert len(caught) == 1
    assert len(list((tmp_path / "out" / "inputs").iterdir())) == 2
    assert set(campaign.load(tmp_path / "out")[1].read()["pdg"]) == {111, 211, -211}


@pytest.mark.parametrize(
    ("keys", "version"),
    [
        (PLAIN + "decays = false\nwidths = false\nstable = []", 1),
        (PLAIN + "decays = true", 2),
        (PLAIN + "widths = true", 2),
        (PLAIN + 'gas = "standard"', 2),
        (PLAIN + "T_chem = 0.16", 2),
        (PLAIN.replace("eta_max", "y_max"), 2),
        (PLAIN.replace("rho", "beta"), 2),
    ],
)
def test_only_newer_options_change_the_version_and_the_seed(tmp_path, keys, version):
    few = 'particles = ["pi+", 113]\n'
    seed = read_plan(plan(tmp_path, few + PLAIN)).plan.points[0].seed
    campaign.run(plan(tmp_path, few + keys), tmp_path / "out")
    assert json.loads((tmp_path / "out" / "manifest.json").read_text())["format_version"] == version
    assert (campaign.load(tmp_path / "out")[0].seed == seed) == (version == 1)


def test_verify_knows_the_switches(tmp_path):
    keys = 'gas = "standard"\ndecays = true\nwidths = true\nstable = [333]'
    (point,) = read_plan(plan(tmp_path, FITTED + keys)).plan.points

    def p_value(**switches):
        fit = YieldFit(point, str)
        fit.add(
            generate(WAVE, HadronGas.standard(), 3000, rng=1, decays=True, **switches).particles
        )
        return fit.p_value(3000)

    assert p_value(widths=True, stable=[333]) > 1e-3
    assert p_value(stable=[333]) < 1e-6
    assert p_value(widths=True) < 1e-6
    assert p_value(widths=True, stable=[333, 3212]) == 0


def test_the_size_of_events_is_known_for_each_shape_of_a_scan(tmp_path):
    keys = "T = 0.155\nradius = 8\ntau = 10\nrho2 = 1\nn = 100\nrho = [8, 1]\neta_max = 0.5\n"
    survey = read_plan(plan(tmp_path, keys + "particles = [211, 113]\nwidths = [false, true]"))
    expected = [
        generate(
            BlastWave(0.155, 8, 10, rho, 0.5, rho2=1, n=100), HadronGas([211, 113]), 1, widths=w
        )
        for rho in (8, 1)
        for w in (False, True)
    ]
    assert np.allclose(
        [p.rows for p in survey.plan.points], list(map(candidates_per_event, expected)), rtol=1e-9
    )


def test_another_standard_table_does_not_resume_a_folder(tmp_path):
    (point,) = read_plan(plan(tmp_path, PLAIN + 'gas = "standard"\ndecays = true')).plan.points
    point.parameters["gas_table"] = "0" * 32
    with pytest.raises(campaign.CampaignError, match="install the version of qstat that"):
        YieldFit(point, str)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('gas = "pdg.dat"', "gas_format"),
        ('gas = "absent.dat"\ngas_format = "iss"', "there is no file"),
        ('gas = "pdg.dat"\ngas_format = "smash"', "name the file of its decays in gas_decays"),
        ('gas_format = "iss"', "needs the file of a particle table in gas"),
        ('gas = "standard"\nparticles = "pi+"', "must be a list"),
        ("decays = 1", "decays=1 must be True or False"),
        ("stable = [333]", "stable needs decays"),
        ("y_max = 1", "eta_max or y_max, not both"),
    ],
)
def test_bad_keys(tmp_path, keys, message):
    with pytest.raises(campaign.CampaignError, match=message):
        read_plan(plan(tmp_path, PLAIN + keys))


def test_partial_chemical_equilibrium(cli, tmp_path):
    path = plan(tmp_path, FITTED + 'gas = "standard"\ndecays = true\npce = [false, true]')
    campaign.run(path, tmp_path / "out")
    for point, pce in zip(campaign.load(tmp_path / "out"), (False, True), strict=True):
        wave = BlastWave.from_velocity(0.1, 4, 5, 0.8, T_chem=0.155, y_max=0.5, pce=pce)
        events = generate(wave, HadronGas.standard(), 60, rng=point.seed, decays=True)
        assert_array_equal(point.read(), events.particles)
        assert ("pce" in point.parameters) == pce
    assert json.loads((tmp_path / "out" / "manifest.json").read_text())["format_version"] == 3
    assert cli("verify out")[0] == 0
