"""qstat.h, from C and from C++."""

import ctypes
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from extensions import C99, CXX, HERE, c_library, cython_module
from numpy.testing import assert_array_equal
from oracle import DATA

import qstat
from qstat import capi

HEADER = re.sub(r"/\*.*?\*/", "", Path(qstat.get_include(), "qstat.h").read_text(), flags=re.DOTALL)
PXD = re.sub(r"#.*", "", Path(capi.__file__).with_name("capi.pxd").read_text())
COMPILERS = {"C99": C99, "C++": [*CXX, "-std=c++11", "-x", "c++"]}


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
        assert re.findall(r"\w+", arguments) == re.findall(r"(?<=[ *])(\w+)(?:\[4\])?[,)]", head)


def header_client(folder, **options):
    library = c_library(HERE / "header_client.c", folder, **options)
    library.explain.restype = ctypes.c_char_p
    library.draw_all.argtypes = [ctypes.c_uint64, ctypes.c_uint64, ctypes.c_void_p]
    return library


@pytest.fixture(params=COMPILERS)
def library(request, tmp_path):
    return header_client(tmp_path, compiler=COMPILERS[request.param])


def assert_draws_of_python(library):
    out, key = np.zeros(20), np.random.PCG64(1).random_raw(2).tolist()
    assert library.start() == library.draw_all(*key, out.ctypes.data) == 0
    assert library.explain(6) == b"bosons need mu <= mass"
    options = {"statistics": "fermi", "weight": "energy", "method": "envelope", "rng": 1}
    sampler = qstat.Sampler.from_physical(1, 0.5, 0.25, **options)
    four = sampler.spawn(2)[1].four_momenta(3, u=(0.3, -0.4, 1.2), dsigma=(1, 0.2, 0, 0.5))
    assert_array_equal(out[:15], [*sampler.sample(3), *four.flat])
    assert out[15] > 0
    assert out[16] ** 2 - np.sum(out[17:] ** 2) == pytest.approx(1)


def test_one_import_serves_every_file(library, monkeypatch):
    out = np.zeros(20)
    monkeypatch.delattr(capi, "API_VERSION")
    with pytest.raises(ImportError, match=r"needs version 2 .* has version 0: upgrade"):
        library.start()
    assert (library.draw_all(1, 2, out.ctypes.data), out.any()) == (13, False)
    assert b"qstat_import" in library.explain(13)

    monkeypatch.setattr(capi, "API_VERSION", 1, raising=False)
    with pytest.raises(ImportError, match=r"needs version 2 .* has version 1: upgrade"):
        library.start()

    monkeypatch.setattr(capi, "API_VERSION", 3, raising=False)
    assert_draws_of_python(library)


def test_a_library_built_with_the_header_of_version_1_works(tmp_path):
    assert_draws_of_python(header_client(tmp_path, include=DATA / "capi-v1"))


def test_an_extension_built_with_the_pxd_of_version_1_works(tmp_path):
    """Cython looks beside the source first, and on import it checks every signature."""
    (tmp_path / "qstat").mkdir()
    (tmp_path / "qstat" / "__init__.pxd").touch()
    shutil.copy(DATA / "capi-v1" / "capi.pxd", tmp_path / "qstat")
    fireball = cython_module(HERE.parents[1] / "examples/cimport_demo/fireball.pyx", tmp_path)
    generated = (tmp_path / "fireball.c").read_text()
    assert ("capi_NO_MEMORY" in generated, "capi_BAD_STATE" in generated) == (True, False)
    drawn = fireball.emit(np.array([0.155]), np.array([[0.0, 0.0, 1.0]]), 10, seed=1)
    assert np.allclose(drawn[..., 0] ** 2 - np.sum(drawn[..., 1:] ** 2, axis=-1), 0.13957**2)
