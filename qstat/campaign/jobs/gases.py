"""The gas of a job and its switches: from keys to parameters, and from those to a gas again.

A key that a job leaves at its default stays out of the parameters, and so out of the seed.
"""

from __future__ import annotations

import hashlib
import json
import warnings
from functools import lru_cache
from typing import Any

from qstat._support.arguments import as_choice, as_flag
from qstat.campaign.plan import CampaignError, Locate, Register, files_of, switches_in
from qstat.campaign.plan.toml import as_text, required
from qstat.events import HadronGas
from qstat.events.effects import EFFECTS, SWITCHES, Switches, checked_switches, effects_for
from qstat.events.gas import AFTERBURNERS, GAS_FORMATS, STANDARD, narrowed, table_files

#: Each is one value, and not a scan.
LISTS = ("particles", "without", *(name for name, switch in SWITCHES.items() if switch.is_list))
KEYS = ("particles", "without", "gas", "gas_format", "gas_decays", "known_to", *SWITCHES)


def plan_gas(values: dict[str, Any], register: Register, locate: Locate) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    whole = None
    if as_text("gas", values.get("gas", STANDARD)).lower() != STANDARD:
        format = as_choice("gas_format", required(values, "gas_format"), GAS_FORMATS)
        path = locate(register("gas", values["gas"]))
        decays = (
            locate(register("gas_decays", values["gas_decays"])) if "gas_decays" in values else None
        )
        try:
            files = table_files(path, format, decays)
        except FileNotFoundError as error:
            raise ValueError(f"{error} in gas_decays") from None
        parameters = {"gas_format": format, "gas_files": [register("gas", file) for file in files]}
        whole = HadronGas.read(path, format, decays=decays)
    elif stray := [key for key in ("gas_format", "gas_decays") if key in values]:
        raise ValueError(f"{stray[0]} needs the file of a particle table in gas")
    elif "gas" in values:
        parameters, whole = {"gas_format": STANDARD}, HadronGas.standard()
    if "known_to" in values:
        parameters["known_to"] = as_choice("known_to", values["known_to"], tuple(AFTERBURNERS))
    gas = narrowed(whole, values.get("particles"), values.get("without"), values.get("known_to"))
    if "particles" in values or "without" in values:
        parameters["particles"] = [hadron.pdg for hadron in gas]
    switches = _switches(gas, values)
    return parameters | switches | _checksums(gas, switches)


def _switches(gas: HadronGas, values: dict[str, Any]) -> Switches:
    """A scan can hold an effect's word for being off. Its other switches then do not count."""
    values = dict(values)
    for effect in EFFECTS:
        main, *others = effect.switches
        if effect.off_word and str(values.get(main.name)).lower() == effect.off_word:
            del values[main.name]
            for switch in others:
                as_flag(switch.name, values.pop(switch.name, True))
    return checked_switches(gas, values)


def gas_of(parameters: dict[str, Any], locate: Locate) -> HadronGas:
    format, particles = parameters.get("gas_format"), parameters.get("particles")
    files = tuple((checksum, locate(checksum)) for checksum in files_of(parameters, "gas_files"))
    gas = _gas(format, files, particles and tuple(particles), parameters.get("known_to"))
    checksums = _checksums(gas, switches_in(parameters))
    if not checksums.items() <= parameters.items():
        package = (
            "qstat" if format else "qstat and of " * (len(checksums) > 1) + "the particle package"
        )
        raise CampaignError(
            f"the species differ from the plan's: install the version of {package} that "
            "the campaign was started with"
        )
    return gas


@lru_cache(maxsize=4)
def _gas(
    format: str | None,
    files: tuple[tuple[str, str], ...],
    particles: tuple[int, ...] | None,
    known_to: str | None,
) -> HadronGas:
    whole = HadronGas.standard() if format == STANDARD else None
    if format and files:
        whole = _read_quietly(format, *(path for _, path in files))
    return narrowed(whole, particles, None, known_to)


def _read_quietly(format: str, path: str, decays: str | None = None) -> HadronGas:
    """The planner has shown any warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return HadronGas.read(path, format, decays=decays)


def _checksums(gas: HadronGas, switches: Switches) -> dict[str, str]:
    """The PDG tables change from year to year, and with them the events."""
    tables = (item for effect in effects_for(switches) for item in effect.tables(gas).items())
    return {"gas": _species_checksum(gas), **{key: table.checksum for key, table in tables}}


@lru_cache(maxsize=4)
def _species_checksum(gas: HadronGas) -> str:
    figures = [[hadron.pdg, hadron.mass, hadron.degeneracy] for hadron in gas]
    return hashlib.sha256(json.dumps(figures).encode()).hexdigest()
