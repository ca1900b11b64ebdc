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
from qstat.campaign.plan import CampaignError, Locate, Register, files_of
from qstat.campaign.plan.toml import as_text, required
from qstat.events import HadronGas
from qstat.events.effects import Effects, effects_of
from qstat.events.gas.hadron_gas import medium_of, table_files, table_of
from qstat.events.gas.options import GAS_FORMATS, STANDARD, narrowed

IDEAL = "ideal"
LISTS = ("particles", "without", "stable")  # each is one value, and not a scan
_FLUID = ("viscosity", "shear", "bulk", "conserve")
KEYS = (*LISTS, "gas", "gas_format", "gas_decays", "decays", "widths", *_FLUID)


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
    gas = narrowed(whole, values.get("particles"), values.get("without"))
    parameters["gas"] = _checksum(gas)
    if "particles" in values or "without" in values:
        parameters["particles"] = [hadron.pdg for hadron in gas]
    decaying, widths = (as_flag(key, values.get(key, False)) for key in ("decays", "widths"))
    fluid = {key: values[key] for key in _FLUID if key in values}
    if str(fluid.get("viscosity")).lower() == IDEAL:  # so that a scan can hold it
        del fluid["viscosity"]
        for key in "shear", "bulk":
            as_flag(key, fluid.pop(key, True))
    effects = effects_of(gas, decaying, widths, values.get("stable"), **fluid)
    plain = {"stable": list(effects.stable), "conserve": dict(effects.conserve)}
    for key, value, default in zip(Effects._fields, effects, Effects(), strict=True):
        if value != default:
            parameters[key] = plain.get(key, value)
    if effects.decays or effects.widths:
        parameters["gas_table"] = table_of(gas).checksum
    if effects.viscosity:
        parameters["medium"] = medium_of(gas)[0].checksum
    return parameters


def switches_of(parameters: dict[str, Any]) -> dict[str, Any]:
    """For `generate` and `yields`."""
    return {key: parameters[key] for key in Effects._fields if key in parameters}


def gas_of(parameters: dict[str, Any], locate: Locate) -> HadronGas:
    particles = parameters.get("particles")
    return _gas(
        parameters.get("gas_format"),
        tuple(map(locate, files_of(parameters, "gas_files"))),
        particles and tuple(particles),
        (parameters["gas"], parameters.get("gas_table"), parameters.get("medium")),
    )


@lru_cache(maxsize=4)
def _gas(
    format: str | None,
    files: tuple[str, ...],
    particles: tuple[int, ...] | None,
    checksums: tuple[str, str | None, str | None],
) -> HadronGas:
    whole = HadronGas.standard() if format == STANDARD else None
    if format and files:
        whole = _read_quietly(format, *files)
    gas = narrowed(whole, particles, None)
    species, table, medium = checksums
    if (
        _checksum(gas) != species
        or (table and table_of(gas).checksum != table)
        or (medium and medium_of(gas)[0].checksum != medium)
    ):
        package = (
            "qstat" if whole else "qstat and of " * bool(table or medium) + "the particle package"
        )
        raise CampaignError(
            f"the species differ from the plan's: install the version of {package} that "
            "the campaign was started with"
        )
    return gas


def _read_quietly(format: str, path: str, decays: str | None = None) -> HadronGas:
    """The planner has shown any warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return HadronGas.read(path, format, decays=decays)


def _checksum(gas: HadronGas) -> str:
    """The PDG tables change from year to year, and with them the events."""
    return hashlib.sha256(
        json.dumps([[h.pdg, h.mass, h.degeneracy] for h in gas]).encode()
    ).hexdigest()
