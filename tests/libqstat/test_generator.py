"""The generator: its archive, its one list of functions, and its refusal of Python."""

import re
import textwrap
from pathlib import Path

import pytest

from qstat import capi
from scripts.libqstat import BundleError
from scripts.libqstat.build import unpacked
from scripts.libqstat.cython_output import c_name
from scripts.libqstat.reach import Sources

PXD = re.sub(r"#.*", "", Path(capi.__file__).with_name("capi.pxd").read_text())


def names_in(parameters):
    return re.findall(r"(\w+)(?:\[\d*\])?\s*(?:,|$)", parameters.strip().removesuffix("void"))


def test_the_header_and_the_fortran_module_have_the_list_of_the_pxd(libqstat):
    """tests/capi/test_header.py holds the embedded header to the same list."""
    header = re.sub(r"/\*.*?\*/", "", (libqstat.source / "qstat.h").read_text(), flags=re.DOTALL)
    module = re.sub(r"!.*|&\n", "", (libqstat.source / "qstat.f90").read_text())

    def functions(pattern, text):
        found = re.findall(pattern, text, re.MULTILINE)
        return [(name, names_in(parameters)) for name, parameters in found]

    listed = functions(r"^cdef [^:\n(]*?(\w+)\(([^)]*)\)", PXD)
    assert {name for name, _ in listed} == set(capi.__pyx_capi__)
    assert functions(r"^\w[^(\n]*qstat_(\w+)\(([^)]*)\);", header) == listed
    assert functions(r"^  (?:function|subroutine) qstat_(\w+)\(([^)]*)\)", module) == listed
    public = re.findall(r"^  public :: qstat_(\w+)", module, re.MULTILINE)
    assert public == [name for name, _ in listed]

    constants = dict(re.findall(r"([A-Z_]+) = (-?\d+)", PXD))
    constants["API_VERSION"] = str(capi.API_VERSION)
    for text in header, module:
        assert dict(re.findall(r"QSTAT_([A-Z_]+)(?: =)? (-?\d+)", text)) == constants


def test_the_archive_is_reproducible_and_names_no_local_path(libqstat, tmp_path):
    first, second = libqstat.source, unpacked(tmp_path)
    assert Path(f"{first}.tar.gz").read_bytes() == Path(f"{second}.tar.gz").read_bytes()
    for file in filter(Path.is_file, second.rglob("*")):
        text = file.read_text("utf-8")
        assert str(Path(__file__).parents[2]) not in text
        assert not re.search(r"@VERSION@|PyObject|#include .Python", text), file


@pytest.fixture
def reach(tmp_path, monkeypatch):
    """Return the names of the functions that `entry` reaches in a made-up module."""

    def names(code):
        monkeypatch.chdir(tmp_path)
        Path("qstat").mkdir()
        Path("qstat/__init__.py").touch()
        Path("qstat/sample.pyx").write_text(textwrap.dedent(code))
        sources = Sources(tmp_path, tmp_path / "build")
        reached = sources.reach([c_name("qstat.sample", "entry")], lambda name: False)
        return {found.names[0] for found in reached.declarations if found.kind == "function"}

    return names


def test_it_takes_what_is_reached_and_the_set_up_of_its_variables(reach):
    code = """
        cdef double TABLE[2]
        cdef void set_up() noexcept nogil:
            TABLE[:] = [1.0, 2.0]
        set_up()
        cdef double entry() noexcept nogil:
            return TABLE[1]
        cdef unused():
            print(entry())
    """
    assert reach(code) == {"qstat__sample__entry", "qstat__sample__set_up"}


def test_it_names_the_function_that_needs_python(reach):
    code = """
        cdef void complain() noexcept nogil:
            with gil:
                print("no")
        cdef void entry() noexcept nogil:
            complain()
    """
    with pytest.raises(BundleError, match=r"qstat\.sample\.complain needs Python"):
        reach(code)


def test_it_names_the_variable_that_is_filled_on_import(reach):
    code = """
        cdef double STEP = 0.5
        cdef double entry() noexcept nogil:
            return STEP
    """
    with pytest.raises(BundleError, match=r"qstat\.sample\.STEP gets its value on import"):
        reach(code)
