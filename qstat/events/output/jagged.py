"""Events as an Awkward Array."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from qstat._support.extras import import_extra
from qstat.events.output.files.base import Piece

# To `vector`, t and E are one coordinate, as are x and px, so each vector has a record of its own.
_VECTORS = {
    "momentum": ("Momentum4D", ("px", "py", "pz", "E")),
    "position": ("Vector4D", ("x", "y", "z", "t")),
}


def as_awkward(whole: Callable[[], Piece]) -> Any:
    """The events are made only once the libraries are known to be there."""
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
