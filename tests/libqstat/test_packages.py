"""The CMake and pkg-config packages, and the examples that use them."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from bundle import CC, FC, ROOT, need, run
from oracle import Gas

import qstat
from qstat import capi

HERE = Path(__file__).parent


def build(project, folder, *options):
    need("cmake")
    run("cmake", "-S", project, "-B", folder, *options)
    run("cmake", "--build", folder, "--parallel", "2")
    return folder


def test_the_installed_build_overrides_fast_math(libqstat):
    output = run("ctest", cwd=libqstat.prefix.with_name("build"))
    assert "100% tests passed" in output


@pytest.mark.parametrize("package", ["qstat", "qstat-fortran"])
def test_pkg_config_after_the_prefix_has_moved(libqstat, tmp_path, package):
    compiler, program = (CC, "calls.c") if package == "qstat" else (FC, "calls.f90")
    need("pkg-config", compiler[0])
    prefix = shutil.copytree(libqstat.prefix, tmp_path / "moved")
    folder = str(next(prefix.rglob("pkgconfig")))
    flags = run("pkg-config", "--cflags", "--libs", package, PKG_CONFIG_PATH=folder)
    assert str(libqstat.prefix) not in flags
    run(*compiler, HERE / program, *flags.split(), "-o", "calls", cwd=tmp_path)
    assert run(tmp_path / "calls").splitlines() == libqstat.output_of_package(HERE / "calls.c")


def test_add_subdirectory_in_a_fortran_project(libqstat, tmp_path):
    need(FC[0])
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.15)
        project(client LANGUAGES Fortran)
        add_subdirectory("{libqstat.source}" qstat)
        add_executable(calls "{HERE / "calls.f90"}")
        target_link_libraries(calls PRIVATE qstat::fortran)
    """)
    folder = build(tmp_path, tmp_path / "build", "-DCMAKE_BUILD_TYPE=Debug")
    assert run(folder / "calls").splitlines() == libqstat.output_of_package(HERE / "calls.c")


def test_fetch_content_of_a_shared_library_without_fortran(libqstat, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.15)
        project(client LANGUAGES C)
        include(FetchContent)
        FetchContent_Declare(qstat URL "{libqstat.source}.tar.gz")
        FetchContent_MakeAvailable(qstat)
        add_executable(calls "{HERE / "calls.c"}")
        target_link_libraries(calls PRIVATE qstat::qstat m)
    """)
    folder = build(
        tmp_path, tmp_path / "build", "-DCMAKE_BUILD_TYPE=Debug", "-DBUILD_SHARED_LIBS=ON"
    )
    assert run(folder / "calls").splitlines() == libqstat.output_of_package(HERE / "calls.c")
    assert not list(folder.rglob("*.mod"))
    if sys.platform == "linux":
        exported = run("nm", "--dynamic", "--defined-only", "-j", next(folder.rglob("libqstat.so")))
        assert set(exported.split()) == {f"qstat_{name}" for name in capi.__pyx_capi__}


@pytest.fixture
def example(libqstat, tmp_path):
    """Build an example against the installed package, and return its build folder."""
    return lambda name: build(
        ROOT / "examples" / name, tmp_path, f"-DCMAKE_PREFIX_PATH={libqstat.prefix}"
    )


def test_the_cpp_example(example):
    lines = run(example("cpp_generator") / "fireball").splitlines()
    assert len(lines) == 6
    for T, v, pions, outward, energy in np.loadtxt(lines[1:]):
        y = np.linspace(0, 60, 60_001)
        weights, rest = Gas(0.13957, T, statistics="bose").density(y), np.hypot(T * y, 0.13957)
        # This is T^00 over N^0 of a moving gas.
        expected = np.average(rest + v * v * (T * y) ** 2 / (3 * rest), weights=weights)
        assert energy * np.sqrt(1 - v * v) == pytest.approx(expected, rel=3 / np.sqrt(pions))
        assert outward == pytest.approx(v, abs=2.5 / np.sqrt(pions))
        # Each ring has a volume of 20,000 fm^3 in the frame of the fireball.
        mean = qstat.number_density(0.13957, T, statistics="bose") * 20_000 / 0.1973269804**3
        assert pions == pytest.approx(100 * mean / np.sqrt(1 - v * v), abs=4 * np.sqrt(pions))


def test_the_fortran_example(example):
    need(FC[0])
    lines = run(example("fortran_plasma") / "load_plasma").splitlines()
    mass, density = 510998.95, 1.8e29 * 1.973269804e-7**3
    assert len(lines) == 6
    for T, mu, energy in np.loadtxt(lines[1:]):
        gas = {"statistics": "fermi", "degeneracy": 2}
        exact_mu = qstat.chemical_potential(mass, T, density, kinetic=True, **gas)
        assert mu == pytest.approx(exact_mu, abs=1e-3)
        exact = qstat.energy_density(mass, T, kinetic_mu=exact_mu, **gas) / density - mass
        assert energy == pytest.approx(exact, rel=4 / np.sqrt(100_000))
