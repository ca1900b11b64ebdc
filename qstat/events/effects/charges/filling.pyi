from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage

class Tables:
    def __init__(
        self, weights: NDArray[np.float64], starts: NDArray[np.int64], values: NDArray[np.int64]
    ) -> None: ...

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
        starts: NDArray[np.int64],
        classes: NDArray[np.int32],
        tickets: NDArray[np.uint64],
        start: int,
        stop: int,
        out: NDArray[Any],
        origins: NDArray[Any] | None = None,
    ) -> int: ...
