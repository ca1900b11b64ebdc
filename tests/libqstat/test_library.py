"""The compiled bundle gives the package's bits, from C, C++ and Fortran, and needs no Python."""

import ctypes
import re
import subprocess
import sys
from collections import Counter
from ctypes import c_double, c_ssize_t, c_uint64, c_void_p
from pathlib import Path

import numpy as np
import pytest
from bundle import CC, CXX, FC, STRICT, compile_objects, need, run
from hypothesis import given, settings
from hypothesis import strategies as st

import qstat
from qstat import capi
from qstat._core.simd.dispatch import available_paths

HERE = Path(__file__).parent
SURVEY = HERE / "survey.c"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's linker and glibc")


@pytest.fixture
def link(libqstat, tmp_path):
    """Build a program from a compiler's command line and the bundle's objects."""

    def build(*command, objects=None):
        program = tmp_path / "program"
        objects = objects or libqstat.objects
        run(*command, "-I", libqstat.source, *objects, "-lm", "-o", program, cwd=tmp_path)
        return program

    return build


@pytest.fixture
def check_survey(libqstat):
    """Run a build of survey.c, and compare each line with the package's."""

    def check(*command, **environment):
        found = run(*command, **environment).splitlines()
        expected = libqstat.output_of_package(SURVEY)
        assert [pair for pair in zip(found, expected, strict=True) if pair[0] != pair[1]][:5] == []

    return check


def test_the_survey_has_successes_and_errors_of_every_function(libqstat):
    lines = libqstat.output_of_package(SURVEY)
    calls = Counter((line.split()[0], "status=0" in line) for line in lines)
    for name in capi.__pyx_capi__:
        if name.startswith(("draw", "fill", "law_prepare", "density", "kinetic_mu", "flux")):
            assert min(calls[name, True], calls[name, False]) > 200, name
        else:
            assert re.search(rf"qstat_{name}\(|CALL\({name},", SURVEY.read_text()), name


@pytest.mark.parametrize("modes", ["default", pytest.param("traps", marks=on_linux), "flush"])
def test_c_gets_the_bits_of_the_package_on_every_path(link, check_survey, modes):
    program = link(*CC, "-std=c99", *STRICT, SURVEY)
    for path in available_paths():
        check_survey(program, QSTAT_SIMD=path, SURVEY_MODES=modes)


def test_cpp_gets_the_bits_of_the_package(link, check_survey):
    check_survey(link(*CXX, "-std=c++11", *STRICT, "-x", "c++", SURVEY, "-x", "none"))


def test_fortran_gets_the_bits_of_the_package(libqstat, link):
    need(FC[0])
    flags = ["-std=f2008", *STRICT, "-fcheck=all", "-ffpe-trap=invalid,zero,overflow"]
    program = link(*FC, *flags, libqstat.source / "qstat.f90", HERE / "calls.f90")
    assert run(program).splitlines() == libqstat.output_of_package(HERE / "calls.c")
    called = set(re.findall(r"qstat_(\w+)\(", (HERE / "calls.f90").read_text()))
    assert called >= set(capi.__pyx_capi__)


def test_any_gas_and_seed_give_the_four_momenta_of_a_sampler(link):
    library = ctypes.CDLL(link(*CC, "-shared"))
    library.qstat_stream_new.restype = library.qstat_law_new.restype = c_void_p
    stream = c_void_p(library.qstat_stream_new(c_uint64(0), c_uint64(0)))
    law = c_void_p(library.qstat_law_new())
    scales = st.floats(-4, 4).map(lambda exponent: 10**exponent)

    @settings(max_examples=100)
    @given(st.just(0.0) | scales, scales, st.just(0.0) | scales, st.integers(-1, 1), st.integers(0))
    def check(mass, T, distance, q, seed):
        kinetic_mu, u = distance if q == 1 else -distance, np.array([0.3, -0.4, 1.2])
        options = {"kinetic_mu": kinetic_mu, "statistics": q, "method": "strips", "rng": seed}
        expected = qstat.Sampler.from_physical(mass, T, **options).four_momenta(20, u=u)
        found, key = np.zeros((20, 4)), np.random.PCG64(seed).random_raw(2).tolist()
        library.qstat_stream_seed(stream, *map(c_uint64, key))
        library.qstat_law_prepare_kinetic(law, *map(c_double, (mass, T, kinetic_mu)), q, 0, 0)
        library.qstat_fill_four_momenta(law, u.ctypes, None, stream, c_ssize_t(20), found.ctypes)
        assert found.tobytes() == expected.tobytes()

    check()


@on_linux
def test_a_static_program_passes_the_self_test_as_the_package_does(libqstat, link):
    self_test = libqstat.source / "test" / "self_test.c"
    lines = run(link(*CC, "-static", *STRICT, self_test)).splitlines()
    assert lines == libqstat.output_of_package(self_test)
    assert {line.split()[0] for line in lines} == {"ok"}


def test_the_widest_path_is_taken_unless_another_is_asked_for(link, tmp_path):
    (tmp_path / "path.c").write_text(
        "#include <qstat.h>\n"
        "extern const char *qstat__path;\n"
        'int main(void) { qstat_message(0); printf("%s", qstat__path); }\n'
    )
    program, paths = link(*CC, "path.c"), available_paths()
    assert [run(program, QSTAT_SIMD=path) for path in paths] == paths
    assert run(program, QSTAT_SIMD="") == run(program, QSTAT_SIMD="sse9") == paths[-1]


def check_first_calls(program, runs):
    lines = [line for _ in range(runs) for line in run(program).splitlines()]
    assert lines == lines[:1] * 16 * runs
    assert all(float.fromhex(word) > 0 for word in lines[0].split())


def test_first_calls_may_come_from_many_threads_before_main(link):
    check_first_calls(link(*CXX, "-std=c++11", "-pthread", HERE / "first_calls.cpp"), runs=20)


def test_a_program_for_the_embedded_header_compiles_without_python(libqstat, link, tmp_path):
    program = HERE / "embedded.c"
    (tmp_path / "old.c").write_text(re.sub(r".*/\* needs Python \*/\n", "", program.read_text()))
    found = run(link(*CC, "-std=c99", *STRICT, "old.c")).splitlines()
    assert len(found) == 5
    assert found == libqstat.output_of_package(program)


def test_the_example_of_the_readme(libqstat, link, tmp_path):
    readme = (libqstat.source / "README.md").read_text("utf-8")
    (tmp_path / "main.c").write_text(re.search(r"```c\n(.*?)```", readme, re.DOTALL)[1])
    assert float(run(link(*CC, *STRICT, "main.c")).split()[2]) > 0.138


@on_linux
def test_it_defines_only_its_own_names_and_uses_little_of_libc(libqstat):
    def symbols(option):
        return set(run("nm", option, "--extern-only", "-j", *libqstat.objects).split())

    defined = {name for name in symbols("--defined-only") if not name.endswith(".o:")}
    public = {name for name in defined if not name.startswith("qstat__")}
    assert public == {f"qstat_{name}" for name in capi.__pyx_capi__}
    used = {name for name in symbols("--undefined-only") - defined if not name.endswith(".o:")}
    from_compiler = re.compile(r"__cpu_|__stack_chk|__aarch64_|__mem\w+_chk|_GLOBAL_OFFSET_TABLE_")
    memory = {"malloc", "calloc", "free", "memcpy", "memmove", "memset"}
    exact_mathematics = {"sqrt", "fma", "fmin", "fmax", "frexp", "ldexp", "floor"}
    start = {"getenv", "strcmp", "fegetenv", "fesetenv"}
    assert {name for name in used if not from_compiler.match(name)} <= (
        memory | exact_mathematics | start
    )


@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
def test_a_flag_that_would_change_the_bits_stops_the_build(libqstat, flag):
    for file in libqstat.source.glob("*.c"):
        done = subprocess.run([*CC, flag, "-E", file], capture_output=True, text=True)
        assert done.returncode != 0
        assert "would change libqstat's results" in done.stderr


def test_a_cpp_compiler_stops_with_advice(libqstat):
    done = subprocess.run([*CXX, "-E", libqstat.source / "qstat_api.c"], capture_output=True)
    assert done.returncode != 0
    assert b"compile them with cc" in done.stderr


FLAGS = [
    "-O0 -march=native",
    "-O2",
    "-Os -std=c99",
    "-O3 -march=native -flto",
    "-O2 -march=native -ffp-contract=fast",
    "-O2 -march=native -funsafe-math-optimizations",
    "-O2 -march=native -fassociative-math -fno-signed-zeros -fno-trapping-math",
    "-O2 -freciprocal-math",
    "-O2 -ffast-math -fno-finite-math-only",
    "-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all",
]


@pytest.mark.deep
@pytest.mark.parametrize("flags", FLAGS)
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_no_flag_changes_the_bits_in_silence(libqstat, check_survey, tmp_path, compiler, flags):
    need(compiler)
    command = [compiler, *flags.split()]
    run(compiler, "-I", libqstat.source, "-c", SURVEY, cwd=tmp_path)
    sources = [*libqstat.source.glob("*.c"), "survey.o", "-lm", "-o", "program"]
    done = subprocess.run([*command, *sources], cwd=tmp_path, capture_output=True, text=True)
    if "would change libqstat's results" in done.stderr:
        assert re.search("-math|-ffp-contract", flags)
        return
    assert done.returncode == 0, done.stderr
    for path in available_paths():
        check_survey(tmp_path / "program", QSTAT_SIMD=path, SURVEY_MODES="traps")


@pytest.mark.deep
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_link_time_optimisation_does_not_bring_the_callers_flags(
    libqstat, link, tmp_path, compiler
):
    need(compiler)
    command = [compiler, "-O3", "-march=native", "-flto"]
    objects = compile_objects(libqstat.source, tmp_path, *command)
    self_test = libqstat.source / "test" / "self_test.c"
    program = link(*command, "-funsafe-math-optimizations", self_test, objects=objects)
    assert {line.split()[0] for line in run(program).splitlines()} == {"ok"}


@pytest.mark.deep
def test_thread_sanitizer_finds_no_race(libqstat, link, tmp_path):
    need("clang", "clang++")
    flags = ["-O1", "-g", "-fsanitize=thread"]
    objects = compile_objects(libqstat.source, tmp_path, "clang", *flags)
    program = link("clang++", *flags, "-pthread", HERE / "first_calls.cpp", objects=objects)
    check_first_calls(program, runs=20)
