"""The base of the afterburner formats, which refuse hadrons that the afterburner cannot take."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from qstat._core.hadrons.records import HADRON
from qstat._support.arrays import Floats, Ints, Records
from qstat.events.gas import HadronGas, format_of, table_of
from qstat.events.gas.afterburners import Known, known_as
from qstat.events.output.files.base import Contents
from qstat.events.output.files.text import Text

_NAMED = 3  # the most species that an error message lists


class HandOver(Text):
    reader: ClassVar[str]  # the afterburner, as it spells its name

    def check(self, contents: Contents) -> None:
        gas = contents.gas
        assert gas is not None
        if contents.dtype != HADRON:
            raise ValueError(
                f"{self.reader} runs the decays itself, and does not take their products, such as "
                "K_S and K_L: leave out decays=True (--decays), or write the format 'oscar'"
            )
        if contents.kept is not None:
            self._require_finite(contents.kept)
        known = self._known(gas)
        if unknown := [hadron.name for hadron in gas if hadron.pdg not in known]:
            raise self._refusal(f"does not know {_some(unknown)}, and would lose such hadrons")
        table = table_of(gas) if contents.widths else None
        if table and (
            light := [h.name for h in gas if table.mass_range(h.pdg)[0] < known[h.pdg].least_mass]
        ):
            raise self._refusal(
                f"would stop with an error at the lowest masses that widths give {_some(light)}"
            )

    def renamed(self, gas: HadronGas) -> dict[int, int]:
        return {known.code: code for code, known in self._known(gas).items() if known.code != code}

    def species(self, contents: Contents) -> Species:
        assert contents.gas is not None
        return Species(self._known(contents.gas), self.reader)

    def _known(self, gas: HadronGas) -> dict[int, Known]:
        if format_of(gas) == self.name:
            return {hadron.pdg: Known(hadron.pdg, 0.0) for hadron in gas}
        found = {hadron.pdg: known_as(hadron, self.name) for hadron in gas}
        return {code: known for code, known in found.items() if known}

    def _require_finite(self, hadrons: Records) -> None:
        for name in ("t", "x", "y", "z", "E", "px", "py", "pz", "mass"):
            if not (is_finite := np.isfinite(hadrons[name])).all():
                value, event = hadrons[np.argmin(is_finite)][[name, "event"]].item()
                raise ValueError(
                    f"event {event} has a hadron with {name}={value}, and {self.reader} needs "
                    "finite numbers: was `particles` changed?"
                )

    def _refusal(self, cause: str) -> ValueError:
        name = self.reader.lower()
        return ValueError(
            f'{self.reader} {cause}: make the events from gas.known_to("{name}"), which is '
            f'--known-to {name} on the command line and known_to = "{name}" in a campaign'
        )


class Species:
    """A hash table of known species. Every hadron is checked, as users may edit `particles`."""

    def __init__(self, known: dict[int, Known], reader: str) -> None:
        codes, size = np.array(list(known)), len(known)
        while np.bincount(codes % size).max() > 1:  # until no two codes share a slot
            size += 1 + size // 32
        self._reader, self._own = reader, np.full(size, codes[0])
        self._written, self._least = np.zeros(size, np.int64), np.zeros(size)
        slots = codes % size
        self._own[slots] = codes
        self._written[slots], self._least[slots] = zip(*known.values(), strict=True)

    def look_up(self, hadrons: Records) -> tuple[Ints, Floats]:
        """Return each hadron's code in the file, and its least mass for a decay (0 if stable)."""
        codes, size = np.array(hadrons["pdg"]), self._own.size
        slots = codes - codes // size * size  # faster than NumPy's remainder
        least = self._least.take(slots)
        is_sound = (self._own.take(slots) == codes) & (hadrons["mass"] >= least)
        if not is_sound.all():
            code, mass, event = hadrons[np.argmin(is_sound)][["pdg", "mass", "event"]].item()
            raise ValueError(
                f"event {event} has a hadron with the code {code} and the mass {mass:g}, which is "
                f"not in the gas, or too light for {self._reader}: was `particles` changed?"
            )
        return self._written.take(slots), least


def _some(names: list[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + f" and {more} more species" * (more > 0)
