from typing import Any

import numpy as np

from qstat._core.laws.one_law import Cursor
from qstat._support.arrays import Floats

def from_own_laws(
    gas: tuple[object, ...],
    kinetic: bool,
    weight: int,
    frame: tuple[object, ...] | None,
    size: object,
    bit_generator: np.random.BitGenerator,
) -> Any: ...
def from_one_law(
    cursor: Cursor, velocity: object, u: object, dsigma: object, size: object
) -> Floats | None: ...
