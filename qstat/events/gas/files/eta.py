"""The radiative decays of the eta, which tables of hadrons alone leave out.

They are 44% of its decays, so scaling the other channels up would make far too many pions. The
missing channels get what the ratios lack of 1, or their usual share if nothing is lacking.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from qstat.events.gas.codes import PHOTON
from qstat.events.gas.files.standard import standard_table

ETA = 221
_TWO_PHOTONS, _TWO_PIONS = (PHOTON, PHOTON), (-211, 211)


def with_radiative_channels(
    ratios: Mapping[tuple[int, ...], float],
) -> dict[tuple[int, ...], float] | None:
    """Add the missing radiative channels to the eta's ratios, whose keys are sorted daughters.
    Return the new ratios, or None if nothing needs adding."""
    missing = {
        daughters: channel.ratio
        for channel in standard_table()[ETA].channels
        if PHOTON in channel.daughters
        and (daughters := tuple(sorted(channel.daughters))) not in ratios
    }
    if _TWO_PIONS in ratios:  # parity forbids pi+ pi-, so it stands for pi+ pi- gamma
        missing = {key: ratio for key, ratio in missing.items() if key == _TWO_PHOTONS}
    if not ratios or not missing:
        return None
    total, usual = math.fsum(ratios.values()), math.fsum(missing.values())
    if usual / 2 < 1 - total and (_TWO_PHOTONS in missing or 1 - total < 2 * usual):
        shortfall = 1 - total
    elif _TWO_PHOTONS in missing:  # the table's author has scaled the others up
        shortfall = usual
    else:
        return None
    kept = {key: ratio * (1 - shortfall) / total for key, ratio in ratios.items()}
    return kept | {key: ratio * shortfall / usual for key, ratio in missing.items()}
