"""Builds of libqstat for the tests. Each is made once in a run, by the first process to ask."""

import fcntl
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import qstat

ROOT = Path(__file__).parents[1]
CC, CXX = os.environ.get("CC", "cc").split(), os.environ.get("CXX", "c++").split()
FC = os.environ.get("FC", "gfortran").split()
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


def run(*command, cwd=None, **environment):
    """Run a command that must succeed, and return what it prints."""
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, f"status {done.returncode}\n{done.stdout[-2000:]}{done.stderr}"
    return done.stdout


def need(*tools):
    for tool in tools:
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")


def compile_objects(source, folder, *compiler):
    """Compile a bundle's C files without CMake, and return the object files."""
    run(*compiler, "-c", *source.glob("*.c"), cwd=folder)
    return sorted(folder.glob("qstat*.o"))


class Builds:
    """The builds live in one folder, which the processes of pytest-xdist share."""

    def __init__(self, folder):
        self._folder = folder

    def _once(self, name, make):
        """Return a folder that `make` has filled."""
        folder = self._folder / name
        with open(self._folder / f"{name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "done").exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                make(folder)
                (folder / "done").touch()
        return folder

    @property
    def source(self):
        """The unpacked bundle. Its archive lies beside it."""
        from scripts.libqstat.build import unpacked  # the tests of a wheel have no scripts

        return self._once("source", unpacked) / f"libqstat-{qstat.__version__}"

    @property
    def objects(self):
        """A build by a bare compiler, which is free to fuse products and sums."""
        flags = ["-O2", "-fPIC", *STRICT, *["-march=native"] * (os.uname().machine == "x86_64")]
        folder = self._once("objects", lambda to: compile_objects(self.source, to, *CC, *flags))
        return sorted(folder.glob("*.o"))

    @property
    def prefix(self):
        """A build that CMake has installed, with a flag that the project must override."""
        from scripts.libqstat.build import installed

        need("cmake")
        flags = "-DCMAKE_C_FLAGS=-ffast-math"
        return self._once("cmake", lambda to: installed(self.source, to, flags)) / "prefix"

    def output_of_package(self, program):
        """Return the lines that a C program prints when it uses the Python package's qstat.h."""

        def make(folder):
            (folder / "start.c").write_text(
                "#include <qstat.h>\n"
                "int client(void);\n"
                "int start(void) { return qstat_import() || client(); }\n"
            )
            flags = ["-Dmain=client", "-fPIC", "-shared", "-I", qstat.get_include()]
            flags += ["-isystem", sysconfig.get_config_var("INCLUDEPY")]
            flags += ["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")
            run(*CC, *flags, program, "start.c", "-o", "client.so", "-lm", cwd=folder)
            code = "import ctypes, sys; sys.exit(ctypes.PyDLL(sys.argv[1]).start())"
            (folder / "output").write_text(run(sys.executable, "-c", code, folder / "client.so"))

        return (self._once(f"package-{program.stem}", make) / "output").read_text().splitlines()
