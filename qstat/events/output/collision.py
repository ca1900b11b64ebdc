"""What event files say about the collision that the hadrons came from."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from qstat import species
from qstat._support.arguments import as_integer, as_real, brief

MAX_SQRT_S = 1e9  # GeV
_MOST_COLLISIONS = 10**6
# The isotopes that accelerators use.
_USUAL = {
    "D": "D2", "O": "O16", "Ne": "Ne20", "Al": "Al27", "Ar": "Ar40", "Cu": "Cu63", "Zr": "Zr96",
    "Ru": "Ru96", "Xe": "Xe129", "Au": "Au197", "Pb": "Pb208", "U": "U238",
}  # fmt: skip


class Beam(NamedTuple):
    pdg: int
    pz: float
    E: float
    mass: float


@dataclass(frozen=True)
class Collision:
    """A description of the collision, to be recorded in an event file. It changes no hadron.

    Parameters
    ----------
    beams
        The projectile, which moves along +z, and the target. Each is a name or a PDG code, such as
        ``"Pb208"``, ``"Pb"``, ``"p"`` or ``1000791970``.
    sqrt_s_nn
        The centre-of-mass energy of a pair of nucleons, in GeV. The events are taken to be in that
        centre-of-mass frame.
    impact_parameter
        The impact parameter, in fm. This and the following parameters are optional.
    centrality
        The centrality, in percent.
    event_plane_angle
        The angle of the event plane, in radians.
    n_part
        The numbers of participants in the projectile and in the target, as a pair.
    n_coll
        The number of binary collisions.

    See Also
    --------
    Events.write

    Examples
    --------
    >>> Collision(("Pb", "Pb"), 5020, centrality=2.5).beams
    (1000822080, 1000822080)
    """

    beams: tuple[str | int, str | int]
    sqrt_s_nn: float
    impact_parameter: float | None = None
    centrality: float | None = None
    event_plane_angle: float | None = None
    n_part: tuple[int, int] | None = None
    n_coll: int | None = None

    def __post_init__(self) -> None:
        beams = [_beam_species(name) for name in _as_pair("beams", self.beams)]
        checked: dict[str, object] = {"beams": tuple(beam.pdg for beam in beams)}
        rest = sum(beam.mass / _nucleons(beam) for beam in beams)
        checked["sqrt_s_nn"] = _within("sqrt_s_nn", self.sqrt_s_nn, rest, MAX_SQRT_S, "GeV")
        for name, limits in {
            "impact_parameter": (0, 1000, "fm"),
            "centrality": (0, 100, "percent"),
            "event_plane_angle": (-2 * math.pi, 2 * math.pi, "radians"),
        }.items():
            if getattr(self, name) is not None:
                checked[name] = _within(name, getattr(self, name), *limits)
        if self.n_part is not None:
            checked["n_part"] = tuple(
                as_integer("n_part", count, 0, _nucleons(beam))
                for count, beam in zip(_as_pair("n_part", self.n_part), beams, strict=True)
            )
        if self.n_coll is not None:
            checked["n_coll"] = as_integer("n_coll", self.n_coll, 0, _MOST_COLLISIONS)
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def beams_of(collision: Collision) -> list[Beam]:
    """Return both beams as whole nuclei, in the nucleon-nucleon centre-of-mass frame."""
    found = [species.find(code) for code in collision.beams]
    a, b = (beam.mass / _nucleons(beam) for beam in found)
    root = collision.sqrt_s_nn
    momentum = (
        math.sqrt(max(root - a - b, 0) * (root + a + b) * (root**2 - (a - b) ** 2)) / 2 / root
    )
    energies = [root / 2 + sign * (a * a - b * b) / (2 * root) for sign in (1, -1)]
    return [
        Beam(beam.pdg, sign * _nucleons(beam) * momentum, _nucleons(beam) * energy, beam.mass)
        for beam, sign, energy in zip(found, (1, -1), energies, strict=True)
    ]


def _nucleons(beam: species.Species) -> int:
    return max(round(abs(beam.baryon_number)), 1)


def _beam_species(name: str | int) -> species.Species:
    spelled = name
    if isinstance(name, str) and (
        match := re.fullmatch(r"(\d{0,3})-?([A-Za-z]{1,2})-?(\d{0,3})", name.strip())
    ):
        symbol, number = match[2].capitalize(), match[1] + match[3]
        spelled = symbol + number if number.strip("0") else _USUAL.get(symbol, name)
    try:
        return species.find(spelled)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"beams has {brief(name)}: name a nucleus as in 'Pb208', a particle as in 'p', or give "
            "a PDG code"
        ) from None


def _as_pair(name: str, value: object) -> list[str | int]:
    if not isinstance(value, (tuple, list)) or len(value) != 2:
        raise TypeError(f"{name}={brief(value)} must be a pair, for the projectile and the target")
    return list(value)


def _within(name: str, value: object, low: float, high: float, unit: str) -> float:
    number = as_real(name, value)
    if not low <= number <= high:
        raise ValueError(f"{name}={number!r} must be from {low:.6g} to {high:.6g} {unit}")
    return number + 0.0
