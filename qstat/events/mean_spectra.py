"""The mean spectra of a blast wave's events, without drawing any."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qstat import species
from qstat._support.arguments import brief
from qstat._support.arrays import Floats, as_reals
from qstat.events.gas import HadronGas, decays_for, keyed_by_species
from qstat.events.gas.by_species import BySpecies
from qstat.events.options import checked_options
from qstat.events.pipeline import spectra_for
from qstat.events.sources import BlastWave, Surface, cells_of
from qstat.warnings import warn

_MOST_VALUES = 100_000
_LARGEST_PT = 1e6  # GeV


class Spectrum(NamedTuple):
    """The mean spectrum and elliptic flow of one species, over all rapidities of an event."""

    #: The spectrum dN/dpT of one event, in 1/GeV, with the shape of ``pt``.
    dN_dpt: Floats
    #: The mean of cos(2 phi), or 0 where there are no hadrons. phi is measured from the x axis.
    v2: Floats


def spectra(
    source: BlastWave,
    gas: HadronGas,
    pt: ArrayLike,
    *,
    particles: Iterable[str | int] | None = None,
    decays: bool = False,
    widths: bool = False,
    stable: Iterable[str | int] | None = None,
    weak: bool | Iterable[str | int] = False,
) -> BySpecies[Spectrum]:
    """Compute the mean pT spectrum and elliptic flow of each species that a blast wave emits.

    These are the means of the events of `generate`. They have no statistical noise and are smooth
    in the blast wave's parameters, so they can be fitted to data. With decays, the first call for
    a gas and a choice of species takes a few seconds.

    Parameters
    ----------
    source, gas, decays, widths, stable, weak
        As for `generate`. The source must be a blast wave.
    pt
        Up to 100,000 transverse momenta, in GeV.
    particles
        The PDG codes or names of the species to return; by default, all that `yields` gives.
        Feed-down always comes from the whole gas.

    Returns
    -------
    BySpecies
        For each PDG code or name, a `Spectrum` of two arrays with the shape of `pt`. They are
        accurate to 1e-6. With decays they are accurate to 0.3% up to 3 GeV, and to 1% for photons.

    Warns
    -----
    `qstat.warnings.AccuracyWarning`
        If the spectra of decay products are less accurate than that. This happens if they are very
        rare, or if the gas is so cold and its flow so weak that few of them reach the `pt` asked
        for, up to 3 GeV.

    Examples
    --------
    >>> wave = BlastWave.from_velocity(T=0.1, radius=12, tau=9, beta=0.8, rho2=0.05, y_max=0.5)
    >>> found = spectra(wave, HadronGas(["pi+", "p"]), [0.5, 2.0])
    >>> found["pi+"].dN_dpt.round(2), found[2212].v2.round(3)
    (array([48.26,  0.36]), array([-0.014,  0.157]))
    """
    if isinstance(source, Surface):
        raise TypeError(
            "spectra needs a BlastWave: for a Surface, make events with generate and histogram them"
        )
    if not isinstance(source, BlastWave):
        raise TypeError(f"source must be a BlastWave, not {type(source).__name__}")
    options = checked_options(gas, decays=decays, widths=widths, stable=stable, weak=weak)
    momenta = _as_momenta(pt)
    held = [hadron.pdg for hadron in gas]
    if decays:
        held = decays_for(gas, options.stable, options.weak).finals
    codes = _chosen(particles, keyed_by_species(dict.fromkeys(held), gas), decays)
    found, remarks = spectra_for(cells_of(source), gas, options, momenta.ravel(), codes)
    warn(remarks)
    shaped = (Spectrum(*(row.reshape(momenta.shape) for row in rows)) for rows in found)
    return keyed_by_species(dict(zip(codes, shaped, strict=True)), gas)


def _as_momenta(pt: ArrayLike) -> Floats:
    given = as_reals("pt", pt)
    if given.size > _MOST_VALUES:
        raise ValueError(
            f"pt has {given.size} values, and the limit is {_MOST_VALUES}: interpolate from fewer"
        )
    momenta = given.astype(np.float64)
    if (wrong := momenta[~((momenta >= 0) & (momenta <= _LARGEST_PT))]).size:
        raise ValueError(f"pt={wrong[0]} must be from 0 to {_LARGEST_PT:g} GeV")
    return momenta


def _chosen(
    particles: Iterable[str | int] | None, held: BySpecies[object], decays: bool
) -> list[int]:
    if particles is None:
        return list(held)
    if isinstance(particles, (str, bytes)) or not isinstance(particles, Iterable):
        raise TypeError(
            f"particles={brief(particles)} must be a list, such as [{brief(particles)}]"
        )
    codes = []
    for particle in particles:
        if not isinstance(particle, (str, int, np.integer)) or particle not in held:
            name = species.find(particle).name
            cause = "neither emitted nor a decay product, or it decays: stable= keeps a species"
            raise ValueError(
                f"particles has {name}, which these events lack: it is "
                + (cause if decays else "not in the gas")
            )
        codes.append(int(held.code_of(particle)))
    return list(dict.fromkeys(codes))
