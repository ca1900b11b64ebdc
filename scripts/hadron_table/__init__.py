"""Derives tables/hadrons.txt from the listings in the Particle Data Group's ``pdg`` package.

``python -m scripts.hadron_table`` writes the file. The steps are, in order:

========== ======================================================
listings   reads the PDG's database
choices    says which states count, and overrides single figures
multiplets gives each state its code, name, mass and width
notation   reads a decay mode such as ``K Kbar^*(892) + c.c.``
ratios     completes each multiplet's branching ratios by rule
channels   divides the ratios among charge states
layout     writes the text
weak       writes the text of tables/weak-decays.txt
========== ======================================================
"""

from scripts.hadron_table import channels, layout, multiplets, ratios
from scripts.hadron_table.listings import Listings


def derive(listings: Listings) -> str:
    """The text of the table."""
    known = multiplets.select(listings)
    states = {}
    for multiplet in known.values():
        modes = ratios.complete(multiplet, known, listings)
        states[multiplet.name] = channels.with_channels(multiplet, modes, known)
    return layout.text(listings, known, states)
