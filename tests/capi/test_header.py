"""qstat.h, from C and from C++."""

import ctypes
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import qstat
from qstat import capi

HERE = Path(__file__).parent
HEADER = re.sub(r"/\*.*?\*/", "", Path(qstat.get_include(), "qstat.h").read_text(), flags=re.DOTALL)
PXD = re.sub(r"#.*", "", Path(capi.__file__).with_name("capi.pxd").read_text())
CC, CXX = os.environ.get("CC", "cc").split(), os.environ.get("CXX", "c++").split()
COMPILERS = {"C99": [*CC, "-std=c99"], "C++": [*CXX, "-std=c++11", "-x", "c++"]}


def test_it_has_the_constants_of_the_pxd():
    assert dict(re.findall(r"QSTAT_([A-Z_]+) = (-?\d+)", HEADER)) == dict(
        re.findall(r"([A-Z_]+) = (-?\d+)", PXD)
    )
    assert f"#define QSTAT_API_VERSION {capi.API_VERSION}\n" in HEADER


def test_it_has_the_functions_of_the_pxd():
    def words(text):
        text = re.sub(r"qstat_(stream|law)\b", lambda match: match[1].title(), text)
        return re.findall(r"\w+|[*(]", text.replace("qstat_", "").replace("(void)", "()"))

    declared = [words(text) for text in re.findall(r"^cdef ([^:\n]*\([^)]*\))", PXD, re.MULTILINE)]
    defined = re.findall(
        r"^static inline ([^(]*\([^)]*\)) \{\s*(?:return )?QSTAT_CALL_\((\w+),\s*(\([^)]*\))",
        HEADER,
        re.MULTILINE,
    )
    assert [words(head) for head, _, _ in defined] == declared
    assert len(declared) == len(capi.__pyx_capi__)
    for head, name, arguments in defined:
        assert f"qstat_{name}(" in head
        assert re.findall(r"\w+", arguments) == re.findall(r"(?<=[ *])(\w+)[,)]", head)


@pytest.fixture(params=COMPILERS)
def library(request, tmp_path):
    """Of two files: one calls qstat_import, and the other draws."""
    (tmp_path / "start.c").write_text(
        "#include <qstat.h>\nint start(void) { return qstat_import(); }\n"
    )
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-fPIC", "-I", qstat.get_include()]
    flags += ["-isystem", sysconfig.get_config_var("INCLUDEPY")]
    linking = ["-shared", *["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")]
    for command in (
        [*COMPILERS[request.param], *flags, "-c", HERE / "header_client.c"],
        [*COMPILERS["C99"], *flags, *linking, "start.c", "header_client.o", "-o", "client.so"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True)
    library = ctypes.PyDLL(str(tmp_path / "client.so"))
    library.explain.restype = ctypes.c_char_p
    library.draw_all.argtypes = [ctypes.c_uint64, ctypes.c_uint64, ctypes.c_void_p]
    return library


def test_one_import_serves_every_file(library, monkeypatch):
    out, key = np.zeros(20), np.random.PCG64(1).random_raw(2).tolist()
    monkeypatch.delattr(capi, "API_VERSION")
    with pytest.raises(ImportError, match=r"needs version 2 .* has version 0: upgrade"):
        library.start()
    assert (library.draw_all(*key, out.ctypes.data), out.any()) == (13, False)
    assert b"qstat_import" in library.explain(13)

    monkeypatch.setattr(capi, "API_VERSION", 1, raising=False)
    with pytest.raises(ImportError, match=r"needs version 2 .* has version 1: upgrade"):
        library.start()

    monkeypatch.setattr(capi, "API_VERSION", 3, raising=False)
    assert library.start() == library.draw_all(*key, out.ctypes.data) == 0
    assert library.explain(6) == b"bosons need mu <= mass"
    options = {"statistics": "fermi", "weight": "energy", "method": "envelope", "rng": 1}
    sampler = qstat.Sampler.from_physical(1, 0.5, 0.25, **options)
    four = sampler.spawn(2)[1].four_momenta(3, u=(0.3, -0.4, 1.2), dsigma=(1, 0.2, 0, 0.5))
    assert_array_equal(out[:15], [*sampler.sample(3), *four.flat])
    assert out[15] > 0
    assert out[16] ** 2 - np.sum(out[17:] ** 2) == pytest.approx(1)
