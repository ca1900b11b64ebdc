"""The pdg-*.dat files of iSS, MUSIC and iS3D: each state's line, then those of its channels."""

from __future__ import annotations

from qstat.events.gas.codes import Charges
from qstat.events.gas.files.draft import Draft, Mode, fraction
from qstat.events.gas.files.lines import Line, lines_of
from qstat.events.gas.particle_table import is_hadron

_STATE = "a state of an iSS table: code name mass width 2J+1 B S C bottom 2I+1 Q channels"
_CHANNEL = "a channel: code n ratio d1 d2 d3 d4 d5"


def parse(path: str) -> Draft:
    draft = Draft(path)
    lines = lines_of(path)
    for line in lines:
        line.require(12, _STATE)
        code, name = line.integer(0, "the code"), line.fields[1]
        modes = []
        count = line.integer(11, "the number of channels")
        if count < 0:
            raise line.error(f"{name} has {count} channels")
        for found in range(count):
            channel = next(lines, None)
            if channel is None:
                raise line.error(f"{name} has {count} channels, but the file ends after {found}")
            modes.append(_mode(channel, line))
        if not is_hadron(code):
            continue
        # The column of bottom is left out: real tables keep other numbers there.
        columns = {5: "B", 10: "Q", 6: "S", 7: "C"}
        entry = draft.add(
            line,
            code,
            name,
            mass=line.amount(2, "the mass"),
            width=line.amount(3, "the width"),
            degeneracy=line.integer(4, "2J+1"),
            charges=Charges(*(line.integer(*column) for column in columns.items())),
        )
        entry.is_stable = modes[0].daughters == (code,) if modes else entry.state.width == 0
        for mode in modes:
            draft.add_mode(entry, mode)
    baryons = {
        code: f"Anti-{entry.state.name}"
        for code, entry in draft.entries.items()
        if entry.charges.baryon_number > 0 and -code not in draft.entries
    }
    draft.imply_antiparticles(baryons)
    draft.imply_decays([-code for code in baryons])
    return draft


def _mode(line: Line, parent: Line) -> Mode:
    line.require(8, f"{_CHANNEL}, for {parent.fields[1]} of line {parent.number}")
    # The parent's code and the number of daughters are not used: real tables have slips in both.
    codes = (line.integer(column, "a daughter") for column in range(3, 8))
    return Mode(fraction(line, 2), tuple(code for code in codes if code), line)
