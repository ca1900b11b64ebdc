"""What the comments of a surface file say about T and the chemical potentials."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator

from qstat._support.text.parsing import parse_number
from qstat._support.units import parse_energy

_BETWEEN_STATEMENTS = re.compile(r"[,;] *(?=[^\W\d])")
_TEMPERATURE = re.compile(r"T\s*=\s*(.*)")  # case matters: t is a time
_POTENTIAL = re.compile(r"(?<!\w)(?:mu|μ|µ)[ _{]*([BSQ])?\}?\s*=\s*([^\s,;]+)", re.IGNORECASE)


def commented_temperature(notes: Collection[str]) -> float | None:
    """Return T in GeV, or None. A comment with only T overrides those that list several values."""
    alone = [note for note in notes if not _BETWEEN_STATEMENTS.search(note)]
    parts = [part for note in notes for part in _BETWEEN_STATEMENTS.split(note)]
    fault = None
    for statements in (alone, parts):
        found: dict[float, None] = {}
        for match in filter(None, map(_TEMPERATURE.fullmatch, statements)):
            try:
                found[_energy(match[1])] = None
            except ValueError as error:
                fault = f"its comment {match[0][:60]!r} gives no temperature ({error})"
        if len(found) > 1:
            one, other, *_ = found
            raise ValueError(f"its comments give both T = {one} and T = {other}: pass T, in GeV")
        if found:
            return next(iter(found))
    if fault:
        raise ValueError(f"{fault}: pass T, in GeV")
    return None


def has_bare_temperature(notes: Iterable[str]) -> bool:
    """Tell whether a comment gives T as osu-hydro writes it."""
    return any(re.fullmatch(r"T\s*=\s*[-+.\deEdDqQ]+\s*(?i:gev)?", note) for note in notes)


def unused_potentials(notes: Iterable[str], given: Collection[str]) -> Iterator[str]:
    """Yield a remark on each nonzero potential that a comment sets, and the caller does not."""
    for note in notes:
        for letter, value in _POTENTIAL.findall(note):
            name = f"mu_{letter.upper() or 'B'}"
            if name not in given and not re.fullmatch(r"[-+0.]+([eEdD][-+]?\d+)?(.?eV)?", value):
                yield f"its comment {note[:60]!r} is not used, and {name} is 0: pass {name}, in GeV"


def _energy(text: str) -> float:
    try:
        return parse_number(re.sub(r"(?i)gev$", "", text))  # it may have Fortran's exponent
    except ValueError:
        if "_" in text:
            raise
        return parse_energy(text[:100]).value
