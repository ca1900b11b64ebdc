"""The text of tables/hadrons.txt."""

from __future__ import annotations

import textwrap

from qstat.events.gas.files.standard import FORMAT, NO_ANTIPARTICLE
from qstat.events.gas.particle_table import State
from scripts.hadron_table.listings import Listings, figure
from scripts.hadron_table.multiplets import anti_name
from scripts.hadron_table.ratios import Known

_HEAD = """\
# Light and strange hadrons with their strong and electromagnetic decays.
#
{credit}
# These are not the PDG's figures throughout. Many ratios are completed by the rules in
# docs/internals/hadron-table.md, and each comment below gives the reason for an override.
#
# A state:   name antiparticle code mass width cutoff 2J+1 B S Q emitted     (GeV)
# A channel:     ratio daughters
# The cutoff is the lower end of thermal masses. Antiparticles decay by the conjugate channels.
"""
_ROW = "{:<16} {:<16} {:>8}  {:<13} {:<9} {:<8} {:>2} {:>2} {:>2} {:>2}  {}"


def credit(listings: Listings) -> str:
    return (
        "# Derived by scripts/hadron_table from the Review of Particle Physics:\n"
        f"#   {listings.citation}\n"
        f"#   Edition {listings.edition}, data of {listings.release}, https://pdg.lbl.gov\n"
        f"#   Licence: {listings.licence}"
    )


def text(listings: Listings, known: Known, states: dict[str, list[State]]) -> str:
    others = _photon_and_leptons(listings)
    names = {state.pdg: state.name for state, _ in others}
    for multiplet in states.values():
        for state in multiplet:
            names[state.pdg], names[-state.pdg] = state.name, anti_name(state) or ""
    lines = [_HEAD.format(credit=credit(listings)), FORMAT, ""]
    lines += [_state(state, anti, is_emitted=False) for state, anti in others]
    for name, multiplet in states.items():
        override = known[name].override
        lines.append("")
        lines += textwrap.wrap(override.reason, 100, initial_indent="# ", subsequent_indent="# ")
        for state in multiplet:
            lines.append(_state(state, anti_name(state), is_emitted=override.is_emitted))
            lines += [
                f"    {ratio:.10f}  {' '.join(names[code] for code in daughters)}"
                for ratio, daughters in state.channels
            ]
    return "\n".join([*lines, "", "end", ""])


def _state(state: State, anti: str | None, *, is_emitted: bool) -> str:
    return _ROW.format(
        state.name, anti or NO_ANTIPARTICLE, state.pdg,
        f"{state.mass:.11g}", f"{state.width:.6g}", f"{state.cutoff:.6g}", state.degeneracy,
        state.baryon_number, state.strangeness, state.charge, "yes" if is_emitted else "no",
    )  # fmt: skip


def _photon_and_leptons(listings: Listings) -> list[tuple[State, str | None]]:
    """No channel here has leptons, but those of other tables do."""
    states: list[tuple[State, str | None]] = [(State(22, "gamma", 0, 0, 2, "bose", 0, 0, 0), None)]
    for code, name in (11, "e"), (13, "mu"), (15, "tau"):
        row = next(r for r in listings.rows(name) if r.kind == "M" and r.unit == "MeV")
        mass = float(figure(row.text) or 0) / 1000
        states.append((State(code, f"{name}-", mass, 0, 2, "fermi", 0, 0, -1), f"{name}+"))
    return states
