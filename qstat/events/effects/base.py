"""What an effect declares, and the steps at which it can change events and their means."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from qstat._core.hadrons.records import HADRON
from qstat.events.emission.emitter import Emitter
from qstat.events.emission.groups import Group
from qstat.events.emission.setup import Picks, Setup, Stages
from qstat.events.fireball import Fireball
from qstat.events.gas import HadronGas
from qstat.events.gas.particle_table import ParticleTable
from qstat.events.means.numbers import ByLaw, Means, Rules
from qstat.events.means.spectra import RestFrame

#: The switches that differ from their defaults, checked, and as plain values that JSON can hold.
Switches = dict[str, Any]


class Switch(NamedTuple):
    """An argument of `generate` and `yields`, an option of the command line and a campaign's key.

    It is True or False, unless it has `choices` or a `check` of its own.
    """

    name: str
    default: bool | None
    help: str
    choices: tuple[str, ...] = ()
    check: Callable[[Any, HadronGas], Any] | None = None  # gives the value as in Switches
    is_list: bool = False  # so that a list is no scan in a campaign
    metavar: str | None = None
    from_words: Callable[[list[str]], Any] = list  # of the command line

    @property
    def flag(self) -> str:
        return f"--no-{self.name}" if self.default else f"--{self.name}"


class Effect:
    """One serves one `Fireball`. Each step's default changes nothing."""

    #: The first switches the effect on, and the others need that.
    switches: ClassVar[tuple[Switch, ...]]
    absence = ""  # what holds without the effect
    off_word = ""  # a campaign's word for that, since TOML has no None
    dtype = HADRON  # of the rows of events
    thins = False  # whether it rejects some candidates
    draws_masses = False
    sees_charges = False  # whether its means depend on B, S and Q even where their mu is 0
    is_extensive = True  # whether the candidates stay in proportion to the volume

    def __init__(self, given: Switches) -> None:
        self.given = given

    def __str__(self) -> str:
        return self.switches[0].name

    def tables(self, gas: HadronGas) -> dict[str, ParticleTable]:
        """Those that it reads, by the names under which a campaign keeps their checksums."""
        return {}

    # For events and means alike

    def amend_gas(self, fireball: Fireball) -> None:
        """Before the cells that emit are chosen."""

    def amend_cells(self, fireball: Fireball) -> None:
        """After that, if there are any."""

    # For events

    def picks(self, fireball: Fireball, groups: list[Group], picks: Picks) -> Picks:
        return picks

    def stages(self, setup: Setup) -> Stages:
        """Its own, for some of the steps, in place of those of ideal emission."""
        return {}

    def emitter(self, fireball: Fireball, setup: Setup | None, emitter: Emitter) -> Emitter:
        """One that wraps or replaces this one. There is no set-up if nothing is emitted."""
        return emitter

    # For means

    def mass_rules(self, gas: HadronGas, T: float) -> Rules | None:
        """In place of the poles. They must resolve a thermal weight with this T."""
        return None

    def numbers(self, fireball: Fireball, masses: ByLaw) -> ByLaw | None:
        """Of one state with each of these masses, in place of the ideal integral."""
        return None

    def amend_means(self, fireball: Fireball, means: Means) -> None:
        """Once the primordial numbers are known."""

    def amend_spectra(self, fireball: Fireball, rest: RestFrame) -> None:
        """Once the primordial distributions of a blast wave are known."""
