"""Corrections for a surface's shear and bulk stress; docs/guides/viscosity.md defines them."""

from __future__ import annotations

from qstat._core.hadrons.emission import Stage
from qstat.events.effects.viscosity.corrections import Corrections, corrections_for
from qstat.events.effects.viscosity.means import viscous_means
from qstat.events.effects.viscosity.medium import Medium, medium_for
from qstat.events.effects.viscosity.stages import MappedMomenta, WeightedMomenta
from qstat.events.emission.setup import Setup
from qstat.events.gas import HadronGas, medium_of
from qstat.events.options import Options
from qstat.events.sources.cells import Cells

__all__ = ["Corrections", "corrected_momenta", "corrections_for", "fluid_medium", "viscous_means"]


def fluid_medium(cells: Cells, gas: HadronGas, options: Options) -> Medium:
    """Return the whole gas that the fluid stands for, which sets the corrections' coefficients."""
    if cells.stress is None:
        kind = "a blast wave" if cells.blast else "this surface"
        raise ValueError(
            f"viscosity={options.viscosity!r} needs a viscous stress, and {kind} has "
            "none: read a surface with viscous columns, or give Surface its shear or bulk"
        )
    uses_charge = tuple(options.viscosity == "grad" or bool(row.any()) for row in cells.mu)
    return medium_for(*medium_of(gas), options.widths, uses_charge)


def corrected_momenta(setup: Setup, corrections: Corrections) -> Stage:
    """Return the stage that gives a candidate its direction, its correction and its flux weight."""
    rows = corrections.rows[setup.used]
    if corrections.is_weighted:
        return WeightedMomenta(setup.cells, rows, not setup.is_uniform)
    return MappedMomenta(setup.cells, rows)
