"""The mean numbers of hadrons in an event, without drawing any."""

from __future__ import annotations

from collections.abc import Iterable

from qstat.events.gas import HadronGas, keyed_by_species
from qstat.events.gas.by_species import BySpecies
from qstat.events.options import Conserve, Viscosity, checked_options
from qstat.events.pipeline import means_for
from qstat.events.sources import BlastWave, Surface, cells_of
from qstat.warnings import warn


def yields(
    source: BlastWave | Surface,
    gas: HadronGas,
    *,
    decays: bool = False,
    widths: bool = False,
    stable: Iterable[str | int] | None = None,
    weak: bool | Iterable[str | int] = False,
    viscosity: Viscosity | None = None,
    shear: bool = True,
    bulk: bool = True,
    conserve: Conserve = None,
) -> BySpecies[float]:
    """Compute the mean number of each species in an event of `generate`, without drawing any.

    Parameters
    ----------
    source, gas, decays, widths, stable, weak, viscosity, shear, bulk, conserve
        As for `generate`.

    Returns
    -------
    BySpecies
        The mean number for each PDG code; a species can also be looked up by its name. It holds
        the species of the gas or, with decays, those that are left after all decays.

    See Also
    --------
    spectra, HadronGas.at

    Notes
    -----
    The means are numerical integrals, with a relative error below 1e-6, or about 1e-4 with
    viscosity. For the linear and Grad's correction, that holds while the bulk pressure is below a
    tenth of the pressure. The error reaches 0.4% where the two are equal, and some percent beyond.
    A space-like cell adds an error of up to 1e-5 of what it would emit at rest in the fluid.

    Examples
    --------
    >>> box = Surface(x=[[0, 0, 0, 0]], dsigma=[[1000, 0, 0, 0]], T=0.155)
    >>> gas = HadronGas.standard()
    >>> round(yields(box, gas)[211], 1), round(yields(box, gas, decays=True)["pi+"], 1)
    (45.6, 123.3)
    """
    cells = cells_of(source)
    options = checked_options(
        gas, decays=decays, widths=widths, stable=stable, weak=weak, viscosity=viscosity,
        shear=shear, bulk=bulk, conserve=conserve,
    )  # fmt: skip
    means, remarks = means_for(cells, gas, options, skips_faint=True)
    warn(remarks)
    return keyed_by_species(means.in_events(), gas)
