"""Checks and repairs that leave a table with only possible strong and electromagnetic decays."""

from __future__ import annotations

import math
from collections import defaultdict
from graphlib import CycleError
from itertools import chain, islice

from qstat.events.gas.codes import (
    ALWAYS_DECAYING,
    FINAL,
    K0,
    K_LONG,
    K_SHORT,
    LONG_LIVED,
    NEUTRINOS,
    WIDEST_WEAK,
    Charges,
)
from qstat.events.gas.files.draft import Draft, Entry, Mode
from qstat.events.gas.files.eta import ETA, with_radiative_channels
from qstat.events.gas.files.standard import fits_standard, standard_table
from qstat.events.gas.particle_table import (
    MOST_DAUGHTERS,
    Channel,
    ParticleTable,
    State,
    daughters_first,
    is_hadron,
    lowest_mass,
    threshold,
)

_ROUNDING = 0.005  # ratios rounded to three decimals may miss a sum of 1 by this much
_MOST_REPLACED, _MOST_OPENED = 2, 500  # narrow daughters replaced, and channels that result
_EXAMPLES = 3
_PI0 = 111
_DROPPED = "dropped broken channels"
_RESCALED = "scaled ratios to a sum of 1"
_UNDECAYED = "left unstable states undecayed, because they have no open channel"
_RADIATIVE = "added the radiative channels that the table lacks"
_MISMATCHED = "took states for what their codes mean, although their masses do not fit"
_WEAK = (
    "weak decays are not run, so these stay undecayed and feed no other hadrons (weak=True, or "
    "--weak, runs the PDG's for hyperons and K_S)"
)


def checked(draft: Draft) -> tuple[ParticleTable, list[int], str]:
    """Return the checked table, the codes that its gas emits, and a description of any repairs."""
    emitted = draft.emitted()
    if {K0, -K0} & set(emitted) and (twice := {K_SHORT, K_LONG} & set(emitted)):
        raise draft.entries[min(twice)].line.error(
            "K(S)0 and K(L)0 are the same states as K0 and its antiparticle: list one pair"
        )
    checker = _Checker(draft)
    return ParticleTable(checker.states()), emitted, checker.account()


def _is_mixing(parent: int, mode: Mode) -> bool:
    return abs(parent) == K0 and any(abs(code) in (K_SHORT, K_LONG) for code in mode.daughters)


class _Checker:
    def __init__(self, draft: Draft) -> None:
        self._entries = draft.entries
        # The cases of each kind of repair are keyed by line, since a line may serve several states.
        self._repairs: dict[str, dict[str, str]] = defaultdict(dict)
        for kind, case in draft.repairs:
            self._repairs[kind][case] = case
        self._states = {code: entry.state for code, entry in draft.entries.items()}
        self._charges = {code: entry.charges for code, entry in draft.entries.items()}

    def states(self) -> list[State]:
        for code, entry in self._entries.items():
            self._states[code] = self._with_channels(entry)
        try:
            order = [code for code, _ in daughters_first(self._states)]
        except CycleError as error:
            raise self._cycle(error.args[1][::-1]) from None
        lowest: dict[int, float] = {}
        for code in order:
            state = self._states[code]
            if state.channels and threshold(state, lowest) >= state.mass:
                state = self._via_narrow_daughters(state, lowest)
            if state.cutoff < 0:
                state = state._replace(cutoff=self._lightest_at_poles(state))
            self._states[code] = state
            lowest[code] = lowest_mass(state, threshold(state, lowest))
        return list(self._states.values())

    def account(self) -> str:
        parts = []
        for kind, cases in self._repairs.items():
            more = f"; and {len(cases) - _EXAMPLES} more" if len(cases) > _EXAMPLES else ""
            parts.append(f"{kind}: {'; '.join(list(cases.values())[:_EXAMPLES])}{more}")
        return ". Also ".join(parts)

    def _note(self, kind: str, entry: Entry, detail: str = "") -> None:
        case = f"{entry.state.name} ({entry.line})"
        self._repairs[kind].setdefault(str(entry.line), f"{case}, {detail}" if detail else case)

    def _with_channels(self, entry: Entry) -> State:
        state = entry.state
        must_decay = abs(state.pdg) in ALWAYS_DECAYING
        is_special = abs(state.pdg) in FINAL | LONG_LIVED
        if is_special and not fits_standard(state.pdg, state.name, state.mass):
            self._note(_MISMATCHED, entry, f"as {standard_table()[state.pdg].name}")
        if entry.is_stable and not must_decay:
            return state
        modes = [mode for mode in entry.modes if mode.daughters != (state.pdg,)]
        if abs(state.pdg) in FINAL:
            # The pi0 decays electromagnetically, and events do turn K0 into K(S) and K(L).
            if state.pdg != _PI0 and not all(_is_mixing(state.pdg, mode) for mode in modes):
                self._note(_WEAK, entry)
            return state
        # Apart from FINAL, only nuclei and hadrons with charm or bottom live to decay weakly.
        is_heavy = entry.charges.charm or entry.charges.bottom or abs(state.baryon_number) > 1
        if (
            is_heavy
            and state.width < WIDEST_WEAK
            and all(self._is_weak(entry, mode) for mode in modes)
        ):
            if modes:
                self._note(_WEAK, entry)
            return state
        state = state._replace(channels=self._channels(entry, modes))
        if must_decay:
            standard = standard_table()[state.pdg]
            if not state.channels:
                state = state._replace(channels=standard.channels)
                for channel in standard.channels:
                    for daughter in channel.daughters:
                        self._borrow(daughter)
            return state._replace(width=state.width or standard.width)
        if not state.channels:
            self._note(_UNDECAYED, entry, "it has none")
        return state

    def _channels(self, entry: Entry, modes: list[Mode]) -> tuple[Channel, ...]:
        """Return the valid channels, merged if their daughters agree, and scaled to a sum of 1."""
        ratios: dict[tuple[int, ...], float] = defaultdict(float)
        for mode in modes:
            daughters = self._with_flavour_kaons(entry, mode.daughters)
            if fault := self._fault(entry, daughters):
                case = f"{entry.state.name} -> {' '.join(map(str, mode.daughters[:8]))}"
                self._repairs[_DROPPED].setdefault(str(mode.line), f"{case} ({mode.line}) {fault}")
            else:
                ratios[tuple(sorted(daughters))] += mode.ratio
        stated = math.fsum(mode.ratio for mode in modes)
        if entry.state.pdg == ETA and (completed := with_radiative_channels(ratios)):
            self._note(_RADIATIVE, entry)
            ratios = completed
            for daughter in chain.from_iterable(ratios):
                self._borrow(daughter)
        elif ratios and abs(stated - 1) > _ROUNDING:
            self._note(_RESCALED, entry, f"from {stated:.4g}")
        total = math.fsum(ratios.values())
        return tuple(Channel(ratio / total, daughters) for daughters, ratio in ratios.items())

    def _with_flavour_kaons(self, entry: Entry, daughters: tuple[int, ...]) -> tuple[int, ...]:
        """Replace K(S) and K(L) among the daughters by K0 or anti-K0, to conserve strangeness."""
        others = tuple(code for code in daughters if abs(code) not in (K_SHORT, K_LONG))
        kaons = len(daughters) - len(others)
        if not kaons or not all(code in self._charges or not is_hadron(code) for code in others):
            return daughters
        have = sum(self._charges[code].strangeness for code in others if is_hadron(code))
        positive = min(max((kaons + entry.charges.strangeness - have) // 2, 0), kaons)
        for code in K0, -K0:
            self._borrow(code)
        return others + (K0,) * positive + (-K0,) * (kaons - positive)

    def _fault(self, entry: Entry, daughters: tuple[int, ...]) -> str:
        if not 2 <= len(daughters) <= MOST_DAUGHTERS:
            return f"does not have 2 to {MOST_DAUGHTERS} daughters"
        if any(abs(code) in NEUTRINOS for code in daughters):
            return "is weak"
        for code in daughters:
            if not is_hadron(code) and code in standard_table():
                self._borrow(code)
            if code not in self._charges:
                return f"has the unknown daughter {code}"
        total = self._total(daughters)
        if total == entry.charges:
            return ""
        broken = (
            name for name, a, b in zip(Charges._fields, total, entry.charges, strict=True) if a != b
        )
        return f"does not conserve {' or '.join(broken).replace('_', ' ')}"

    def _is_weak(self, entry: Entry, mode: Mode) -> bool:
        """Tell whether a mode has a neutrino, or changes the flavour of a quark."""
        daughters = self._with_flavour_kaons(entry, mode.daughters)
        if any(abs(code) in NEUTRINOS for code in daughters):
            return True
        hadrons = tuple(filter(is_hadron, daughters))
        if not all(code in self._charges for code in hadrons):
            return True  # a short table lacks many of the daughters of weak decays
        return self._total(hadrons).flavours != entry.charges.flavours

    def _total(self, daughters: tuple[int, ...]) -> Charges:
        return Charges(*map(sum, zip(*(self._charges[code] for code in daughters), strict=True)))

    def _borrow(self, code: int) -> None:
        """Copy a missing final state from the standard table, as a daughter that is not emitted."""
        if code not in self._states:
            state = self._states[code] = standard_table()[code]
            self._charges[code] = Charges(state.baryon_number, state.charge, state.strangeness)

    def _via_narrow_daughters(self, state: State, lowest: dict[int, float]) -> State:
        """Replace narrow daughters by their own decays, for a state below all its thresholds.

        Such a state, like f2(2010) with only phi phi, decays through those daughters' tails.
        """
        channels = list(state.channels)
        for _ in range(_MOST_REPLACED):
            parts = (self._one_replaced(channel, state.mass, lowest) for channel in channels)
            channels = list(islice(chain.from_iterable(parts), _MOST_OPENED + 1))
        opened = state._replace(channels=tuple(channels))
        if len(channels) <= _MOST_OPENED and threshold(opened, lowest) < state.mass:
            return opened
        self._note(_UNDECAYED, self._entries[state.pdg], "its daughters are too heavy")
        return state._replace(channels=())

    def _one_replaced(
        self, channel: Channel, mass: float, lowest: dict[int, float]
    ) -> list[Channel]:
        ratio, daughters = channel
        narrow = [s for code in daughters if (s := self._states[code]).channels and not s.is_broad]
        if not narrow or math.fsum(lowest[code] for code in daughters) < mass:
            return [channel]
        widest = max(narrow, key=lambda state: state.width)
        others = list(daughters)
        others.remove(widest.pdg)
        parts = [Channel(ratio * part, (*others, *codes)) for part, codes in widest.channels]
        return parts if all(len(p.daughters) <= MOST_DAUGHTERS for p in parts) else [channel]

    def _lightest_at_poles(self, state: State) -> float:
        masses = (
            math.fsum(self._states[code].mass for code in c.daughters) for c in state.channels
        )
        return min((mass for mass in masses if mass < state.mass), default=0.0)

    def _cycle(self, codes: list[int]) -> ValueError:
        """Return the error for a cycle of decays, at the line of the step that gains most mass."""
        masses = [self._states[code].mass for code in codes]
        step = max(range(len(codes) - 1), key=lambda i: masses[i + 1] - masses[i])
        entry = self._entries[codes[step]]
        lines = (mode.line for mode in entry.modes if codes[step + 1] in mode.daughters)
        steps = " -> ".join(self._states[code].name for code in codes[:10])
        return next(lines, entry.line).error(f"the decays form a cycle: {steps}")
