import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Ints

def event_starts(numbers: NDArray[np.int32], first: int, events: int) -> Ints: ...
