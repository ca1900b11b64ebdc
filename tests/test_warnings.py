"""Every warning has a class of its own kind, and points at the line that called qstat."""

import dataclasses
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from hydro_files import Fireball, write
from made_up_gases import TABLE, box, gas_of, state
from outside_files import SURFACES, needs_outside_files

import qstat
from qstat import Sampler, campaign
from qstat.events import BlastWave, HadronGas, Surface, generate, spectra, yields
from qstat.warnings import (
    AccuracyWarning,
    ArgumentWarning,
    EnergyMismatchWarning,
    IgnoredInputWarning,
    LargeStressWarning,
    MisreadFileWarning,
    RepairedInputWarning,
)

GAS, STANDARD = HadronGas([211, -211, 2212]), HadronGas.standard()
WAVE = BlastWave(0.155, 2, 4, 0.9, 0.5)
SLOPPY_TABLE = TABLE.replace("113 2 1.0", "113 2 0.9")
RARE_DECAY = gas_of(
    state(223, 0.78, 0.0, [(1 - 1e-4, 111, 111), (1e-4, 221, 111)]),
    state(111, 0.14),
    state(221, 0.55),
)


def music(column=0, factor=1.0, **options):
    rows = Fireball(**options).music()
    rows[:, column] *= factor
    return write(Path("surface.dat"), rows)


def run(*keys, **options):
    Path("plan.toml").write_text("\n".join(["seed = 1", "[[job]]", 'name = "a"', *keys]))
    return campaign.run("plan.toml", "out", **options)


def stressed():
    return box(10, bulk=-1.0)


def condensing():
    mu_B, heavy = [0, 3], HadronGas(["deuteron"])
    return Surface(
        [[1, 0, 0, 0]] * 2, [[9, 0, 0, 0]] * 2, T=0.15, mu_B=mu_B, bad_cells="skip"
    ), heavy


CASES = {
    "hot sampler": (ArgumentWarning, lambda: Sampler.from_particle("pi+", 155)),
    "hot wave": (ArgumentWarning, lambda: BlastWave(155, 1, 1, 0, 1)),
    "hot velocity": (ArgumentWarning, lambda: BlastWave.from_velocity(155, 1, 1, 0.5, 1)),
    "hot beta": (ArgumentWarning, lambda: BlastWave(155, 1, 1, beta=0.5, y_max=1)),
    "hot copy": (ArgumentWarning, lambda: dataclasses.replace(WAVE, T=155)),
    "hot surface": (ArgumentWarning, lambda: Surface([[1, 0, 0, 0]], [[1, 0, 0, 0]], T=155)),
    "hot plan": (ArgumentWarning, lambda: run('particle = "pi+"', "T = 155", "count = 1")),
    "tuple": (
        ArgumentWarning,
        lambda: qstat.four_momenta(1, 1, statistics=0, u=(np.ones(3), np.ones(3), np.ones(3))),
    ),
    "first": (ArgumentWarning, lambda: generate(WAVE, GAS, 1, first=1)),
    "listed twice": (ArgumentWarning, lambda: Surface.read([music(), music()])),
    "shear": (MisreadFileWarning, lambda: Surface.read(music(22, -9), "music")),
    "signs": (MisreadFileWarning, lambda: Surface.read(music(), contravariant=True)),
    "viscous columns": (IgnoredInputWarning, lambda: generate(Surface.read(music()), GAS, 1)),
    "comment": (
        IgnoredInputWarning,
        lambda: Surface.read(write(Path("a"), "# mu_B = 0.1\n9 0 0 9" + " 0" * 12), T=0.15),
    ),
    "bad cell": (RepairedInputWarning, lambda: Surface.read(music_with_nan(), bad_cells="skip")),
    "condensed": (RepairedInputWarning, lambda: yields(*condensing())),
    "table": (RepairedInputWarning, lambda: HadronGas.read(write(Path("a"), SLOPPY_TABLE), "iss")),
    "trace": (
        RepairedInputWarning,
        lambda: yields(box(shear=np.diag([0, 1, 0, 0]) / 1000), GAS, viscosity="ptb"),
    ),
    "stress in events": (LargeStressWarning, lambda: generate(stressed(), GAS, 1, viscosity="ptb")),
    "stress in means": (LargeStressWarning, lambda: yields(stressed(), GAS, viscosity="grad")),
    "energy": (
        EnergyMismatchWarning,
        lambda: generate(Surface.read(music(mu_B=0.7)), STANDARD, 1, viscosity="ptb"),
    ),
    "rare decay": (AccuracyWarning, lambda: spectra(WAVE, RARE_DECAY, [1], decays=True)),
}


def music_with_nan():
    rows = Fireball().music()
    rows[3, 13] = np.nan
    return write(Path("surface.dat"), rows)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def warnings_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return caught


@pytest.mark.parametrize("case", CASES)
def test_the_class_and_the_line(case):
    kind, call = CASES[case]
    assert [(each.category, each.filename) for each in warnings_of(call)] == [(kind, __file__)]
    assert issubclass(kind, qstat.QstatWarning)
    assert issubclass(qstat.QstatWarning, UserWarning)


def test_a_campaign_keeps_the_classes_and_names_the_point():
    keys = 'source = "surface"', f'surface = "{music(22, -9)}"', 'surface_format = "music"'
    caught = warnings_of(lambda: run(*keys, "particles = [211]", "count = 2", "shard_size = 1"))
    assert [each.category for each in caught] == [MisreadFileWarning, IgnoredInputWarning]
    assert {(str(each.message)[:3], each.filename) for each in caught} == {("a: ", __file__)}


def test_a_campaign_on_threads_leaves_the_filters_alone(monkeypatch):
    write(Path("list.dat"), SLOPPY_TABLE)
    keys = ['source = "blast_wave"', 'gas = "list.dat"', 'gas_format = "iss"', "T = [0.15, 1.5]"]
    keys += ["radius = 1", "tau = 1", "rho = 0", "eta_max = 0.1", "count = 8", "shard_size = 1"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        assert run(*keys, workers=4).made == 16
        assert warnings.filters == before
    assert [each.category for each in caught] == [RepairedInputWarning, ArgumentWarning]


def test_only_the_command_line_touches_the_filters_and_one_function_warns():
    package = Path(qstat.__file__).parent
    sources = [*package.rglob("*.py"), *package.rglob("*.pyx")]
    users = [
        path for path in sources if re.search(r"^ *import warnings", path.read_text("utf-8"), re.M)
    ]
    assert sorted(path.relative_to(package).as_posix() for path in users) == [
        "cli/__init__.py",
        "warnings.py",
    ]


@pytest.mark.parametrize(
    "source",
    [
        stressed,
        pytest.param(
            lambda: Surface.read(SURFACES / "music-3d.txt.dat"), marks=needs_outside_files
        ),
    ],
)
def test_a_cached_set_up_warns_again(source):
    surface = source()

    def texts(**count):
        caught = warnings_of(lambda: generate(surface, STANDARD, **count, viscosity="linear"))
        return [(each.category, str(each.message)) for each in caught]

    first = texts(n=3)
    assert LargeStressWarning in dict(first)
    assert texts(n=3) == texts(hadrons=10) == first
