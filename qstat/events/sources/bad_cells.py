"""Invalid cells: either the first raises an error, or all are skipped and counted."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from qstat import species
from qstat._support.arrays import Floats, Indices
from qstat.events.sources.cells import Cells, Geometry, describe_fault
from qstat.species import Species
from qstat.warnings import Remarks, RepairedInputWarning

BadCells: TypeAlias = Literal["error", "skip"]

BAD_CELLS: tuple[BadCells, ...] = get_args(BadCells)
_HINT = '; bad_cells="skip" (--bad-cells skip) leaves such cells out'
_LIGHTEST_MESONS = (211, -211, 321, -321, 311, -311)
_BELOW_ANY_MESON = (0.35, 0.13)  # GeV; with smaller |mu_S| and |mu_Q|, no pion or kaon condenses


class Sieve:
    """A checker that rejects or skips a surface's invalid cells, which may come in blocks.

    Attributes
    ----------
    where
        A function that names a cell of the current block, given the cell's index.
    count, volume, unmeasured
        The number of skipped cells, their volume, and how many of them have no finite volume.
    first
        A description of the first fault that was found.
    """

    def __init__(self, skips: bool, where: Callable[[int], str] = "cell {}".format) -> None:
        self.skips, self.where = skips, where
        self.count, self.volume, self.unmeasured, self.first = 0, 0.0, 0, ""
        self._sound: Any = None

    def check(self, sound: Any, describe: Callable[[int], str]) -> None:
        if sound.all():
            return
        self.first = self.first or describe(int(np.argmin(sound)))
        if not self.skips:
            raise ValueError(self.first + _HINT)
        self._sound = sound if self._sound is None else sound & self._sound

    def require(self, sound: Any, name: str, values: Floats, rule: str) -> None:
        self.check(sound, lambda index: describe_fault(name, values, index, rule, self.where))

    def within(self, name: str, values: Floats, low: float, high: float, rule: str) -> None:
        """Require each cell's value, or every component of it, to be in range. NaN fails."""
        if not (values.min() >= low and values.max() <= high):
            inside = np.atleast_2d((values >= low) & (values <= high))
            self.require(inside.all(axis=0), name, values, rule)

    def check_bosons(self, mu: Floats, hadrons: Iterable[Species]) -> None:
        """Require mu <= mass for bosons. For each (B, S, Q) only the lightest needs the test."""
        if not (reach := np.maximum(mu.max(axis=1), -mu.min(axis=1))).any():
            return
        lightest = {
            (hadron.baryon_number, hadron.strangeness, hadron.charge): hadron
            for hadron in sorted(hadrons, key=lambda hadron: -hadron.mass)
            if hadron.statistics == "bose"
        }
        for (B, S, Q), boson in lightest.items():
            if not abs(B) * reach[0] + abs(S) * reach[1] + abs(Q) * reach[2] <= boson.mass:
                self._check_boson(boson, B * mu[0] + S * mu[1] + Q * mu[2])

    def _check_boson(self, boson: Species, mu: Floats) -> None:
        self.check(
            ~(mu > boson.mass),
            lambda cell: (
                f"{boson.name} has mu={mu[cell]:.10g} GeV in {self.where(cell)}, which exceeds "
                f"its mass={boson.mass!r}: bosons need mu <= mass"
            ),
        )

    def check_mesons(self, mu: Floats) -> None:
        """Require mu <= mass for pions and kaons, which matter has whatever gas is chosen later."""
        if not (np.abs(mu[1:]).max(axis=1) < _BELOW_ANY_MESON).all():
            self.check_bosons(mu, map(species.find, _LIGHTEST_MESONS))

    def close_block(self, volume: Floats) -> Indices | None:
        """Count the block's bad cells. Return the good cells' indices, or None if all are good."""
        sound, self._sound = self._sound, None
        if sound is None:
            return None
        lost = volume[~sound]
        measured = lost[np.isfinite(lost)]
        self.count += lost.size
        self.unmeasured += lost.size - measured.size
        self.volume += float(measured.sum())
        return np.flatnonzero(sound)

    def add(self, other: Sieve) -> None:
        """Add the counts of another sieve, which checked a later block."""
        self.count += other.count
        self.volume += other.volume
        self.unmeasured += other.unmeasured
        self.first = self.first or other.first

    def share(self, kept_volume: Floats) -> float:
        """Return the fraction of the whole volume that was skipped."""
        return self.volume / (self.volume + float(kept_volume.sum())) if self.volume else 0.0

    def remarks(self, kept_volume: Floats) -> Remarks:
        """Return a remark if any cell was left out. Raise an error if every cell was."""
        if not self.count:
            return []
        if not kept_volume.size:
            raise ValueError(f"every cell is bad: {self.first}")
        unknown = f" ({self.unmeasured} of unknown volume aside)" * bool(self.unmeasured)
        text = (
            f"skipped {self.count} bad cell{'s' * (self.count > 1)} of "
            f"{self.count + kept_volume.size}, with {100 * self.share(kept_volume):.3g}% of the "
            f"volume{unknown}; for example, {self.first}"
        )
        return [RepairedInputWarning(text)]


def emitting_cells(cells: Cells, hadrons: Iterable[Species]) -> tuple[Indices, Remarks]:
    """Return the indices of the cells with a positive volume, and remarks on skipped cells.
    A cell in which a boson has mu > mass raises an error, unless bad cells are skipped."""
    sieve = Sieve(cells.skips_bad, cells.name)
    try:
        sieve.check_bosons(cells.mu, hadrons)
    except ValueError:
        if cells.geometry == Geometry.BLAST_WAVE:  # a blast wave has no bad_cells to suggest
            raise ValueError(sieve.first) from None
        raise
    sound = sieve.close_block(cells.volume)
    if sound is None:
        return np.flatnonzero(cells.volume > 0), []
    return sound[cells.volume[sound] > 0], sieve.remarks(cells.volume[sound])
