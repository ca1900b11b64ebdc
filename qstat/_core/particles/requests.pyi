from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qstat._core.laws.one_law import PreparedLaw
from qstat._support.arrays import Floats

SIZES: int
AT_REST: int
FROM_U: int
FROM_VELOCITY: int

def check_columns(
    law: PreparedLaw | None,
    weight: int,
    shape: int,
    kinetic: bool,
    columns: Sequence[Floats],
    n: int,
) -> tuple[int, int]: ...
def draw_columns(
    law: PreparedLaw | None,
    weight: int,
    shape: int,
    kinetic: bool,
    columns: Sequence[Floats],
    key: tuple[int, int],
    position: int,
    tickets: NDArray[np.uint64],
    out: Floats,
) -> tuple[int, int, int]: ...
