"""The paths under which releases had their classes and functions, and which their pickles name.

Whatever a pickle can hold needs a row here when it moves. Nothing else in qstat knows these paths.
"""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

#: For each package: an old module, some of its names, and the module that has those today.
_MOVED = {
    "qstat": [
        ("_parameters", "Law=CheckedLaw", "_parameters"),
        ("_table_file", "Contents TableError", "table.file"),
        ("table._defaults", "Default", "table.defaults"),
        ("table._file", "Contents TableError", "table.file"),
    ],
    "qstat.events": [
        ("_cells", "Cells Geometry", "events.sources.cells"),
        ("_cells.flow", "Flow", "events.sources.flow"),
        ("_effects", "Effects", "_released"),
        ("_means", "", "events"),
        ("_means.yields", "yields", "events"),
        ("blast_wave", "BlastWave", "events"),
        ("collision", "Collision", "events"),
        ("generator", "Events", "events"),
        ("particle_table", "_unpickle", "events.gas.particle_table"),
        ("sequence", "Events", "events"),
        ("surface", "Surface", "events"),
    ],
    "qstat.campaign": [
        ("_plan", "CampaignError PointPlan", "campaign.plan"),
        ("_results", "Point load _Blocks _read_block", "campaign.results"),
        ("_runner", "Outcome run", "campaign.runner"),
        ("_store", "Receipt Shards", "campaign.store.shards"),
    ],
}


def keep_old_paths(package: str) -> None:
    """A package calls this once it is imported. Python then finds the old modules inside it."""
    for old, names, new in _MOVED[package]:
        path = f"{package}.{old}"
        module = sys.modules.setdefault(path, ModuleType(path))
        parent, _, name = path.rpartition(".")
        setattr(sys.modules[parent], name, module)
        today = import_module(f"qstat.{new}")
        for entry in names.split():
            old_name, _, new_name = entry.partition("=")
            setattr(module, old_name, getattr(today, new_name or old_name))


class Effects(NamedTuple):
    """The switches in pickles of events of version 2."""

    decays: bool = False
    widths: bool = False
    stable: tuple[int, ...] = ()
    viscosity: str | None = None
    shear: bool = True
    bulk: bool = True
    conserve: tuple[tuple[str, int | str], ...] = ()

    def items(self) -> list[tuple[str, Any]]:
        """Those of today's `Switches`."""
        plain = self._asdict() | {"stable": list(self.stable), "conserve": dict(self.conserve)}
        defaults = self._field_defaults.items()
        return [(name, plain[name]) for name, default in defaults if getattr(self, name) != default]
