"""The text of tables/weak-decays.txt."""

from __future__ import annotations

from qstat.events.gas.decays.weak import FORMAT
from scripts.hadron_table.layout import credit
from scripts.hadron_table.listings import Listings, figure
from scripts.hadron_table.ratios import SMALLEST

_PARENTS = ("K(S)0", "Lambda", "Sigma+", "Sigma-", "Xi0", "Xi-", "Omega-")
_HEAD = """\
# The weak decays of the hyperons and of K(S)0.
#
{credit}
# Only two-body modes of at least {smallest:g} are kept, and their ratios are scaled to sum to 1.
#
# A state:   name lifetime     (seconds)
# A channel:     ratio daughters
# The names are those of hadrons.txt. Antiparticles decay by the conjugate channels.
"""


def text(listings: Listings) -> str:
    lines = [_HEAD.format(credit=credit(listings), smallest=SMALLEST), FORMAT]
    for name in _PARENTS:
        rows = listings.rows(name)
        lifetime = next(figure(row.text) for row in rows if row.kind == "T" and row.unit == "s")
        modes = [
            (figure(row.text) or 0, row.description.partition("-->")[2].split())
            for row in rows
            if row.kind == "BFX"
        ]
        kept = [(ratio, words) for ratio, words in modes if ratio >= SMALLEST and len(words) == 2]
        total = sum(ratio for ratio, _ in kept)
        lines += ["", f"{name:<8} {lifetime:.4e}"]
        lines += [f"    {ratio / total:.10f}  {' '.join(words)}" for ratio, words in kept]
    return "\n".join([*lines, "", "end", ""])
