"""Spectra of a blast wave: distributions in the fluid's rest frame, boosted with the flow."""

from __future__ import annotations

import math

import numpy as np

from qstat._support.arrays import Floats
from qstat._support.units import HBAR_C
from qstat.events.means.spectra.flows import fastest_rapidity, rapidity_rule
from qstat.events.means.spectra.rest_frame import RestFrame, Term, rest_frame_of
from qstat.events.sources.cells import Cells
from qstat.events.sources.flow import Flow
from qstat.warnings import AccuracyWarning, Remarks

__all__ = ["ACCURATE_PT", "RestFrame", "Term", "rest_frame_of", "spectra_of"]

_BAND = 3.0  # GeV; the top of the first band of pT; each further band ends twice as high
ACCURATE_PT = 3.0  # GeV; the pT up to which a loss of accuracy gives a warning
_UNDERFLOW = 720.0  # a kinetic energy, over T, at which the Boltzmann factor underflows


def spectra_of(
    cells: Cells, rest: RestFrame, feed_down: dict[int, list[Term]], pt: Floats, codes: list[int]
) -> tuple[list[Floats], Remarks]:
    """Return rows of dN/dpT and of v2 for each species. `feed_down` has the terms from decays."""
    flow = cells.blast
    assert flow
    parts = [
        (i, part)
        for i, code in enumerate(codes)
        for part in (*rest.primordial(code), *feed_down.get(code, ()))
    ]
    sums, scaled = np.zeros((len(codes), 2, pt.size)), pt / rest.T
    if parts and pt.size:
        # The bands of pT are fixed, so that the result varies smoothly with the wave's parameters.
        tops, bands = np.unique(np.ceil(np.log2(np.maximum(pt / _BAND, 1))), return_inverse=True)
        steps = [[_step(part, flow, _BAND * 2**top / rest.T) for top in tops] for _, part in parts]
        heaviest = max(part.distribution.mass for _, part in parts)
        depth = 24 + min(heaviest * (math.cosh(fastest_rapidity(flow)) - 1), 600)
        finest = rapidity_rule(flow, float(np.min(steps)), depth)
        for (i, part), own_steps in zip(parts, steps, strict=True):
            for band, step in enumerate(own_steps):
                own = bands == band
                found = part.distribution.boosted(scaled[own], *finest.coarsened(step))
                sums[i][:, own] += part.factor * found
    volume = cells.volume[0] / flow.gamma_max
    scale = volume * rest.T / (2 * math.pi * HBAR_C) ** 3 * pt
    numbers = np.where(sums[:, 0] > 1e-280, sums[:, 0], 0)
    v2 = np.divide(sums[:, 1], numbers, np.zeros_like(numbers), where=numbers > 0)
    remarks = _tail_remarks([part for _, part in parts], flow, scaled[pt <= ACCURATE_PT], rest.T)
    return list(np.stack([scale * numbers, v2], axis=1)), remarks


def _tail_remarks(parts: list[Term], flow: Flow, pt: Floats, T: float) -> Remarks:
    def limit(part: Term) -> float:
        mass = part.distribution.mass
        return mass * math.sinh(math.acosh(1 + part.trusted / mass) + fastest_rapidity(flow))

    if pt.max(initial=0) <= (least := min(map(limit, parts), default=math.inf)):
        return []
    text = (
        f"this wave is so cold and slow that its spectra with decays may be wrong by a few "
        f"percent above pt={least * T:.2g} GeV"
    )
    return [AccuracyWarning(text)]


def _step(part: Term, flow: Flow, pt: float) -> float:
    """Return a step in the flow's rapidity that resolves the spectrum up to `pt`, which is pT/T."""
    mass, fastest = part.distribution.mass, fastest_rapidity(flow)
    steepest = math.sqrt(_UNDERFLOW * (_UNDERFLOW + 2 * mass))
    # Slow hadrons come from the region of weakest flow, unless its area is too small to count.
    slow = min(mass * math.sinh(fastest), steepest)
    if flow.power:
        slow = min(slow, math.sqrt(2 * mass / flow.power) + 2 / flow.power)
    rate = 5 + 1.3 * slow + 3.5 * part.sharpness
    # Fast hadrons come from the edge.
    fast = pt * math.cosh(fastest) - math.hypot(pt, mass) * math.sinh(fastest)
    return part.stride / max(rate, 2.2 * min(fast, steepest))
