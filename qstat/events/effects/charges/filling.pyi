from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage
from qstat._support.arrays import Floats, Ints, Records

class Tables:
    def __init__(self, weights: Floats, starts: Ints, values: Ints) -> None: ...

class Filling:
    def __init__(
        self,
        stages: Sequence[Stage],
        kinds: Tables,
        cells: Tables,
        cell_count: int,
        species_count: int,
    ) -> None: ...
    def emit(
        self,
        key: tuple[int, int],
        first_event: int,
        starts: Ints,
        classes: NDArray[np.int32],
        tickets: NDArray[np.uint64],
        start: int,
        stop: int,
        out: Records,
        origins: Records | None = None,
    ) -> int: ...
