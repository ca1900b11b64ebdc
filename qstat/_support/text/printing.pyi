import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats

def room_for_rows(values: int) -> int: ...
def print_rows(rows: Floats, out: NDArray[np.uint8]) -> int: ...
