"""The rules of docs/internals/development.md that a change could break unnoticed."""

import ast
import graphlib
import inspect
import pickle
import pickletools
import re
import warnings
from importlib import import_module
from importlib.util import find_spec, resolve_name
from pathlib import Path

import pytest
from made_up_gases import box

import qstat
from qstat import _released
from qstat.events import BlastWave, Collision, HadronGas, generate, yields
from qstat.events.options import Options, checked_options

PACKAGE = Path(qstat.__file__).parent
#: A part imports only from itself and from the parts on later lines.
LAYERS = [
    "__main__",
    "cli",
    "campaign",
    "events.generator events.mean_yields events.mean_spectra",
    "events.counting",
    "events.output",
    "events.pipeline events.mismatches",
    "events.effects",
    "events.emission",
    "events.means",
    "events.fireball events.options",
    "events.sources",
    "events.gas",
    "events.numerics",
    "capi sampler varying density envelope",
    "table distribution species",
    "_broadcast",
    "_parameters",
    "_core _support",
    "warnings _released _version",
]


def module_of(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts[:-1] if parts[-1] == "__init__" else parts)


def names_imported_by(path):
    """Yield what a file imports or cimports anywhere: in functions and for typing too."""
    if path.suffix in (".py", ".pyi"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
        return
    package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
    for source, name in re.findall(r"from (\S+) c?import \(?\s*(\w+)", path.read_text("utf-8")):
        yield f"{resolve_name(source, package)}.{name}"


@pytest.fixture(scope="module")
def imports():
    """For each module of qstat, the other modules of qstat that it imports."""
    files = [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd")]
    graph = {module_of(path): set() for path in files}
    for path in files:
        for name in names_imported_by(path):
            module = name if name in graph else name.rpartition(".")[0]
            graph[module_of(path)] |= {module} & graph.keys() - {module_of(path)}
    return graph


def layer_of(module):
    """Return None for `qstat` and `qstat.events`, which only gather the public names."""
    for number, parts in enumerate(LAYERS):
        if any(f"{module}.".startswith(f"qstat.{part}.") for part in parts.split()):
            return number
    assert module in ("qstat", "qstat.events"), f"{module} needs a place in LAYERS"
    return None


def test_no_import_goes_in_a_circle(imports):
    assert "qstat.events.options" in imports["qstat.events.pipeline"]
    assert "qstat._core.structs" in imports["qstat._core.laws.density"]
    graphlib.TopologicalSorter(imports).prepare()  # or it raises an error that lists the circle


def test_imports_point_one_way(imports):
    pairs = [(user, used) for user in imports for used in imports[user]]
    placed = [pair for pair in pairs if None not in map(layer_of, pair)]
    assert [(user, used) for user, used in placed if layer_of(used) < layer_of(user)] == []


def test_campaigns_and_commands_do_not_reach_into_the_folders_of_events(imports):
    users = [name for name in imports if name.startswith(("qstat.campaign", "qstat.cli"))]
    used = {name for user in users for name in imports[user] if name.startswith("qstat.events")}
    assert [name for name in used if name.count(".") > 2] == []


def test_only_modules_directly_in_qstat_have_an_underscore(imports):
    assert [name for name in imports if "._" in name.removeprefix("qstat.")] == []


@pytest.mark.parametrize("function", [generate, yields, checked_options])
def test_the_signatures_have_every_option(function):
    parameters = inspect.signature(function).parameters
    defaults = {name: parameters[name].default for name in Options._fields}
    assert checked_options(HadronGas.standard(), **defaults) == Options()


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
        import_module(package)
        for old, names, _ in rows:
            module = import_module(f"{package}.{old}")
            assert find_spec(module.__name__).name == module.__name__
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
