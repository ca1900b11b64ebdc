"""The order of the physics: from a source, a gas and the options to events, means and spectra.

Every step is a function of another module, which takes values and returns values.
docs/internals/emission.md explains the methods, and defines a candidate.
"""

from __future__ import annotations

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from qstat._core.hadrons.emission import Stage
from qstat._core.hadrons.stages import Cooling, Directions, FluxWeight, LawWeight, Sizes
from qstat._released import T_OF_MASS_RULES_IN_EVENTS
from qstat._support.arrays import Floats
from qstat.events.effects.charges import canonical_means, exact_charges
from qstat.events.effects.chemistry import with_chemistry
from qstat.events.effects.decays import Decaying, Origins, daughters
from qstat.events.effects.viscosity import (
    Corrections,
    corrected_momenta,
    corrections_for,
    fluid_medium,
    viscous_means,
)
from qstat.events.effects.widths import (
    COLD,
    MassWeight,
    at_lowest_masses,
    in_mass_bins,
    mass_rules_for,
)
from qstat.events.emission import stages
from qstat.events.emission.emitter import Emitter, Poisson, require_size
from qstat.events.emission.groups import group_cells
from qstat.events.emission.setup import Setup, keeps_every_candidate, picks_of, set_up
from qstat.events.fireball import Fireball
from qstat.events.gas import HadronGas, cache_key_of, decays_for
from qstat.events.means.faint import coldest_that_counts
from qstat.events.means.numbers import Means, Rules, ideal_means, poles_of
from qstat.events.means.spectra import rest_frame_of, spectra_of
from qstat.events.options import Options
from qstat.events.sources.bad_cells import emitting_cells
from qstat.events.sources.cells import Cells
from qstat.warnings import Remarks

# For each source that is still alive: the gas and options of its last set-up, and the result.
_EMITTERS: WeakKeyDictionary[Cells, tuple[object, tuple[Emitter, Remarks]]] = WeakKeyDictionary()


def emitter_for(
    cells: Cells, gas: HadronGas, options: Options, threads: int = 1
) -> tuple[Emitter, Remarks]:
    """Return the emitter of events and the remarks of its set-up. The last result is cached."""
    wanted, known = (cache_key_of(gas), options), _EMITTERS.get(cells)
    if known is None or known[0] != wanted:
        known = _EMITTERS[cells] = wanted, _new_emitter(cells, gas, options, threads)
    return known[1]


def _new_emitter(
    cells: Cells, gas: HadronGas, options: Options, threads: int
) -> tuple[Emitter, Remarks]:
    fireball, corrections = _fireball(cells, gas, options, threads)
    setup = _bounding_gases(fireball, options)  # None if nothing is emitted
    steps = _stages(fireball, setup, corrections, options) if setup else []
    emitter: Emitter
    if options.conserve:
        numbers = _poisson_numbers(fireball, setup, corrections, options)
        emitter = exact_charges(fireball, setup, steps, numbers, options.conserve)
    else:
        emitter = Poisson(setup, steps)
    if options.decays:
        emitter = Decaying(
            emitter, setup, decays_for(gas, options.stable, options.weak), options.widths
        )
    require_size(emitter, fireball.cells)
    return emitter, fireball.remarks


def means_for(
    cells: Cells, gas: HadronGas, options: Options, threads: int = 1, skips_faint: bool = False
) -> tuple[Means, Remarks]:
    """Return the mean numbers of hadrons in the events of `emitter_for`.

    `skips_faint` is much faster with cold cells, but changes bits that released seeds depend on.
    """
    fireball, corrections = _fireball(cells, gas, options, threads)
    fireball = fireball._replace(skips_faint=skips_faint)
    coldest = np.inf if skips_faint else fireball.cells.T[fireball.chosen].min(initial=np.inf)
    means = _poisson_means(fireball, corrections, _mass_rules(gas, options, coldest))
    if skips_faint and (coldest := coldest_that_counts(fireball, means.numbers, COLD)) < COLD:
        means = _poisson_means(fireball, corrections, _mass_rules(gas, options, coldest))
    if options.conserve:
        means = canonical_means(fireball, means, options.conserve)
    if options.decays:
        final = decays_for(gas, options.stable, options.weak).final_numbers(
            means.masses, means.numbers
        )
        means = means._replace(final=final)
    return means, fireball.remarks


def spectra_for(
    cells: Cells, gas: HadronGas, options: Options, pt: Floats, codes: list[int]
) -> tuple[list[Floats], Remarks]:
    """Return rows of dN/dpT and of v2 for some of the species in a blast wave's events."""
    fireball, _ = _fireball(cells, gas, options, threads=1)
    coldest = min(fireball.cells.T[0], fireball.cells.kinetic_T or np.inf)
    rest = rest_frame_of(fireball, _mass_rules(gas, options, coldest))
    if not options.decays:
        return spectra_of(fireball.cells, rest, {}, pt, codes)
    decays = decays_for(gas, options.stable, options.weak)
    rest = replace(rest, origins=decays.undecayed)
    feed_down, on_decays = daughters(decays, options.widths, rest, codes)
    spectra, on_tails = spectra_of(fireball.cells, rest, feed_down, pt, codes)
    return spectra, on_decays + on_tails


def _fireball(
    source: Cells, gas: HadronGas, options: Options, threads: int
) -> tuple[Fireball, Corrections | None]:
    """Find the species' masses and potentials, the emitting cells, and any viscous corrections."""
    medium = fluid_medium(source, gas, options) if options.viscosity else None
    hadrons = at_lowest_masses(gas) if options.widths else list(gas)
    cells, potentials = with_chemistry(source, gas, hadrons, options.widths)
    # The viscous coefficients sum over the medium's bosons, so none may condense, emitted or not.
    chosen, remarks = emitting_cells(cells, hadrons + (medium.bosons if medium else []))
    if medium and chosen.size:
        corrections = corrections_for(cells, chosen, medium, options, threads)
        volume, remarks = corrections.volume, remarks + corrections.remarks
    else:
        corrections, volume = None, cells.volume[chosen]
    fireball = Fireball(source, cells, chosen, volume, gas, hadrons, potentials, threads, remarks)
    return fireball, corrections


def _bounding_gases(fireball: Fireball, options: Options) -> Setup | None:
    if not fireball.chosen.size:
        return None
    groups, picks = group_cells(fireball), picks_of(fireball)
    if options.widths:
        picks = in_mass_bins(fireball.gas, groups, picks)
    return set_up(fireball, groups, picks)


def _stages(
    fireball: Fireball, setup: Setup, corrections: Corrections | None, options: Options
) -> list[Stage]:
    """List the compiled stages that turn a candidate's random words into a hadron, or reject it."""
    steps = [stages.pick_cell_and_species(setup, is_steered=bool(options.conserve))]
    if setup.flow_stage:  # a point of the blast wave, and the flow there
        steps += [setup.flow_stage]
    steps += stages.momentum_in_rest_frame(setup)
    if setup.picks.mass_bins is not None:
        steps += [MassWeight(setup.species, setup.picks.mass_bins)]
        if fireball.cells.kinetic_T:  # the mass was drawn at T_chem; redraw the momentum at T
            steps += [Cooling(fireball.cells.kinetic_T), Sizes()]
    if not corrections:  # with viscosity, `corrected_momenta` applies the flux weight
        steps += [FluxWeight()]
    if not setup.is_uniform:  # the cell's own occupation number, over that of the bounding gas
        steps += [LawWeight()]
    steps += [corrected_momenta(setup, corrections) if corrections else Directions()]
    steps += stages.position_and_boost(fireball.cells)
    if options.decays:  # what the decays need to know of each hadron
        steps += [Origins(setup.species)]
    return steps


def _poisson_numbers(
    fireball: Fireball, setup: Setup | None, corrections: Corrections | None, options: Options
) -> Floats:
    """Return the mean number of each species in events that have no exact charges."""
    if setup is None:
        return np.zeros(len(fireball.gas))
    if not (corrections or options.widths) and keeps_every_candidate(fireball, setup):
        return np.asarray(setup.group_rates.sum(axis=0))
    rules = _mass_rules(fireball.gas, options, T_OF_MASS_RULES_IN_EVENTS)
    return _poisson_means(fireball, corrections, rules).sums()


def _poisson_means(fireball: Fireball, corrections: Corrections | None, rules: Rules) -> Means:
    if corrections:
        return viscous_means(fireball, rules, corrections)
    return ideal_means(fireball, rules)


def _mass_rules(gas: HadronGas, options: Options, T: float) -> Rules:
    return mass_rules_for(gas, T) if options.widths else poles_of(gas)
