"""A particle table as its files state it, before its decays are checked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from qstat._parameters import Statistics
from qstat.events.gas.codes import ALWAYS_DECAYING, FINAL, Charges, charges_of
from qstat.events.gas.files.lines import Line, lines_of
from qstat.events.gas.particle_table import State

MOST_STATES, MOST_CHANNELS = 10_000, 200_000
_HEAVIEST = 100.0  # GeV; a pion in MeV is heavier
_MOST_DEGENERATE = 10**6


class Mode(NamedTuple):
    ratio: float
    daughters: tuple[int, ...]
    line: Line


@dataclass
class Entry:
    """A state without its channels, and what else its table says about it."""

    state: State
    charges: Charges
    line: Line
    is_emitted: bool
    is_stable: bool = False
    modes: list[Mode] = field(default_factory=list)


class Draft:
    """The entries of a table by their codes, in the order of its file."""

    def __init__(self, paths: list[str]) -> None:
        self.name = " and ".join(paths)
        self.entries: dict[int, Entry] = {}
        self.repairs: list[tuple[str, str]] = []  # (kind of repair, where it was made)
        self.strange_quarks: dict[int, float] = {}  # |S| by code, if the format gives it
        self._channels = 0

    def add(
        self,
        line: Line,
        code: int,
        name: str,
        *,
        mass: float,
        width: float,
        degeneracy: int,
        charges: Charges,
        cutoff: float = -1.0,
    ) -> Entry:
        """Add a hadron or a nucleus. The default `cutoff` is the mass of its lightest channel."""
        if code in self.entries:
            raise line.error(f"the code {code} is on {self.entries[code].line.seen_from(line)} too")
        if len(self.entries) == MOST_STATES:
            raise line.error(f"a particle table may have up to {MOST_STATES} states")
        if not 0 < mass < _HEAVIEST or width >= _HEAVIEST or cutoff >= _HEAVIEST:
            raise line.error(
                f"{name} has the mass {mass:g} and the width {width:g}: masses and widths are in "
                f"GeV and below {_HEAVIEST:g}, and a hadron has a mass"
            )
        if not 0 <= degeneracy <= _MOST_DEGENERATE:
            raise line.error(f"{name} has the degeneracy {degeneracy}")
        if abs(code) in FINAL | ALWAYS_DECAYING and charges != charges_of(code):
            found, right = (", ".join(map(str, c[:3])) for c in (charges, charges_of(code)))
            raise line.error(f"{name} has B, Q, S = {found}, but its code {code} means {right}")
        statistics: Statistics = "fermi" if charges.baryon_number % 2 else "bose"
        state = State(
            code, name, mass, width, degeneracy, statistics,
            charges.baryon_number, charges.strangeness, charges.charge, cutoff,
        )  # fmt: skip
        self.entries[code] = Entry(state, charges, line, is_emitted=degeneracy > 0)
        return self.entries[code]

    def add_mode(self, parent: Entry, mode: Mode) -> None:
        self._channels += 1
        if self._channels > MOST_CHANNELS:
            raise mode.line.error(f"a particle table may have up to {MOST_CHANNELS} channels")
        if mode.ratio > 0:
            parent.modes.append(mode)

    def emitted(self) -> list[int]:
        if codes := [code for code, entry in self.entries.items() if entry.is_emitted]:
            return codes
        raise ValueError(f"{self.name} lists no hadrons to emit")

    def decay_lines(self, paths: list[str]) -> Iterator[Line]:
        """Yield the lines of separate decay files, which may be empty only if nothing decays."""
        self.emitted()  # a table without hadrons is the more basic fault
        is_empty = True
        for line in lines_of(paths):
            is_empty = False
            yield line
        for code, entry in self.entries.items() if is_empty else ():
            if not entry.is_stable and abs(code) not in FINAL | ALWAYS_DECAYING:
                raise ValueError(
                    f"{' and '.join(paths)} holds no decays, but {entry.state.name} is unstable"
                )

    def imply_antiparticles(self, names: dict[int, str]) -> None:
        """Follow each code in `names` by its antiparticle, if missing, with the name given."""
        entries = {}
        for code, entry in self.entries.items():
            entries[code] = entry
            if code in names and -code not in self.entries:
                state, charges = entry.state.conjugate(names[code]), entry.charges.conjugate()
                entries[-code] = Entry(
                    state, charges, entry.line, entry.is_emitted, entry.is_stable
                )
        self.entries = entries

    def imply_decays(self, codes: list[int]) -> None:
        """Give each state in `codes` the charge conjugates of its antiparticle's decays."""
        for code in codes:
            for ratio, daughters, line in self.entries[-code].modes:
                conjugates = tuple(map(self._conjugate, daughters))
                self.add_mode(self.entries[code], Mode(ratio, conjugates, line))

    def _conjugate(self, code: int) -> int:
        if code in self.entries:
            return -code if any(self.entries[code].charges) else code
        return -code if 11 <= abs(code) <= 16 else code  # leptons have no entries


def fraction(line: Line, column: int) -> float:
    ratio = line.amount(column, "the branching ratio")
    if ratio > 1.001:
        raise line.error(f"the branching ratio {ratio:g} exceeds 1: give a fraction, not percent")
    return ratio
