"""The `collision` table of a job that makes events."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from qstat.campaign.plan.toml import as_energy, check_keys, required
from qstat.events.output import Collision


def as_collision(table: object) -> dict[str, Any]:
    """Check the arguments of a `Collision`, and return them as they would be read from JSON."""
    if not isinstance(table, dict):
        raise TypeError('collision must be a table, as { beams = ["Pb", "Pb"], sqrt_s_nn = 5020 }')
    check_keys(table, [each.name for each in fields(Collision)], "a collision")
    required(table, "beams")
    energy = as_energy("sqrt_s_nn", required(table, "sqrt_s_nn")).value
    arguments: dict[str, Any] = table | {"sqrt_s_nn": energy}
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in vars(Collision(**arguments)).items()
        if value is not None
    }
