"""Exact, fast momenta from the Bose-Einstein, Fermi-Dirac and Maxwell-Jüttner distributions.

A `Sampler` draws many momenta at one mass, temperature and chemical potential. With `sample` and
`four_momenta`, every particle may have its own. Arguments are plain numbers in one unit of energy,
with c = k_B = 1, and the chemical potential includes the rest mass.
"""

import os as _os
import typing as _typing
from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

try:
    from qstat._core.simd.dispatch import active_path as _active_path
except ModuleNotFoundError as error:
    raise ImportError(
        f"the qstat in {__path__[0]} is not compiled: run 'make demo' in the checkout and use its "
        ".venv, or leave the checkout to use an installed qstat"
    ) from error
from qstat._released import keep_old_paths as _keep_old_paths
from qstat._version import STREAM_VERSION, __version__
from qstat.density import chemical_potential, energy_density, flux, number_density
from qstat.envelope import solve_envelope
from qstat.sampler import Sampler
from qstat.table import Table
from qstat.table.file import TableError
from qstat.varying import four_momenta, sample
from qstat.warnings import QstatWarning

__all__ = [
    "STREAM_VERSION",
    "QstatWarning",
    "Sampler",
    "Table",
    "TableError",
    "__version__",
    "chemical_potential",
    "energy_density",
    "flux",
    "four_momenta",
    "get_include",
    "number_density",
    "sample",
    "simd_path",
    "solve_envelope",
]

_keep_old_paths(__name__)


def get_include() -> str:
    """Return the folder that holds ``qstat.h``, for the include path of a C or C++ compiler.

    Examples
    --------
    >>> import os
    >>> os.listdir(get_include())
    ['qstat.h']
    """
    return _os.path.join(_os.path.dirname(_os.path.abspath(__file__)), "include")


def simd_path() -> str:
    """Return the name of the vector instruction set that qstat is using.

    It is the fastest one that the processor has, unless the environment variable ``QSTAT_SIMD``
    names another. All of them give the same numbers.

    Examples
    --------
    >>> simd_path() in {"portable", "neon", "sse2", "avx2", "avx512"}
    True
    """
    return _active_path()


if _typing.TYPE_CHECKING:  # a type checker that saw __getattr__ would accept any name
    from qstat import campaign as campaign
    from qstat import events as events
    from qstat import species as species
else:

    def __getattr__(name: str) -> _ModuleType:
        """These submodules are imported on use."""
        if name in ("campaign", "events", "species"):
            return _import_module(f"qstat.{name}")
        raise AttributeError(f"module 'qstat' has no attribute {name!r}")
