"""The choice of a grid on which each of some distributions finds an envelope."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from qstat._parameters import STATISTICS, WEIGHTS, CheckedLaw
from qstat._support.arrays import Floats
from qstat.table import Table
from qstat.table.check import solved
from qstat.table.file import Contents

_LIGHTEST, _HEAVIEST = 1e-12, 1e12  # in m/T; a row at the first also serves massless particles
_LEAST_FERMI_GAP = -1e9
_DILUTE_GAP = 40.0  # exp(-40) is lost beside 1, so this column serves every larger gap
# A value this close to the node before it needs no node of its own. The step is relative, and is
# measured against at least _SMALL_GAP for gaps. So no grid has more than 580 x 400 nodes.
_STEP, _SMALL_GAP = 0.1, 0.01


def can_be_covered(law: CheckedLaw) -> bool:
    is_too_degenerate = law.q > 0 and law.gap < _LEAST_FERMI_GAP
    return law.stand_in is None and law.a <= _HEAVIEST and not is_too_degenerate


def table_covering(laws: Sequence[CheckedLaw]) -> Table:
    """Make a table for distributions of one statistics and weight, which `can_be_covered`.

    Its second axis is the gap (m - mu)/T. An axis of mu/m could not hold massless particles, and
    would lose the digits of a kinetic mu.
    """
    q, weight = laws[0].q, laws[0].weight
    A = _axis((max(law.a, _LIGHTEST) for law in laws), 0.0)
    # The shape of a classical gas does not depend on the gap.
    gap = _axis((min(law.gap, _DILUTE_GAP) + 0.0 if q else 0.0 for law in laws), _SMALL_GAP)
    return Table(solved(Contents(STATISTICS[q], WEIGHTS[weight], A, "gap", gap, {}))[0])


def _axis(values: Iterable[float], least_scale: float) -> Floats:
    """Return the values in ascending order, thinned out where they crowd. Both ends stay."""
    ordered = sorted(set(values))
    nodes = ordered[:1]
    for value in ordered[1:]:
        if value == ordered[-1] or value - nodes[-1] > _STEP * max(abs(nodes[-1]), least_scale):
            nodes.append(value)
    return np.array(nodes)
