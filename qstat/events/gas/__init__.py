"""The species of an event, their particle tables, and the readers of table files."""

from qstat.events.gas.afterburners import AFTERBURNERS
from qstat.events.gas.codes import charge_rows
from qstat.events.gas.files import table_files
from qstat.events.gas.hadron_gas import (
    HadronGas,
    cache_key_of,
    decay_table_of,
    decays_for,
    format_of,
    keyed_by_species,
    medium_of,
    models_of,
    read_gas,
    strange_quarks_of,
    table_of,
    whole_gas,
)
from qstat.events.gas.options import GAS_FORMATS, STANDARD, narrowed

__all__ = [
    "AFTERBURNERS",
    "GAS_FORMATS",
    "STANDARD",
    "HadronGas",
    "cache_key_of",
    "charge_rows",
    "decay_table_of",
    "decays_for",
    "format_of",
    "keyed_by_species",
    "medium_of",
    "models_of",
    "narrowed",
    "read_gas",
    "strange_quarks_of",
    "table_files",
    "table_of",
    "whole_gas",
]  # fmt: skip
