"""Thermal-FIST's list.dat, with a line for each state, and decays.dat, with a block for each."""

from __future__ import annotations

from contextlib import suppress

from qstat.events.gas.codes import PHOTON, Charges
from qstat.events.gas.files.draft import Draft, Mode, fraction
from qstat.events.gas.files.lines import Line, lines_of
from qstat.events.gas.particle_table import is_hadron

_STATE = (
    "a state of a Thermal-FIST list: "
    "code name stable mass degeneracy statistics B Q S C |S| |C| width threshold"
)
_STATISTICS = "took the statistics from the baryon number, not from the list"


def parse(paths: list[str], decays: list[str]) -> Draft:
    draft = Draft(paths)
    for line in lines_of(paths):
        _add_state(draft, line)
    draft.imply_antiparticles(
        {
            code: _anti_name(entry.state.name, entry.charges)
            for code, entry in draft.entries.items()
            if any(entry.charges)
        }
    )
    blocks = _add_decays(draft, decays)
    draft.imply_decays([code for code in draft.entries if -code in blocks and code not in blocks])
    return draft


def _add_state(draft: Draft, line: Line) -> None:
    line.require(14, _STATE)
    code, name = line.integer(0, "the code"), line.fields[1]
    if not is_hadron(code):
        return
    entry = draft.add(
        line,
        code,
        name,
        mass=line.amount(3, "the mass"),
        width=line.amount(12, "the width"),
        degeneracy=line.integer(4, "the degeneracy"),
        charges=Charges(*(line.integer(6 + i, letter) for i, letter in enumerate("BQSC"))),
        cutoff=line.amount(13, "the threshold"),
    )
    with suppress(ValueError):  # only gamma_s needs this column, and refuses a gas without it
        draft.strange_quarks[code] = line.amount(10, "|S|")
        draft.strange_quarks.setdefault(-code, draft.strange_quarks[code])
    stable, statistics = line.integer(2, "the flag for stable"), line.integer(5, "the statistics")
    if stable not in (0, 1):
        raise line.error(f"the flag for stable is {stable}, not 0 or 1")
    entry.is_stable = stable == 1
    if statistics not in (-1, 0, 1):
        raise line.error(f"the statistics is {statistics}, not -1, 0 or 1")
    if statistics != (1 if entry.state.statistics == "fermi" else -1):
        draft.repairs.append((_STATISTICS, f"{name} ({line})"))


def _anti_name(name: str, charges: Charges) -> str:
    if charges.baryon_number == 0 and name[-1] in "+-":
        return name[:-1] + ("-" if name[-1] == "+" else "+")
    return f"anti-{name}"


def _add_decays(draft: Draft, paths: list[str]) -> set[int]:
    """Read decays.dat, and return the codes in the draft that got channels from it. Blocks for
    other codes are ignored, since the file may serve longer lists too."""
    blocks = set()
    lines = draft.decay_lines(paths)
    for head in lines:
        head.require(1, "the code of a parent, alone")
        code = head.integer(0, "the parent's code")
        second = next(lines, None)
        if second is None:
            raise head.error(f"the file ends before the channels of {code}")
        second.require(1, f"the number of channels of {code}, alone")
        count = second.integer(0, "the number of channels")
        if count < 0:
            raise second.error(f"{code} has {count} channels")
        modes = []
        for found in range(count):
            line = next(lines, None)
            if line is None:
                raise second.error(f"{code} has {count} channels, but the file ends after {found}")
            modes.append(_mode(line, f"channel {found + 1} of {count} of {code}"))
        if modes and code in draft.entries:
            blocks.add(code)
            draft.entries[code].modes.clear()  # the last block counts
            for mode in modes:
                draft.add_mode(draft.entries[code], mode)
    return blocks


def _mode(line: Line, which: str) -> Mode:
    line.require(2, f"{which}: ratio daughter...", or_more=True)
    daughters = tuple(line.integer(i, "a daughter") for i in range(1, len(line.fields)))
    return Mode(fraction(line, 0), daughters + (PHOTON,) * (len(daughters) == 1), line)
