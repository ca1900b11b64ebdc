"""The bins that bound the Breit-Wigner distributions of broad states in events.

A candidate takes a bin of masses, a momentum at the bin's lowest mass, and a mass in the bin. It is
kept with the ratio of the two occupation numbers.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.records import MASS_BIN
from qstat._support.arrays import Floats, Indices
from qstat.events.effects.widths.stage import bound_bins
from qstat.events.gas import HadronGas, table_of
from qstat.events.gas.mass_rules import range_of
from qstat.events.numerics.reproducible import arctan

# The edges of bins, in units of the first bin's width. Bins widen as the thermal weight fades.
_EDGES = np.cumsum([0.0, *np.cumprod(np.full(80, 1.12))]) / 1.12


class MassBins(NamedTuple):
    """The mass bins of a gas. A species that stays at its pole mass has one bin."""

    kinds: Indices  # the index of each bin's species in the gas
    low: Floats  # the lowest mass of each bin
    weights: Floats  # a bound on each bin's share of the Breit-Wigner distribution
    records: NDArray[Any]


def mass_bins(gas: HadronGas, T: float, densities: Floats) -> MassBins:
    """Bin the masses, common species finest: bins cost time, but wide ones waste candidates."""
    table = table_of(gas)
    pole, width = np.array([(each.mass, table[each.pdg].width) for each in gas]).T
    low, high = np.array([range_of(table, each.pdg) for each in gas]).T
    width = np.where(high > low, width, 0.0)
    shares = (densities + 1e-300) / math.fsum(densities + 1e-300)
    steps = T * np.clip(0.015 / np.sqrt(shares), 0.1, 1.5)
    edges = np.minimum(low[:, None] + steps[:, None] * _EDGES, high[:, None])
    edges[:, -1] = high
    used = edges[:, 1:] > edges[:, :-1]
    used[:, 0] = True
    kinds, starts = np.nonzero(used)[0], edges[:, :-1][used]
    records = np.empty(kinds.size, MASS_BIN)
    records["pole"], records["width"] = pole[kinds], width[kinds]
    bound_bins(records, starts, edges[:, 1:][used])
    scale = np.where(width > 0, pole * width, 1.0)
    norms = arctan((high - pole) * (high + pole) / scale) - arctan(
        (low - pole) * (low + pole) / scale
    )
    weights = np.ones(kinds.size)
    np.divide(records["g_range"] * records["bound"], norms[kinds], weights, where=width[kinds] > 0)
    return MassBins(kinds, starts, weights, records)
