"""Compile the tests' extensions, as a user of qstat would."""

import ctypes
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import qstat

HERE = Path(__file__).parent
CC, CXX = os.environ.get("CC", "cc").split(), os.environ.get("CXX", "c++").split()
C99 = [*CC, "-std=c99"]
# Cython looks for capi.pxd on sys.path, where an editable install does not put it.
SEARCH = {"PYTHONPATH": str(Path(qstat.__file__).parent.parent)}


def run(folder, *arguments, **environment):
    """Run Python in a folder, and return what it prints."""
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | SEARCH | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def cython_module(source, folder):
    """Compile a .pyx file in `folder`, and import the result."""
    shutil.copy(source, folder)
    run(folder, "-m", "Cython.Build.Cythonize", "-i", source.name, CFLAGS="-O0")
    spec = importlib.util.spec_from_file_location(source.stem, next(folder.glob("*.so")))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def c_library(source, folder, compiler=C99, include=None):
    """Load a library of two files: `source`, and one whose function start() calls qstat_import."""
    (folder / "start.c").write_text(
        "#include <qstat.h>\nint start(void) { return qstat_import(); }\n"
    )
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-fPIC"]
    flags += ["-I", include or qstat.get_include()]
    flags += ["-isystem", sysconfig.get_config_var("INCLUDEPY")]
    linking = ["-shared", *["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")]
    for command in (
        [*compiler, *flags, "-c", source, "-o", "client.o"],
        [*C99, *flags, *linking, "start.c", "client.o", "-lm", "-o", "client.so"],
    ):
        subprocess.run(command, cwd=folder, check=True)
    return ctypes.PyDLL(str(folder / "client.so"))
