"""Remarks on a surface whose files are inconsistent with the gas or with the options."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from qstat._support.arrays import Floats
from qstat.events.effects.viscosity.medium import medium_for
from qstat.events.gas import HadronGas, medium_of
from qstat.events.gas.particle_table import ParticleTable
from qstat.events.options import VISCOSITIES, Options
from qstat.events.sources.cells import BULK_ROW, Cells
from qstat.warnings import EnergyMismatchWarning, IgnoredInputWarning, Remarks

_TOLERANCE = 0.25  # the allowed relative difference between the files' and the gas's e
_MUCH = 0.25  # the fraction of the volume that may exceed the tolerance without a warning
# Cells beyond these limits are skipped: they hold no hadron gas, and their integrals are slow.
_COLDEST, _HOTTEST, _MOST_MU_OVER_T = 0.01, 1.0, 60


def mismatches(cells: Cells, gas: HadronGas, options: Options) -> Remarks:
    remarks: Remarks = []
    if cells.has_viscous_columns and not options.viscosity:
        forms = " or ".join(f'"{form}"' for form in VISCOSITIES)
        text = f"the surface's viscous columns are ignored without viscosity={forms} (--viscosity)"
        remarks.append(IgnoredInputWarning(f"{text}, because emission is ideal"))
    on_energies = on_energy(energy_ratios(cells, gas))
    if on_energies and options.viscosity and options.bulk:
        on_energies = [EnergyMismatchWarning(f"{on_energies[0]}{_on_bulk(cells, gas)}")]
    return remarks + on_energies


def _on_bulk(cells: Cells, gas: HadronGas) -> str:
    """Say how the bulk pressure compares with the gas's pressure, and with that of the files."""
    assert cells.energy_sample is not None
    pressures = _gas_at(cells.energy_sample.tobytes(), *medium_of(gas))[1]
    if cells.stress is None or not cells.stress[BULK_ROW].any() or np.isnan(pressures).all():
        return ""
    bulk = np.average(np.abs(cells.stress[BULK_ROW]), weights=cells.volume)
    text = f". The mean bulk pressure is {bulk / np.nanmean(pressures):.0%} of the gas's pressure"
    if (own := cells.pressure_over_energy * cells.energy_sample[4].mean()) > 0:
        text += f" and {bulk / own:.0%} of the file's"
    return f"{text}, and the correction goes by the gas's"


def energy_ratios(cells: Cells, gas: HadronGas) -> Floats:
    """Return the files' energy density over the whole gas's, at equal T and mu and pole masses.

    Each ratio stands for an equal share of the volume, and is NaN if either density is unknown.
    """
    if cells.energy_sample is None:
        return np.empty(0)
    energy = cells.energy_sample[4]
    with np.errstate(all="ignore"):
        ratios = energy / _gas_at(cells.energy_sample.tobytes(), *medium_of(gas))[0]
    return np.asarray(ratios)


def on_energy(ratios: Floats) -> Remarks:
    far = np.sort(ratios[np.abs(ratios - 1) > _TOLERANCE])
    if far.size <= _MUCH * ratios.size:
        return []
    text = (
        f"energy is not conserved across the surface: in about {far.size / ratios.size:.0%} of its "
        f"volume the file's e differs by more than {_TOLERANCE:.0%} from the gas's at the same T "
        f"and mu, and is typically {far[far.size // 2]:.3g} times that; call the surface's "
        "matched_to(gas) (--match-gas), or use the particle table that the equation of state "
        "was made for"
    )
    return [EnergyMismatchWarning(text)]


@lru_cache(maxsize=8)
def _gas_at(sample: bytes, table: ParticleTable, codes: tuple[int, ...]) -> Floats:
    """Return rows of a gas's e and P in the cells of an `energy_sample`, with NaN if unknown."""
    rows = np.frombuffer(sample).reshape(5, -1)
    T, mu, energy = rows[0], rows[1:4], rows[4]
    usual = (T >= _COLDEST) & (T <= _HOTTEST) & (np.abs(mu).sum(axis=0) <= _MOST_MU_OVER_T * T)
    usual &= energy > 0
    found = np.full((2, T.size), np.nan)
    if usual.any():
        medium = medium_for(table, codes, False, tuple(bool(row.any()) for row in mu))
        with np.errstate(all="ignore"):
            points = np.vstack([np.ones(T.size), mu])[:, usual] / T[usual]
            pressure, anomaly = np.exp(medium.for_ptb(points)[:2])
            found[:, usual] = 3 * pressure + anomaly, pressure
    found.flags.writeable = False
    return found
