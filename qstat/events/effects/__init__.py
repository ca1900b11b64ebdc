"""The effects that `generate` and `yields` can switch on, and what follows from their switches.

A new effect is a folder with a subclass of `Effect`, an entry in EFFECTS, and its arguments in the
signatures of those two functions. The command line and campaigns take it from here.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from qstat._core.hadrons.records import HADRON
from qstat._support.arguments import as_choice, as_flag
from qstat.events.effects.base import Effect, Switches
from qstat.events.effects.charges import Charges
from qstat.events.effects.chemistry import Chemistry
from qstat.events.effects.decays import Decays
from qstat.events.effects.viscosity import Viscosity, shear_norms
from qstat.events.effects.widths import Widths
from qstat.events.emission.setup import MAX_CANDIDATES, bounding_volume
from qstat.events.fireball import Fireball
from qstat.events.gas import HadronGas
from qstat.events.means.numbers import Means, means_of

__all__ = [
    "EFFECTS", "MAX_CANDIDATES", "SWITCHES", "Fireball", "Means", "Switches", "bounding_volume",
    "checked_switches", "dtype_for", "effects_for", "means_of", "shear_norms",
]  # fmt: skip

#: Each step runs them in this order.
EFFECTS: tuple[type[Effect], ...] = (Viscosity, Charges, Decays, Widths)
SWITCHES = {switch.name: switch for effect in EFFECTS for switch in effect.switches}


def checked_switches(gas: HadronGas, given: Mapping[str, Any], as_flags: bool = False) -> Switches:
    """From a mapping that may hold other things too. Errors can speak of command-line flags."""
    if not isinstance(gas, HadronGas):
        raise TypeError(f"gas must be a HadronGas, not {type(gas).__name__}")
    found: Switches = {}
    for effect in EFFECTS:
        main = effect.switches[0]
        for switch in effect.switches:
            value = given.get(switch.name, switch.default)
            if switch.default is not None:
                value = as_flag(switch.name, value)
            elif value is not None and switch.check:
                value = switch.check(value, gas)
            elif value is not None:
                value = as_choice(switch.name, value, switch.choices)
            if value == switch.default:
                continue
            found[switch.name] = value
            if main.name not in found:
                own, needed = (
                    s.flag if as_flags else s.name + f"={not s.default}" * (s.default is not None)
                    for s in (switch, main)
                )
                raise ValueError(f"{own} needs {needed}: without it {effect.absence}")
    return found


def effects_for(switches: Switches) -> list[Effect]:
    """Chemistry has no switch: it acts if the source asks for it."""
    chosen = [effect for effect in EFFECTS if effect.switches[0].name in switches]
    return [effect(switches) for effect in (*chosen, Chemistry)]


def dtype_for(switches: Switches) -> np.dtype[Any]:
    """Of the rows of events."""
    return max(
        [HADRON, *(effect.dtype for effect in effects_for(switches))],
        key=lambda dtype: dtype.itemsize,
    )
