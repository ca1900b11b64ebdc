"""From a multiplet's modes to the channels of each of its states."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

from qstat.events.gas import codes as pdg_codes
from qstat.events.gas.isospin import charge_shares
from qstat.events.gas.particle_table import Channel, State
from scripts.hadron_table.multiplets import Multiplet
from scripts.hadron_table.notation import PHOTON, Daughter
from scripts.hadron_table.ratios import Known, Mode

Shares = dict[tuple[int, ...], float]


def with_channels(parent: Multiplet, modes: list[Mode], known: Known) -> list[State]:
    """The states with positive codes, with their channels by falling ratio."""
    masses = {abs(s.pdg): s.mass for multiplet in known.values() for s in multiplet.states}
    states = []
    for member, state in enumerate(parent.states):
        if state.pdg < 0:
            continue
        ratios: Shares = defaultdict(float)
        for mode in modes if state.pdg not in pdg_codes.FINAL else []:
            if mode.is_explicit:
                shares = _as_stated(state, mode, known)
            else:
                shares = _by_isospin(parent, member, mode, known)
            for codes, share in shares.items():
                heaviest_first = sorted(codes, key=lambda code: (-masses.get(abs(code), 0), -code))
                ratios[tuple(heaviest_first)] += mode.ratio * share
        assert ratios or state.pdg in pdg_codes.FINAL, f"{state.name} has no decays"
        total = math.fsum(ratios.values())
        channels = [Channel(ratio / total, codes) for codes, ratio in ratios.items()]
        channels.sort(key=lambda channel: (-round(channel.ratio, 10), channel.daughters))
        # The usual lower end of thermal masses is the mean threshold of the channels.
        cutoff = math.fsum(
            ratio * min(sum(masses.get(abs(code), 0.0) for code in codes), state.mass)
            for ratio, codes in channels
        )
        states.append(state._replace(cutoff=cutoff, channels=tuple(channels)))
    return states


def _by_isospin(parent: Multiplet, member: int, mode: Mode, known: Known) -> Shares:
    """Kaons and antikaons are placed in every way that conserves strangeness, in equal shares."""
    placings = {
        tuple(sorted(map(tuple, multiplets))): multiplets
        for multiplets in itertools.product(*(_readings(d, known) for d in mode.daughters))
        if _conserves(parent.states[0], [codes[0] for codes in multiplets], with_charge=False)
    }
    shares: Shares = defaultdict(float)
    for multiplets in placings.values():
        for codes, share in charge_shares(parent.codes, member, multiplets).items():
            shares[codes] += float(share) / len(placings)
    assert shares, f"{parent.name} cannot decay into {mode.daughters}"
    return shares


def _readings(daughter: Daughter, known: Known) -> Iterator[list[int]]:
    multiplet = known[daughter.multiplet]
    if multiplet.is_kaon or not daughter.is_barred:
        yield multiplet.codes
    if multiplet.is_kaon or daughter.is_barred:
        yield [-code for code in reversed(multiplet.codes)]


def _as_stated(parent: State, mode: Mode, known: Known) -> Shares:
    """Empty if the mode is that of another state of the multiplet."""
    options = [
        [pdg_codes.PHOTON]
        if daughter.multiplet == PHOTON
        else [
            code
            for codes in _readings(daughter, known)
            for code in codes
            if daughter.charge in (None, pdg_codes.charges_of(code).charge)
        ]
        for daughter in mode.daughters
    ]
    found = {
        tuple(sorted(codes))
        for codes in itertools.product(*options)
        if _conserves(parent, list(codes), with_charge=True)
    }
    assert len(found) <= 1, f"the charges of {parent.name} -> {mode.daughters} are ambiguous"
    return dict.fromkeys(found, 1.0)


def _conserves(parent: State, codes: list[int], *, with_charge: bool) -> bool:
    charges = [pdg_codes.charges_of(code) for code in codes if code != pdg_codes.PHOTON]
    return (
        sum(each.baryon_number for each in charges) == parent.baryon_number
        and sum(each.strangeness for each in charges) == parent.strangeness
        and (not with_charge or sum(each.charge for each in charges) == parent.charge)
    )
