from typing import Any

import numpy as np
from numpy.typing import NDArray

NUMBER: int
PT: int
COS: int
EVERYWHERE: int
PT_SQUARED: int
COS_SQUARED: int
SUMS: int

def fill_spectra(
    hadrons: NDArray[Any],
    codes: NDArray[np.int64],
    sinh_y: float,
    width: float,
    bins: NDArray[np.float64],
    batches: NDArray[np.float64],
) -> int: ...
