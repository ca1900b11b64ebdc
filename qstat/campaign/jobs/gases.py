"""The gas of a job and its options: from keys to parameters, and from those to a gas again.

A key that a job leaves at its default stays out of the parameters, and so out of the seed.
"""

from __future__ import annotations

import hashlib
import json
from functools import lru_cache
from typing import Any

from qstat._support.arguments import as_choice, as_flag
from qstat.campaign.plan import CampaignError, Locate, Register, files_of
from qstat.campaign.plan.toml import as_text, required
from qstat.events import HadronGas
from qstat.events.gas import (
    AFTERBURNERS,
    GAS_FORMATS,
    STANDARD,
    decay_table_of,
    medium_of,
    narrowed,
    read_gas,
    table_files,
    table_of,
)
from qstat.events.options import Options, checked_options
from qstat.warnings import Remarks

#: The keys for which a list is a single value, not a scan.
LISTS = ("particles", "without", "stable", "weak")
KEYS = ("particles", "without", "gas", "gas_format", "gas_decays", "known_to", *Options._fields)


def plan_gas(
    values: dict[str, Any], register: Register, locate: Locate
) -> tuple[dict[str, Any], Remarks]:
    remarks: Remarks = []
    parameters: dict[str, Any] = {}
    whole = None
    if as_text("gas", values.get("gas", STANDARD)).lower() != STANDARD:
        format = as_choice("gas_format", required(values, "gas_format"), GAS_FORMATS)
        path = locate(register("gas", values["gas"]))
        decays = (
            locate(register("gas_decays", values["gas_decays"])) if "gas_decays" in values else None
        )
        try:
            paths, decay_paths = table_files(path, format, decays)
        except FileNotFoundError as error:
            raise ValueError(f"{error} in gas_decays") from None
        files = [register("gas", file) for file in paths + decay_paths]
        parameters = {"gas_format": format, "gas_files": files}
        whole, remarks = read_gas(path, format, decays)
    elif stray := [key for key in ("gas_format", "gas_decays") if key in values]:
        raise ValueError(f"{stray[0]} needs the file of a particle table in gas")
    elif "gas" in values:
        parameters, whole = {"gas_format": STANDARD}, HadronGas.standard()
    if "known_to" in values:
        parameters["known_to"] = as_choice("known_to", values["known_to"], tuple(AFTERBURNERS))
    gas, dropped = narrowed(whole, *map(values.get, ("particles", "without", "known_to")))
    if "particles" in values or "without" in values:
        parameters["particles"] = [hadron.pdg for hadron in gas]
    options = _options(gas, values)
    return parameters | options.stored() | _checksums(gas, options), remarks + dropped


def _options(gas: HadronGas, values: dict[str, Any]) -> Options:
    given = {key: values[key] for key in Options._fields if key in values}
    # TOML has no None, so a scan says viscosity = "ideal". Such a point ignores shear and bulk.
    if str(given.get("viscosity")).lower() == "ideal":
        del given["viscosity"]
        for part in "shear", "bulk":
            as_flag(part, given.pop(part, True))
    return checked_options(gas, **given)


def gas_of(parameters: dict[str, Any], locate: Locate) -> HadronGas:
    format, particles = parameters.get("gas_format"), parameters.get("particles")
    files = tuple((checksum, locate(checksum)) for checksum in files_of(parameters, "gas_files"))
    gas = _gas(format, files, particles and tuple(particles), parameters.get("known_to"))
    checksums = _checksums(gas, Options.from_stored(parameters))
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
        decays = files[1][1] if len(files) > 1 else None
        whole, _ = read_gas(files[0][1], format, decays)  # the planner has given the remarks
    return narrowed(whole, particles, None, known_to)[0]


def _checksums(gas: HadronGas, options: Options) -> dict[str, str]:
    """Return the checksums of the particle data in use, which changes from year to year."""
    checksums = {"gas": _species_checksum(gas)}
    if options.viscosity:
        checksums["medium"] = medium_of(gas)[0].checksum
    if options.decays or options.widths:
        checksums["gas_table"] = table_of(gas).checksum
    if options.weak:
        checksums["weak_table"] = decay_table_of(gas, options.weak).checksum
    return checksums


@lru_cache(maxsize=4)
def _species_checksum(gas: HadronGas) -> str:
    figures = [[hadron.pdg, hadron.mass, hadron.degeneracy] for hadron in gas]
    return hashlib.sha256(json.dumps(figures).encode()).hexdigest()
