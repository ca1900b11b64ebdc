"""Events as an Awkward Array."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from qstat._support.extras import import_extra
from qstat.events.output.files.base import Piece

# The `vector` package takes t and E, or x and px, as synonyms, so they need separate records.
_VECTORS = {
    "momentum": ("Momentum4D", ("px", "py", "pz", "E")),
    "position": ("Vector4D", ("x", "y", "z", "t")),
}


def as_awkward(whole: Callable[[], Piece]) -> Any:
    """Convert the events from `whole`, which is called only after the imports have succeeded."""
    awkward = import_extra("awkward", "awkward")
    behavior = import_extra("vector.backends.awkward", "awkward").behavior
    _, hadrons, starts = whole()
    columns = {name: np.array(hadrons[name]) for name in hadrons.dtype.names or ()}
    vectors = {
        field: awkward.zip({name: columns.pop(name) for name in names}, with_name=kind)
        for field, (kind, names) in _VECTORS.items()
    }
    rows = awkward.zip({"pdg": columns.pop("pdg"), **vectors, **columns}, depth_limit=1)
    return awkward.unflatten(rows, np.diff(starts), behavior=dict(behavior))
