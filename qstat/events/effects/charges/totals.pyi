from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Totals:
    def __init__(
        self, means: NDArray[np.float64], charges: NDArray[np.int64], totals: Sequence[int]
    ) -> None: ...
    def tries_for(self, events: int, most: int) -> int: ...
    def draw(
        self,
        key: tuple[int, int],
        first_event: int,
        starts: NDArray[np.int64],
        classes: NDArray[np.int32],
        tickets: NDArray[np.uint64],
    ) -> int: ...

def pools_of(charges: NDArray[np.int64]) -> NDArray[np.int64]: ...
