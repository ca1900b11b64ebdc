"""The two formats that UrQMD's converter osc2u reads. Both leave out empty events."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from qstat import species
from qstat._core.hadrons.records import HADRON
from qstat._support.arrays import Floats, Ints, Records
from qstat._version import __version__
from qstat.events.output.files.base import Contents, Piece
from qstat.events.output.files.hand_over import HandOver
from qstat.events.output.files.printers import DukePrinter, Oscar1997Printer, Printer
from qstat.events.output.files.text import charges_for, numbers_in

_MOST_EVENTS = 100_000  # UrQMD ignores any further ones
# These are the limits of the build for LHC energies. Stock UrQMD 3.4 has 40,000 and 10,000.
_MOST_PARTICLES = 100_000  # in an event, at any time
_MOST_RESONANCES = 30_000  # each takes an entry in UrQMD's table of collisions


class _ForUrqmd(HandOver):
    reader = "UrQMD"

    @abstractmethod
    def printer(self, contents: Contents, piece: Piece, codes: Ints) -> Printer: ...

    def check(self, contents: Contents) -> None:
        super().check(contents)
        if len(contents.numbers) > _MOST_EVENTS:
            raise ValueError(
                f"UrQMD reads only {_MOST_EVENTS} events of a file, and this one would have "
                f"{len(contents.numbers)}: write slices of them, or give a campaign a shard_size"
            )

    def printers(self, contents: Contents) -> Callable[[Piece], Printer]:
        known = self.species(contents)

        def printer(piece: Piece) -> Printer:
            codes, least = known.look_up(piece.hadrons)
            _require_room(piece, least)
            return self.printer(contents, piece, codes)

        return printer


def _require_room(piece: Piece, least: Floats) -> None:
    """Refuse events too large for UrQMD, counting at least one more particle for each decay."""
    sizes = np.diff(piece.starts)
    for i in np.flatnonzero(sizes > _MOST_RESONANCES):
        resonances = np.count_nonzero(least[piece.starts[i] : piece.starts[i + 1]])
        if resonances > _MOST_RESONANCES or sizes[i] + resonances > _MOST_PARTICLES:
            raise ValueError(
                f"event {piece.numbers[i]} has {sizes[i]} hadrons, {resonances} of them "
                f"resonances, and UrQMD has room for {_MOST_RESONANCES} resonances and for "
                f"{_MOST_PARTICLES} particles after their decays: narrow the source's y_max or "
                "eta_max, or cut the surface in rapidity"
            )


def _hadrons(rows: Floats, columns: str) -> Records:
    hadrons = np.empty(len(rows), HADRON)
    for name, column in zip(columns.split(), rows.T, strict=True):
        hadrons[name] = column
    hadrons["charge"] = charges_for(hadrons["pdg"])
    return hadrons


class Duke(_ForUrqmd):
    """Duke's format. It lacks event numbers and masses: `parse` counts events, and uses E and p."""

    name, holds_collision = "urqmd", False
    usual_bytes = (8, 160), (0, 0)

    def header(self, contents: Contents) -> bytes:
        return b""  # any comment would end the input

    def printer(self, contents: Contents, piece: Piece, codes: Ints) -> Printer:
        return DukePrinter(piece.hadrons, piece.starts, 0, b"", codes)

    def parse(self, block: bytes, first: int, done: int) -> tuple[Ints, Records]:
        sizes = np.array(re.findall(rb"# (\d+)", block), np.int64)
        hadrons = _hadrons(numbers_in(block, 9), "pdg t x y z E px py pz")
        square = hadrons["E"] ** 2 - sum(hadrons[name] ** 2 for name in ("px", "py", "pz"))
        hadrons["mass"] = np.sqrt(np.maximum(square, 0))
        return np.column_stack([first + done + np.arange(sizes.size), sizes]), hadrons


class Oscar1997(_ForUrqmd):
    """OSCAR1997A, in fixed columns. Events are numbered from 1, and empty ones leave gaps.

    Duke's osc2u also read this format until July 2015, but took K1(1270) for K0*(1430).
    """

    name = "oscar1997"
    usual_bytes = (44, 257), (0, 0)

    def header(self, contents: Contents) -> bytes:
        collision, beams = contents.collision, [(0, 0)] * 2
        if collision:
            found = map(species.find, collision.beams)
            beams = [(round(beam.baryon_number), round(beam.charge)) for beam in found]
        nuclei = "+".join(f"({nucleons:3},{charge:6})" for nucleons, charge in beams)
        energy = collision.sqrt_s_nn / 2 if collision else 0.0
        return (
            f"OSC1997A\nfinal_id_p_x\n{'qstat':>8}  {__version__:>8.8}  {nuclei}  eqsp  "
            f"{energy:10.4E}  {1:8}\n"
        ).encode()

    def printer(self, contents: Contents, piece: Piece, codes: Ints) -> Printer:
        first = piece.numbers.start - contents.numbers.start + 1
        ending = f"{contents.impact:8.3f}  {0:8.3f}\n".encode()
        return Oscar1997Printer(piece.hadrons, piece.starts, first, ending, codes)

    def parse(self, block: bytes, first: int, done: int) -> tuple[Ints, Records]:
        lines = block.splitlines()
        events = numbers_in(b"\n".join(line[:22] for line in lines if len(line) < 50), 2)
        rows = numbers_in(b"\n".join(line[12:] for line in lines if len(line) >= 50), 10)
        return events.astype(np.int64) + np.array([first - 1, 0]), _hadrons(
            rows, "pdg px py pz E mass x y z t"
        )
