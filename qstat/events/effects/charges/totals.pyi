from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Ints

class Totals:
    def __init__(self, means: Floats, charges: Ints, totals: Sequence[int]) -> None: ...
    def tries_for(self, events: int, most: int) -> int: ...
    def draw(
        self,
        key: tuple[int, int],
        first_event: int,
        starts: Ints,
        classes: NDArray[np.int32],
        tickets: NDArray[np.uint64],
    ) -> int: ...

def pools_of(charges: Ints) -> Ints: ...
