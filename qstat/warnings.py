"""The classes of qstat's warnings, so that a program can filter each kind by itself.

Examples
--------
>>> import warnings
>>> with warnings.catch_warnings():
...     warnings.simplefilter("ignore", LargeStressWarning)
...     warnings.simplefilter("error", MisreadFileWarning)
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

__all__ = [
    "AccuracyWarning",
    "ArgumentWarning",
    "CampaignWarning",
    "EnergyMismatchWarning",
    "IdleClusterWarning",
    "IgnoredInputWarning",
    "LargeStressWarning",
    "MisreadFileWarning",
    "QstatWarning",
    "RepairedInputWarning",
]

# The two modules of the standard library put frames between qstat's own and the caller's.
_NOT_THE_CALLER = ("qstat", "contextlib", "dataclasses")


class QstatWarning(UserWarning):
    """The base class of every warning that qstat gives."""


class ArgumentWarning(QstatWarning):
    """An argument is valid, but probably not what was meant, such as a T in MeV."""


class MisreadFileWarning(QstatWarning):
    """A surface file's values suggest that its columns, units or conventions are misread."""


class IgnoredInputWarning(QstatWarning):
    """A part of the input is not used, such as a file's viscous columns in ideal emission."""


class RepairedInputWarning(QstatWarning):
    """Bad cells were skipped, or a shear tensor or a particle table had to be mended."""


class LargeStressWarning(QstatWarning):
    """The viscous stress is too large for the correction, so the hadrons carry less of it."""


class EnergyMismatchWarning(QstatWarning):
    """A surface's energy density is far from that of the gas at the same T and mu."""


class AccuracyWarning(QstatWarning):
    """A mean spectrum is less accurate than `qstat.events.spectra` otherwise promises."""


class CampaignWarning(QstatWarning):
    """A campaign has points without events, outside their table, or no longer asked for."""


class IdleClusterWarning(QstatWarning):
    """A campaign is waiting for a Dask cluster that has no workers."""


#: A remark is a warning that has not been given yet. Inner code returns remarks as values, and
#: only the function that the user called passes them to `warn`. So caches and threads lose none,
#: and no code needs to change the warning filters.
Remarks = list[QstatWarning]


def distinct(remarks: Iterable[QstatWarning]) -> Remarks:
    return list({str(remark): remark for remark in remarks}.values())


def labelled(label: str, remarks: Iterable[QstatWarning]) -> Remarks:
    """Return the distinct remarks, each with the label of a file or a point before its text."""
    return [type(remark)(f"{label}: {remark}") for remark in distinct(remarks)]


def warn(remarks: Iterable[QstatWarning]) -> None:
    """Give each remark as a warning that points at the line that called qstat."""
    for remark in remarks:
        level, frame = 1, sys._getframe()
        while frame.f_back and _is_inside(frame):
            level, frame = level + 1, frame.f_back
        # A cache may hold the remark. If a filter raises a copy, the cache keeps no traceback.
        warnings.warn(str(remark), type(remark), stacklevel=level)


def _is_inside(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] in _NOT_THE_CALLER
