"""Particle species, from the PDG tables in scikit-hep's ``particle`` package."""

from __future__ import annotations

import io
import itertools
import math
import numbers
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from qstat._parameters import Statistics
from qstat._support.units import parse_energy

if TYPE_CHECKING:
    from particle import Particle

__all__ = ["Species", "find"]

_ALIASES = {
    "proton": 2212, "antiproton": -2212, "neutron": 2112, "antineutron": -2112, "photon": 22,
    "electron": 11, "positron": -11, "deuteron": 1000010020, "triton": 1000010030,
    "alpha": 1000020040,
}  # fmt: skip
# What people write, and the names that they may mean. These are hints, and never taken for granted.
_EVERYDAY = {
    "pion": "pi", "kaon": "K", "muon": "mu", "neutrino": "nu", "gluon": "g", "cascade": "Xi",
    "kshort": "K(S)0", "ks": "K(S)0", "k0s": "K(S)0", "klong": "K(L)0", "kl": "K(L)0",
    "k0l": "K(L)0", "d": "deuteron", "t": "triton", "helium": "He4", "helion": "He3",
}  # fmt: skip
_NUCLEONS = {1000010010: 2212, 1000000010: 2112}  # the tables list them as nuclei too
_NEUTRINOS = (12, 14, 16)
# Where the count is not 2J + 1: two helicities for the photon and for each of eight gluons, one
# for a neutrino, three colours for a quark, and light nuclei, whose spin the tables lack.
_STATES = {
    22: 2, 21: 16, **dict.fromkeys(_NEUTRINOS, 1), **dict.fromkeys(range(1, 7), 6),
    1000010020: 3, 1000010030: 2, 1000020030: 2,
}  # fmt: skip
_SEARCHES, _FEW_SEARCHES = itertools.count(), 30  # these take a third as long as loading all


@dataclass(frozen=True)
class Species:
    """The properties of a particle species that thermal sampling needs. `find` returns one.

    Attributes
    ----------
    name
        The name, such as ``"pi+"``.
    pdg
        The PDG code.
    mass
        The mass, in GeV. Neutrinos are massless, and a nucleus has the mass of its neutral atom.
    statistics
        ``"bose"`` or ``"fermi"``.
    degeneracy
        The number of internal states, such as spin, not counting the antiparticle. It is None for
        a nucleus of unknown spin.
    charge
        The electric charge, in units of e.
    baryon_number
        The baryon number.
    strangeness
        The strangeness.
    is_hadron
        True for mesons, baryons and nuclei.
    """

    name: str
    pdg: int
    mass: float
    statistics: Statistics
    degeneracy: int | None
    charge: float
    baryon_number: float
    strangeness: int
    is_hadron: bool


def find(particle: str | int) -> Species:
    """Look up a particle species in the PDG tables.

    Parameters
    ----------
    particle
        A PDG name, such as ``"pi+"``, ``"p~"`` or ``"nu(e)"``, or a PDG code.

    Raises
    ------
    ValueError
        If the tables lack the species or its mass. The message suggests similar names.

    See Also
    --------
    Sampler.from_particle, HadronGas

    Examples
    --------
    >>> proton = find("p")
    >>> proton.pdg, round(proton.mass, 4), proton.statistics, proton.degeneracy
    (2212, 0.9383, 'fermi', 2)
    """
    if isinstance(particle, str):
        return _species(_code_of(particle.strip()))
    if isinstance(particle, bool) or not isinstance(particle, numbers.Integral):
        raise TypeError(f"particle={particle!r} must be a PDG name or code")
    return _species(int(particle))


@cache
def entries() -> dict[int, Particle]:
    from particle import Particle

    return {int(entry.pdgid): entry for entry in Particle.all()}


@cache
def _codes() -> dict[str, int]:
    return _codes_in(entries()) | _ALIASES


def _codes_in(found: dict[int, Particle]) -> dict[str, int]:
    # A name that the tables repeat goes to the entry that has a mass.
    ordered = sorted(found.items(), key=lambda item: item[1].mass is not None)
    return {entry.name: code for code, entry in ordered}


def _few_entries(text: str) -> dict[int, Particle]:
    """Return the entries whose rows in the tables contain `text`, or none if `entries` is quicker.

    Loading every row takes longer than importing NumPy, so a process's first searches load only
    what they need. ``particle`` still chooses the tables, and interprets their rows.
    """
    from particle import Particle

    if Particle.table_loaded() or next(_SEARCHES) >= _FEW_SEARCHES:
        return {}

    class Few(Particle):
        """A subclass keeps a table of its own, so other users of ``particle`` are not affected."""

        @classmethod
        def load_table(cls, filename: Any = None, *args: Any, **options: Any) -> None:
            if hasattr(filename, "read"):
                heading, *rows = (line for line in filename if not line.startswith("#"))
                filename = io.StringIO("".join([heading, *(row for row in rows if text in row)]))
                filename.name = "some rows"
            super().load_table(filename, *args, **options)

    Few.load_table()
    return {int(entry.pdgid): entry for entry in Few.all()}


@cache
def _code_of(name: str) -> int:
    if name in _ALIASES:
        return _ALIASES[name]
    if name.removeprefix("-").isdecimal():
        return int(name)
    # The tables give a name without its charge and its bar.
    codes = _codes_in(few) if (few := _few_entries("," + name.rstrip("+-0~"))) else {}
    if name in codes or name in (codes := _codes()):
        return codes[name]
    raise ValueError(f"particle={name!r} is not a PDG name{hint_for(name)}")


def hint_for(name: str) -> str:
    """The end of an error's message: the names that a user may have meant by this one."""
    import difflib

    near = [known for known in _codes() if known.lower() == name.lower() and known != name]
    near = near or _meant_by(name[:100]) or difflib.get_close_matches(name[:100], _codes(), n=3)
    return f": did you mean {', '.join(map(repr, near[:4]))}?" if near else ""


def _meant_by(name: str) -> list[str]:
    """Names for everyday spellings, such as pion, pbar, anti-lambda, pi_plus and rho0."""
    word = re.sub(r"[\s_]", "", name.lower())
    for spelled, sign in (("plus", "+"), ("minus", "-"), ("zero", "0")):
        word = word.replace(spelled, sign)
    word, anti = re.subn(r"^anti-?|-?bar(?=[-+0]*$)|~", "", word)
    stem = word.rstrip("+-0")
    charge = word[len(stem) :]
    stem = (_EVERYDAY.get(stem) or _EVERYDAY.get(stem.removesuffix("s"), stem)).lower()
    if stem in _ALIASES and not anti:
        return [stem]
    codes = [code for known, code in _codes().items() if stem in (known.lower(), _stem(known))]
    # Users often leave out the mass that the PDG puts in a name: rho0 for rho(770)0.
    codes = codes or [
        code for known, code in _codes().items() if known.lower().startswith(stem + "(")
    ]
    found = [entries()[c] for code in codes if (c := -code if anti else code) in entries()]
    names = [
        entry.name for entry in sorted(found, key=lambda e: (e.mass or math.inf, -int(e.pdgid)))
    ]
    return [known for known in names if known[len(_stem(known)) :] == charge != ""] or names


def _stem(name: str) -> str:
    return name.rstrip("+-0").lower()


@cache
def _species(code: int) -> Species:
    sign = -1 if code < 0 else 1
    code = sign * _NUCLEONS.get(abs(code), abs(code))
    entry = _few_entries(f"{code},").get(code) or entries().get(code)
    if entry is None:
        raise ValueError(f"particle={code} is not a known PDG code")
    mass = 0.0 if abs(code) in _NEUTRINOS else entry.mass
    if mass is None:
        raise ValueError(
            f"particle={entry.name!r} has no mass in the PDG tables: use Sampler.from_physical"
        )
    pdgid = entry.pdgid
    if entry.J is None:  # a nucleus, whose spin is 0 if its protons and its neutrons pair up
        nucleons = pdgid.A or 0
        is_fermion, baryons = nucleons % 2 == 1, float(nucleons)
        states = 1 if nucleons % 2 == 0 and (pdgid.Z or 0) % 2 == 0 else None
    else:
        states = round(2 * entry.J) + 1
        is_fermion, baryons = states % 2 == 0, 1 / 3 if pdgid.is_quark else float(pdgid.is_baryon)
    # Flavour-neutral mixtures, and K(S) and K(L), are written as sums and have no strangeness.
    quarks = entry.quarks if entry.quarks.isalpha() else ""
    return Species(
        name=entry.name,
        pdg=code,
        mass=parse_energy(f"{mass!r} MeV").value,
        statistics="fermi" if is_fermion else "bose",
        degeneracy=_STATES.get(abs(code), states),
        charge=float(entry.charge or 0),
        baryon_number=sign * baryons + 0.0,
        strangeness=quarks.count("S") - quarks.count("s"),
        is_hadron=pdgid.is_hadron or pdgid.is_nucleus,
    )
