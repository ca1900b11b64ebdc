"""The pdg-*.dat files of iSS, MUSIC and iS3D: a line for each state, then one per channel."""

from __future__ import annotations

from qstat.events.gas.codes import PHOTON, Charges
from qstat.events.gas.files.draft import Draft, Mode, fraction
from qstat.events.gas.files.lines import Line, lines_of
from qstat.events.gas.particle_table import is_hadron

_STATE = "a state of an iSS table: code name mass width 2J+1 B S C bottom 2I+1 Q channels"
_CHANNEL = "a channel: code n ratio d1 d2 d3 d4 d5"
_MISCOUNTED = "used the channels that are listed, where their stated number differs"
# Tables "with decay photons" give the photons from each source one of these codes, with mass 0.
_TAGGED_PHOTONS = range(15, 22)


def parse(paths: list[str], decays: list[str]) -> Draft:
    draft, blocks = Draft(paths), _blocks(paths)
    photons = {
        code
        for line, _ in blocks
        if (code := line.integer(0, "the code")) in _TAGGED_PHOTONS
        and not line.amount(2, "the mass")
    }
    for line, rows in blocks:
        code, name = line.integer(0, "the code"), line.fields[1]
        modes = [_mode(row, line, photons) for row in rows]
        _check_count(draft, line, rows, is_last=line is blocks[-1][0])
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


def _blocks(paths: list[str]) -> list[tuple[Line, list[Line]]]:
    """Return each state's line, paired with the lines of its channels."""
    blocks: list[tuple[Line, list[Line]]] = []
    for line in lines_of(paths):
        is_due = bool(blocks) and len(blocks[-1][1]) < _count(blocks[-1][0])
        if blocks and (len(line.fields) == 8 or (is_due and len(line.fields) != 12)):
            blocks[-1][1].append(line)
        else:
            line.require(12, _STATE)
            blocks.append((line, []))
    return blocks


def _count(state: Line) -> int:
    count = state.integer(11, "the number of channels")
    if count < 0:
        raise state.error(f"{state.fields[1]} has {count} channels")
    return count


def _check_count(draft: Draft, state: Line, rows: list[Line], is_last: bool) -> None:
    """Compare a state's stated number of channels with its rows. The rows prevail, unless the
    file seems to be truncated or to lack a state's line."""
    name, count = state.fields[1], _count(state)
    if count == len(rows):
        return
    if is_last and len(rows) < count:
        raise state.error(f"{name} has {count} channels, but the file ends after {len(rows)}")
    for row in rows:
        if row.integer(0, "the parent's code") != state.integer(0, "the code"):
            raise row.error(
                f"this channel is of {row.fields[0]}, but stands under {name} of line "
                f"{state.number}, which has {len(rows)} rows for its {count} channels"
            )
    draft.repairs.append((_MISCOUNTED, f"{name} ({state}), {len(rows)} and not {count}"))


def _mode(line: Line, parent: Line, photons: set[int]) -> Mode:
    line.require(8, f"{_CHANNEL}, for {parent.fields[1]} of line {parent.number}")
    # The parent's code and the number of daughters are not used: real tables have slips in both.
    codes = (line.integer(column, "a daughter") for column in range(3, 8))
    daughters = tuple(PHOTON if code in photons else code for code in codes if code)
    return Mode(fraction(line, 2), daughters, line)
