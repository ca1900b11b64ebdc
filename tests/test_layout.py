"""The rules of docs/internals/development.md that a change could break unnoticed."""

import ast
import inspect
import pickle
import pickletools
import re
import warnings
from importlib import import_module
from pathlib import Path

import pytest
from made_up_gases import box

import qstat
from qstat import _released
from qstat.events import BlastWave, Collision, HadronGas, generate, yields
from qstat.events.effects import SWITCHES

PACKAGE = Path(qstat.__file__).parent
DOORS = {"qstat.events", *(f"qstat.events.{n}" for n in ("sources", "gas", "effects", "output"))}


def imports_of(*folders):
    """Pairs of a file and a module of qstat that it imports at run time."""
    for path in (path for folder in folders for path in (PACKAGE / folder).rglob("*.py*")):
        if path.suffix == ".pyx":
            names = re.findall(r"^from (qstat\S*) c?import", path.read_text(), re.MULTILINE)
        elif path.suffix == ".py":
            top = ast.parse(path.read_text()).body
            names = [node.module for node in top if isinstance(node, ast.ImportFrom)]
        else:
            continue
        yield from ((path, name) for name in names if name.startswith("qstat."))


def test_campaigns_and_commands_use_only_the_doors_of_events():
    used = {name for _, name in imports_of("campaign", "cli") if name.startswith("qstat.events")}
    assert used == DOORS


@pytest.mark.parametrize(
    ("folders", "above"),
    [
        (["campaign"], "cli"),
        (["events"], "cli|campaign"),
        (["events/emission", "events/means"], "events.(effects|output)"),
        (
            ["events/sources", "events/gas", "events/numerics"],
            "events.(effects|emission|means|out)",
        ),
        (["_core", "_support", "table", "distribution"], "cli|campaign|events"),
    ],
)
def test_imports_point_one_way(folders, above):
    assert [pair for pair in imports_of(*folders) if re.match(f"qstat.({above})", pair[1])] == []


@pytest.mark.parametrize("function", [generate, yields])
def test_the_public_signatures_have_every_switch(function):
    parameters = inspect.signature(function).parameters
    assert {name: parameters[name].default for name in SWITCHES} == {
        name: switch.default for name, switch in SWITCHES.items()
    }


def test_the_table_of_the_layout_names_what_exists():
    page = (Path(__file__).parents[1] / "docs/internals/development.md").read_text("utf-8")
    table = page.partition("| Path in `qstat/`")[2].partition("\n\n")[0]
    paths = [p for row in table.splitlines()[2:] for p in re.findall("`(.*?)`", row.split("|")[1])]
    assert [path for path in paths if not list(PACKAGE.glob(path))] == []
    folders = {path.parent for path in PACKAGE.glob("**/__init__.py")} - {PACKAGE}
    named = {found for path in paths for found in PACKAGE.glob(path)}
    named |= {path.parent for path in named} - {PACKAGE}
    tops = PACKAGE, PACKAGE / "events", PACKAGE / "_core"
    assert {folder for folder in folders if folder.parent in tops} <= named


def test_old_paths_can_be_imported_first(python):
    code = "from qstat.events._cells.flow import Flow; import qstat.events.surface as old\n"
    assert python(code + "print(Flow.__name__, old.Surface.__name__)") == "Flow Surface"
    for package, rows in _released._MOVED.items():
        for old, names, _ in rows:
            module = import_module(f"{package}.{old}")
            assert all(hasattr(module, name.partition("=")[0]) for name in names.split())


def test_the_paths_that_pickles_name_today():
    """If one of these moves after a release, _released.py needs a row for it."""
    wave = BlastWave.from_velocity(0.15, 1, 1, 0.5, y_max=1)
    things = wave, Collision(("p", "p"), 9), generate(box(), HadronGas.standard(), 1, decays=True)
    words = {str(word) for _, word, _ in pickletools.genops(pickle.dumps(things))}
    assert {word for word in words if word.startswith("qstat")} == {
        "qstat.events.gas.hadron_gas",
        "qstat.events.gas.particle_table",
        "qstat.events.output.collision",
        "qstat.events.output.sequence",
        "qstat.events.sources.blast_wave",
        "qstat.events.sources.cells",
        "qstat.events.sources.flow",
        "qstat.species",
    }


@pytest.mark.parametrize("category", [DeprecationWarning, FutureWarning])
def test_a_deprecation_fails_a_test_only_if_it_is_ours(category):
    warnings.warn_explicit("old", category, "file", 1, module="vector.backends.awkward")
    with pytest.raises(category):
        warnings.warn_explicit("old", category, "file", 1, module="qstat.sampler")
