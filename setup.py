"""Build the Cython modules. Everything else about the package is in pyproject.toml."""

import hashlib
import multiprocessing
import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

import Cython
import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

CORE = Path("qstat/_core")
KERNELS = CORE / "kernels"
# Cython's support code for memoryviews and functions is compiled once, into this module.
SHARED = "qstat._core.cython_support"
# It casts pointers to memoryviews, which Cython 3.3 cannot compile with shared support code.
RECORDS = CORE / "hadrons" / "records.pyx"
# Checked builds for testing: QSTAT_BOUNDSCHECK=1 pip install .
CHECKED = os.environ.get("QSTAT_BOUNDSCHECK") == "1"
CORES = min(os.cpu_count() or 1, 8)
# Processes that are not forked would run this file again.
FORKS = multiprocessing.get_all_start_methods()[0] == "fork"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": True,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,  # no compiled function is public, so none needs a signature for help()
}
# The compiler fuses no multiply-add by itself, so every instruction set rounds alike.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing"]
if platform.machine() in {"i386", "i686"}:
    FLAGS += ["-msse2", "-mfpmath=sse"]

# A single draw in capi.pyx is one long chain of scalar operations. Vectors that are loaded from
# scalar stores stall it, and so do the branches into which GCC would split its random choices.
SINGLE_FLAGS = ["-fno-tree-vectorize", "-fno-trapping-math"]
COMPILER = os.environ.get("CC") or sysconfig.get_config_var("CC")
if "Free Software Foundation" in subprocess.getoutput(f"{COMPILER} --version"):
    SINGLE_FLAGS += ["-fno-tree-pre", "-fno-tree-sink", "-finline-limit=3000"]

PATHS = {"portable": ["-DQSTAT_LANES=1"]}
TARGET = sysconfig.get_platform()
# SSE2 and NEON need no flag, so one module serves both halves of a universal build for macOS.
if TARGET.endswith(("x86_64", "aarch64", "arm64", "universal2")) and sys.maxsize > 2**32:
    PATHS["two_lanes"] = ["-DQSTAT_LANES=2"]
if TARGET.endswith("x86_64") and "arm64" not in os.environ.get("ARCHFLAGS", ""):
    PATHS["avx2"] = ["-DQSTAT_LANES=4", "-mavx2", "-mfma", "-mpopcnt"]
    PATHS["avx512"] = ["-DQSTAT_LANES=8", "-mavx512f", "-mavx512dq", "-mavx512bw", "-mpopcnt"]

# Only what has changed is built again, so each combination of tools and settings has its folder.
TOOLS = [Cython.__version__, *map(os.environ.get, ["CC", "CFLAGS", "LDFLAGS"])]
SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")
SETTINGS = repr([TOOLS, SUFFIX, DIRECTIVES, FLAGS, SINGLE_FLAGS, PATHS])
BUILD = Path("build", hashlib.sha256(SETTINGS.encode()).hexdigest()[:12])


class QuickBuild(build_ext):
    def run(self):
        self.parallel = self.parallel or CORES
        self.is_for_wheel = not self.inplace  # which setuptools resets while it builds
        if self.inplace:  # an editable install would start again in a new folder each time
            self.build_lib = str(BUILD / "lib")
        super().run()

    def build_extensions(self):
        if self.is_for_wheel:
            # A wheel needs no symbol table, and no path to the library of the Python that built it.
            rpath = f"-Wl,-rpath,{sysconfig.get_config_var('LIBDIR')}"
            linker = [word for word in self.compiler.linker_so if word != rpath]
            self.compiler.linker_so = [*linker, "-Wl,-x" if platform.system() == "Darwin" else "-s"]
            if platform.libc_ver()[0] == "glibc":
                self.compiler.compiler_so += ["-include", "qstat/_support/old_glibc.h"]
        super().build_extensions()


def extension(name, *sources):
    return Extension(
        name,
        [source.as_posix() for source in sources],
        include_dirs=[CORE.as_posix(), numpy.get_include()],
        libraries=["m"],
        depends=[header.as_posix() for header in sorted(CORE.rglob("*.h"))],
    )


def module_of(source):
    return extension(".".join(source.with_suffix("").parts), source)


def translated(modules, folder, flags=(), **options):
    modules = cythonize(
        modules, build_dir=str(BUILD / folder), compiler_directives=DIRECTIVES, **options
    )
    # Set afterwards: cythonize would pool the flags of all modules that share a source.
    for module in modules:
        module.extra_compile_args = [*FLAGS, *flags, *SINGLE_FLAGS * (module.name == "qstat.capi")]
    return modules


modules = translated([module_of(RECORDS)], "scalar")
for path, flags in PATHS.items():
    kernels = extension(f"qstat._core.kernels.{path}", KERNELS / "all.pyx")
    modules += translated([kernels], path, flags)
others = set(Path("qstat").rglob("*.pyx")) - {RECORDS, *KERNELS.glob("*.pyx")}
modules += translated(
    [extension(SHARED), *map(module_of, sorted(others))],
    "scalar",
    nthreads=CORES * FORKS,
    shared_utility_qualified_name=SHARED,
)

setup(
    packages=[*find_packages(include=["qstat", "qstat.*"]), "qstat._tables"],
    ext_modules=modules,
    cmdclass={"build_ext": QuickBuild},
)
