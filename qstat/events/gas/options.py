"""The gas that the options of a command or of a campaign's job describe."""

from __future__ import annotations

from collections.abc import Sequence

from qstat.events.gas.files import FORMATS
from qstat.events.gas.hadron_gas import HadronGas, known_part, table_of
from qstat.warnings import Remarks

STANDARD = "standard"
GAS_FORMATS = tuple(FORMATS)


def narrowed(
    gas: HadronGas | None,
    particles: Sequence[str | int] | None,
    without: Sequence[str | int] | None,
    known_to: str | None,
) -> tuple[HadronGas, Remarks]:
    """Select `particles` from `gas`, or make a gas of them. Apply `without` and `known_to`."""
    if gas is None:
        gas = HadronGas(particles)
    elif particles is not None:
        if not isinstance(particles, (list, tuple)) or not particles:
            raise TypeError(f"particles={particles!r} must be a list of names or codes")
        table, emitted = table_of(gas), {hadron.pdg for hadron in gas}
        wanted = set(map(table.code_of, particles))
        if absent := sorted(wanted - emitted):
            raise ValueError(f"the gas does not emit {table[absent[0]].name}")
        gas = gas.without(emitted - wanted)
    if without is not None:
        gas = gas.without(without)
    if known_to is None:
        return gas, []
    return known_part(gas, known_to, is_listed=particles is not None)
