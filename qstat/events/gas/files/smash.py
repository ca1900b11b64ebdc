"""SMASH's particles.txt and decaymodes.txt, which are written in isospin multiplets."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from qstat.events.gas.codes import FIRST_NUCLEUS, PHOTON, Charges, charges_of
from qstat.events.gas.files.draft import Draft, Entry, Mode
from qstat.events.gas.files.lines import Line, lines_of
from qstat.events.gas.isospin import charge_shares
from qstat.events.gas.particle_table import is_hadron

_MULTIPLET = "a multiplet of a SMASH table: name mass width parity code..."
_SIGNS = {2: "⁺⁺", 1: "⁺", 0: "⁰", -1: "⁻", -2: "⁻⁻"}
_BAR = "\N{COMBINING OVERLINE}"
_PHOTON_NAME = "\N{GREEK SMALL LETTER GAMMA}"
_LARGEST_MULTIPLET = 4
_STABLE_BELOW = 1e-5  # GeV; a narrower state is stable
_NUCLEAR_STATES = {2: 3, 3: 2, 4: 1}  # 2J + 1 by the number of baryons


class _Names:
    """The PDG codes by name: of each state, and of each hadron multiplet by rising charge."""

    def __init__(self) -> None:
        self.states: dict[str, int] = {}
        self.multiplets: dict[str, list[int]] = defaultdict(list)

    def add(self, name: str, code: int) -> None:
        self.states[name] = code
        if is_hadron(code):
            members = self.multiplets[_stem(name)]
            members.append(code)
            members.sort(key=lambda member: charges_of(member).charge)


def parse(paths: list[str], decays: list[str]) -> Draft:
    draft, names = Draft(paths), _Names()
    anti_names: dict[int, str] = {}
    for line in lines_of(paths):
        anti_names |= _add_multiplet(draft, names, line)
    names.states.setdefault(_PHOTON_NAME, PHOTON)
    draft.imply_antiparticles(anti_names)
    parents: list[int] | None = None
    sections: dict[str, Line] = {}
    for line in draft.decay_lines(decays):
        if len(line.fields) == 1:
            parents = _start_section(names, line, sections)
        elif parents is None:
            raise line.error(f"expected the name of a multiplet, but found {line.quoted()}")
        else:
            _add_modes(draft, names, parents, line)
    draft.imply_decays(
        [-code for code in anti_names if code in draft.entries and not draft.entries[-code].modes]
    )
    return draft


def _stem(name: str) -> str:
    return name.rstrip("⁺⁰⁻")


def _add_multiplet(draft: Draft, names: _Names, line: Line) -> dict[int, str]:
    """Add the states on one line of particles.txt. Return their antiparticles' names, by code."""
    line.require(5, _MULTIPLET, or_more=True)
    mass, width = line.amount(1, "the mass"), line.amount(2, "the width")
    if line.fields[3] not in ("+", "-"):
        raise line.error(
            f"expected {_MULTIPLET}, with a parity of + or -, but found {line.quoted()}"
        )
    codes = [line.integer(i, "a code") for i in range(4, len(line.fields))]
    if len(codes) > _LARGEST_MULTIPLET:
        raise line.error(f"a multiplet may have up to {_LARGEST_MULTIPLET} codes")
    anti_names = {}
    for code in codes:
        charges = _charges(code, line)
        if len(codes) > 1 and charges.charge not in _SIGNS:
            raise line.error(f"the code {code} has the charge {charges.charge}")
        name = line.fields[0] + (_SIGNS[charges.charge] if len(codes) > 1 else "")
        if name in names.states:
            raise line.error(f"the name {name} appears twice")
        names.add(name, code)
        if is_hadron(code):
            states = _degeneracy(code, charges, line)
            entry = draft.add(
                line, code, name, mass=mass, width=width, degeneracy=states, charges=charges
            )
            entry.is_stable = width < _STABLE_BELOW
            # Charm and bottom are listed for hard processes, and are far from equilibrium.
            entry.is_emitted = not _is_heavy(code)
        if any(charges) or 11 <= abs(code) <= 16:
            anti_names[code] = _anti_name(name, code, charges)
            names.add(anti_names[code], -code)
    found = [charges_of(code).charge for code in names.multiplets.get(_stem(line.fields[0]), [])]
    if any(b - a != 1 for a, b in pairwise(found)):
        raise line.error(f"a multiplet cannot have the charges {', '.join(map(str, found))}")
    return anti_names


def _charges(code: int, line: Line) -> Charges:
    if not is_hadron(code):
        return Charges(charge=(-1 if code > 0 else 1) * (abs(code) in (11, 13, 15)))
    try:
        return charges_of(code)
    except ValueError as error:
        raise line.error(str(error)) from None


def _is_heavy(code: int) -> bool:
    return abs(code) < FIRST_NUCLEUS and max(f"{abs(code):04}"[-4:-1]) > "3"


def _degeneracy(code: int, charges: Charges, line: Line) -> int:
    if abs(code) < FIRST_NUCLEUS:  # 2J + 1 is the last digit, plus the eighth from the right
        return max(abs(code) % 10 + abs(code) // 10**7, 1)
    if abs(charges.baryon_number) not in _NUCLEAR_STATES:
        raise line.error(f"SMASH has no spin for the nucleus {code}")
    return _NUCLEAR_STATES[abs(charges.baryon_number)]


def _anti_name(name: str, code: int, charges: Charges) -> str:
    stem = _stem(name)
    sign = name[len(stem) :].translate(str.maketrans("⁺⁻", "⁻⁺"))
    # Without a bar, the antiparticles belong to the same multiplet, as the negative pion does.
    if any(charges._replace(charge=0)) or not sign:
        stem = stem[:1] + _BAR + stem[1:]
    return stem + sign


def _start_section(names: _Names, line: Line, sections: dict[str, Line]) -> list[int]:
    """Start a multiplet's section of decays, and return the parents' codes (none for a lepton)."""
    name = line.fields[0]
    if name in sections:
        raise line.error(f"the decays of {name} start on {sections[name].seen_from(line)} too")
    if name not in names.multiplets and name not in map(_stem, names.states):
        raise line.error(f"{line.quoted()} is not a multiplet in the file of the particles")
    sections[name] = line
    return names.multiplets.get(name, [])


def _add_modes(draft: Draft, names: _Names, parents: list[int], line: Line) -> None:
    line.require(4, "a channel: ratio L daughter daughter...", or_more=True)
    ratio = line.amount(0, "the branching ratio")
    line.integer(1, "the angular momentum")
    daughters = line.fields[2:]
    for name in daughters:
        if name not in names.multiplets and name not in names.states:
            raise line.error(f"the daughter {name[:40]!r} is not in the file of the particles")
    entries = [draft.entries[code] for code in parents]
    if all(name in names.multiplets for name in daughters):
        modes = _by_isospin(parents, [names.multiplets[name] for name in daughters], line)
    else:
        modes = _by_charge(entries, names, daughters, line)
    for member, share, codes in modes:
        # Negative mesons get the conjugate channels, like any antiparticle. SMASH works them out
        # from the line, which differs only where a line such as K Kbar* lacks its conjugate.
        if parents[member] > 0 or -parents[member] not in parents:
            draft.add_mode(entries[member], Mode(ratio * share, codes, line))


def _by_isospin(
    parents: list[int], multiplets: list[list[int]], line: Line
) -> list[tuple[int, float, tuple[int, ...]]]:
    if len(multiplets) > 3 or max(map(len, [parents, *multiplets])) > _LARGEST_MULTIPLET:
        raise line.error(
            f"a channel may have two or three multiplets, each of up to {_LARGEST_MULTIPLET} states"
        )
    modes = [
        (member, float(share), codes)
        for member in range(len(parents))
        for codes, share in charge_shares(parents, member, multiplets).items()
    ]
    if parents and not modes:
        raise line.error(f"isospin forbids {line.quoted()}")
    return modes


def _by_charge(
    parents: list[Entry], names: _Names, daughters: list[str], line: Line
) -> list[tuple[int, float, tuple[int, ...]]]:
    """Assign a channel whose daughters are single states to the parent with their total charge."""
    for name in daughters:
        if name not in names.states:
            raise line.error(f"{name} needs a charge, since not all daughters are multiplets")
    codes = tuple(names.states[name] for name in daughters)
    charge = sum(_charges(code, line).charge for code in codes)
    members = [i for i, parent in enumerate(parents) if parent.charges.charge == charge]
    if parents and not members:
        raise line.error(f"no parent has the charge of {line.quoted()}")
    return [(member, 1.0, codes) for member in members]
