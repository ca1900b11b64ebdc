"""HepMC3's ASCII format, with the constant beams that Rivet demands."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.records import HADRON
from qstat._support.arrays import Floats, Ints
from qstat._version import __version__
from qstat.events.output.collision import Beam, Collision, beams_of
from qstat.events.output.files.base import Contents, Piece
from qstat.events.output.files.printers import FM_IN_MM, HepmcPrinter, Printer
from qstat.events.output.files.text import Text, charges_for, numbers_in

# Placeholder beams, with a PDG code reserved for generators. Rivet analyses that accept any beams
# take their histogram ranges from the beam energy, so that energy must not be small.
_NO_BEAMS = [Beam(90, 7000.0, 7000.0, 0.0), Beam(90, -7000.0, 7000.0, 0.0)]
_UNKNOWN = -1
# The fields of the GenHeavyIon record in its version 0, which every release of HepMC3 reads.
_HEAVY_ION = (
    "Ncoll_hard Npart_proj Npart_targ Ncoll spectator_neutrons spectator_protons "
    "N_Nwounded_collisions Nwounded_N_collisions Nwounded_Nwounded_collisions impact_parameter "
    "event_plane_angle eccentricity sigma_inel_NN centrality "
    "Nspec_proj_n Nspec_targ_n Nspec_proj_p Nspec_targ_p"
)


class Hepmc(Text):
    name = "hepmc"
    footer = b"HepMC::Asciiv3-END_EVENT_LISTING\n\n"
    usual_bytes = (280, 330), (5, 119)

    def header(self, contents: Contents) -> bytes:
        return (
            "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW Default\n"
            f"T qstat\\|{__version__}\\|thermal hadrons\n"
        ).encode()

    def printers(self, contents: Contents) -> Callable[[Piece], Printer]:
        beams = beams_of(contents.collision) if contents.collision else _NO_BEAMS
        lines = ["U GEV MM", "W 1", f"A 0 GenHeavyIon {_heavy_ion(contents.collision)}"]
        for index, beam in enumerate(beams, 1):
            lines.append(f"P {index} 0 {beam.pdg} 0 0 {beam.pz!r} {beam.E!r} {beam.mass!r} 4")
        opening = "".join(f"{line}\n" for line in lines).encode()
        return lambda piece: HepmcPrinter(piece.hadrons, piece.starts, piece.numbers.start, opening)

    def parse(self, block: bytes, first: int, done: int) -> tuple[Ints, NDArray[Any]]:
        def found(pattern: bytes, width: int, shift: int = 0) -> Floats:
            return numbers_in(b"\n".join(re.findall(pattern, block)), width, shift)

        block = b"\n" + block
        events = found(rb"\nE (.*)", 3).astype(np.int64)[:, ::2]
        events[:, 1] = events[:, 1] // 2 - 1
        places, rows = found(rb"@(.*)", 4, -FM_IN_MM), found(rb"@.*\nP \d+ -\d+(.*)", 7)
        hadrons = np.empty(len(rows), HADRON)
        names = ("x", "y", "z", "t", "pdg", "px", "py", "pz", "E", "mass")
        for name, column in zip(names, [*places.T, *rows.T[:-1]], strict=True):
            hadrons[name] = column
        hadrons["charge"] = charges_for(hadrons["pdg"])
        return events, hadrons


def _heavy_ion(collision: Collision | None) -> str:
    known: dict[str, float | None] = {}
    if collision:
        known["Npart_proj"], known["Npart_targ"] = collision.n_part or (None, None)
        known["Ncoll"] = collision.n_coll
        for name in ("impact_parameter", "event_plane_angle", "centrality"):
            known[name] = getattr(collision, name)
    values = (_UNKNOWN if known.get(name) is None else known[name] for name in _HEAVY_ION.split())
    return f"v0 {' '.join(map(repr, values))} 0 0"  # no participant-plane angles or eccentricities
