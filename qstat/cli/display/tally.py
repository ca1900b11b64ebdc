"""The summary of a run of events."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Indices
from qstat.cli.display.spectra import (
    COS,
    COS_SIN,
    COS_SQUARED,
    EVERYWHERE,
    NUMBER,
    PT,
    PT_SQUARED,
    SIN,
    SUMS,
    fill_spectra,
)
from qstat.events import HadronGas
from qstat.events.gas import table_of
from qstat.species import entries

_LISTED, _PLOTTED = 20, 6
_USUAL = (211, 321, 2212, 3122, 3312, 3334)
_BATCHES, _FEWEST_BATCHES = 128, 10
PT_EDGES = np.linspace(0, 4, 41, dtype=np.float64)


class Measured(NamedTuple):
    """NaN where there are too few hadrons to tell."""

    value: float
    error: float

    def text(self, digits: str) -> str:
        if math.isnan(self.value):
            return "-"
        return f"{self.value:{digits}} +- " + (
            "-" if math.isnan(self.error) else f"{self.error:.2g}"
        )


class Figures(NamedTuple):
    """All but the first are in the window."""

    per_event: Measured
    mean_pt: Measured
    dn_dy: Measured
    v2: Measured


class Spectrum(NamedTuple):
    """Rows of values and of errors, with NaN in the bins of pT that have none."""

    pdg: int
    name: str
    figures: Figures
    invariant: Floats  # dN / (2 pi pT dpT dy)
    v2: Floats


class Tally:
    """Yields, spectra and elliptic flow, species by species."""

    angle = 0.0  # from the x axis to the axis about which v2 is taken
    _about = ""  # that axis, in words

    def __init__(self, gas: HadronGas, numbers: range, y_window: float, decays: bool) -> None:
        self.y_window, self._decays, self._events = y_window, decays, len(numbers)
        self._names = {each.pdg: each.name for each in (table_of(gas) if decays else gas)}
        self._codes = np.array([] if decays else sorted(self._names), np.int64)
        self._bins = np.zeros((self._codes.size, PT_EDGES.size, SUMS))  # the last bin is open
        self._batches = np.zeros((self._codes.size, _BATCHES, SUMS))
        later = (np.arange(_BATCHES) - numbers.start) % _BATCHES
        self._sizes = (len(numbers) - later + _BATCHES - 1) // _BATCHES  # events in each batch

    def add(self, hadrons: NDArray[Any]) -> None:
        """The products of decays join as they turn up."""
        sinh_y = math.sinh(self.y_window) * (1 + 1e-12)  # a source's own edge is inside
        while len(hadrons):
            done = fill_spectra(
                hadrons, self._codes, sinh_y, PT_EDGES[1], self._bins, self._batches
            )
            hadrons = hadrons[done:]
            if len(hadrons):
                self._admit(int(hadrons["pdg"][0]))

    def _admit(self, code: int) -> None:
        place = int(np.searchsorted(self._codes, code))
        self._names.setdefault(code, entries()[code].name if code in entries() else str(code))
        self._codes = np.insert(self._codes, place, code)
        self._bins = np.insert(self._bins, place, 0, axis=0)
        self._batches = np.insert(self._batches, place, 0, axis=0)

    def turn_to_event_plane(self) -> None:
        """Once all hadrons are in, take v2 about Psi_2, the axis that makes theirs largest."""
        cosine, sine = self._bins[..., COS].sum(), self._bins[..., SIN].sum()
        if not (cosine or sine):
            return
        self.angle = math.atan2(sine, cosine) / 2
        every = np.arange(self._codes.size)
        self._turn(self.angle + math.pi / 4)
        across = self._figures(every).v2
        self._turn(-math.pi / 4)
        plane = Measured(self.angle, across.error / (2 * self._figures(every).v2.value))
        self._about = f"; v2 about Psi_2 = {plane.text('.3f')} rad"

    def _turn(self, angle: float) -> None:
        c, s, bins = math.cos(2 * angle), math.sin(2 * angle), self._bins
        for sums in bins, self._batches:
            sums[..., [COS, SIN]] = sums[..., [COS, SIN]] @ [[c, -s], [s, c]]
        # cos^2 - 1/2 and cos sin are half the cosine and the sine of four times the azimuth.
        c, s = c * c - s * s, 2 * c * s
        bins[..., COS_SQUARED] -= bins[..., NUMBER] / 2
        bins[..., [COS_SQUARED, COS_SIN]] = bins[..., [COS_SQUARED, COS_SIN]] @ [[c, -s], [s, c]]
        bins[..., COS_SQUARED] += bins[..., NUMBER] / 2

    def _commonest(self) -> Indices:
        return np.argsort(-self._batches[:, :, EVERYWHERE].sum(axis=1), kind="stable")

    def _figures(self, kinds: Any) -> Figures:
        """Primordial hadrons are independent. Daughters are not, so events must give the errors."""
        batches, bins = self._batches[kinds].sum(axis=0), self._bins[kinds].sum(axis=(0, 1))
        groups = np.count_nonzero(self._sizes)

        def ratio(above: Floats, below: Any, squares: float | None = None) -> Measured:
            total = float(below.sum())
            if not total:
                return Measured(math.nan, math.nan)
            value = float(above.sum()) / total
            if squares is not None and total < 2:
                variance = math.nan
            elif self._decays and groups >= _FEWEST_BATCHES:
                variance = float(np.square(above - value * below).sum()) * groups / (groups - 1)
            elif squares is None:
                variance = value * total
            else:
                variance = max(squares - value * value * total, 0) * total / (total - 1)
            return Measured(value, math.sqrt(variance) / total)

        inside = batches[:, NUMBER]
        return Figures(
            ratio(batches[:, EVERYWHERE], self._sizes),
            ratio(batches[:, PT], inside, bins[PT_SQUARED]),
            ratio(inside, 2 * self.y_window * self._sizes),
            ratio(batches[:, COS], inside, bins[COS_SQUARED]),
        )

    def table(self) -> str:
        def line(name: str, pdg: object, kinds: Any) -> str:
            texts = map(Measured.text, self._figures(kinds), (".5g", ".4f", ".5g", ".4f"))
            parts = (text.partition(" ") for text in texts)
            columns = "".join(f" {value:>10} {error:<10}" for value, _, error in parts)
            return f"{name:<17} {pdg:>10}{columns}".rstrip()

        order = self._commonest()
        lines = [
            f"{'species':<17} {'pdg':>10} {'per event':>10}{'':11} {'mean pT (GeV)':>17}{'':4}"
            f" {'dN/dy':>10}{'':11} {'v2':>10}"
            f"   (these three in |y| <= {self.y_window:g}{self._about})"
        ]
        # All that decays end in can be shown.
        codes, listed = self._codes.tolist(), _LISTED + 10 * self._decays
        lines += [line(self._names[codes[i]], codes[i], [i]) for i in order[:listed]]
        if order.size > listed:
            lines.append(line(f"{order.size - listed} others", "", order[listed:]))
        return "\n".join([*lines, line("all", "", order)])

    def spectra(self) -> list[Spectrum]:
        """The usual identified hadrons, as far as there are any, and then the commonest."""
        chosen = sorted(self._commonest(), key=lambda i: self._codes[i] not in _USUAL)
        return [self._spectrum(int(kind)) for kind in chosen[:_PLOTTED]]

    def _spectrum(self, kind: int) -> Spectrum:
        bins = self._bins[kind, :-1]
        counts = np.where(bins[:, NUMBER] > 0, bins[:, NUMBER], np.nan)
        area = self._events * 2 * self.y_window * np.pi * np.diff(PT_EDGES**2)
        several = np.where(counts > 1, counts, np.nan)
        v2 = bins[:, COS] / several
        spread = np.maximum(bins[:, COS_SQUARED] / several - v2 * v2, 0)
        return Spectrum(
            int(self._codes[kind]),
            self._names[int(self._codes[kind])],
            self._figures([kind]),
            np.array([counts, np.sqrt(counts)]) / area,
            np.array([v2, np.sqrt(spread / (several - 1))]),
        )
