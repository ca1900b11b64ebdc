"""The examples in the README and the manual run, and what they name exists."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from bundle import FC, need

from scripts.manual import BLOCK, ROOT, run_examples

PAGES = [ROOT / "README.md", ROOT / "tables" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name_of
)
def test_examples_run(page, tmp_path, monkeypatch, libqstat):
    if page.stem == "libqstat":
        need(FC[0])
    if page.stem in ("cpp", "libqstat"):
        monkeypatch.setenv("CMAKE_PREFIX_PATH", str(libqstat.prefix))
    monkeypatch.chdir(tmp_path)
    Path("surface.dat").write_text("10 0 0  50 0 0  0.5 0" + " 0" * 8)  # stands for the reader's
    run_examples(page)
    if page.parent.name == "tutorials":
        import_module("matplotlib.pyplot").close("all")
        assert Path(f"{page.stem}.png").stat().st_size


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    """The site's build checks their anchors too."""
    for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_source_names_only_pages_that_exist():
    files = [ROOT / "tables" / "hadrons.txt", *ROOT.glob("scripts/**/*.py")]
    files += [
        path for ending in ("py", "pyx", "pxd", "h") for path in ROOT.glob(f"qstat/**/*.{ending}")
    ]
    named = {
        name for path in files for name in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))
    }
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
