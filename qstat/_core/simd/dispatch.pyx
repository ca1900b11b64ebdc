"""The choice of instruction set, or "path", made at run time."""

import os
from importlib import import_module
from importlib.util import find_spec

from cpython.pycapsule cimport PyCapsule_GetPointer


cdef extern from "simd/cpu.h":
    bint qs_has_neon()
    bint qs_has_sse2()
    bint qs_has_avx2()
    bint qs_has_avx512()


cdef const Kernels* portable
cdef const Kernels* widest
cdef str active = ""
cdef str refusal = ""


cdef const Kernels* kernels_for(Py_ssize_t n) noexcept nogil:
    return widest if n > 1 else portable


cdef str module_of(str path):
    return "qstat._core.kernels." + ("two_lanes" if path in ("neon", "sse2") else path)


cdef const Kernels* load(str path) except NULL:
    table = import_module(module_of(path)).TABLE
    return <const Kernels*>PyCapsule_GetPointer(table, b"qstat.Kernels")


def available_paths():
    """Return the paths that were built and that this processor can run, slowest first."""
    supported = {
        "portable": True,
        "neon": qs_has_neon(),
        "sse2": qs_has_sse2(),
        "avx2": qs_has_avx2(),
        "avx512": qs_has_avx512(),
    }
    return [path for path in supported if supported[path] and find_spec(module_of(path))]


def select_path(str path):
    global active, widest
    if path not in available_paths():
        raise ValueError(
            f"QSTAT_SIMD={path!r} is not available: choose from {', '.join(available_paths())}"
        )
    widest, active = load(path), path


def active_path():
    """Return the path in use. A bad QSTAT_SIMD raises here, where callers can catch the error."""
    if not active:
        raise ValueError(refusal)
    return active


widest = portable = load("portable")
try:
    select_path(os.environ.get("QSTAT_SIMD", "").strip().lower() or available_paths()[-1])
except ValueError as error:
    refusal = str(error)
