"""Generate libqstat, the sampler as plain C files, from the package's Cython sources.

The generator runs Cython, and keeps from its output the functions that capi.pxd reaches. It writes
the bundle's header and Fortran module from qstat/include/qstat.h. The folder `files` holds the
parts of the bundle that are written by hand. If a new Cython changes the layout of its output, the
generator or the tests' comparison of bits fails.

Code that the C API reaches must keep three rules:

- It is `noexcept nogil`, and has only C types. Assign to `a[:8]` and not to `a[:]` if an array's
  length is an enum. Otherwise the generator fails, and names the function.
- It does nothing on import: a module fills its variables in `cdef void set_up()`. Otherwise the
  generator fails, and names the variable.
- Arithmetic that could trap lies between `enter()` and `leave()`. Otherwise
  tests/capi/test_traps.py fails.

A new function also needs a call in tests/capi/traps_client.c, and in survey.c, calls.c and
calls.f90 of tests/libqstat.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FILES = Path(__file__).with_name("files")


class BundleError(Exception):
    """The package's sources break a rule that the generator depends on."""
