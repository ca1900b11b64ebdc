import numpy as np
from numpy.typing import NDArray

LIMITS: tuple[int, int, int]

def exp_series(
    degrees: NDArray[np.int64],
    coefficients: NDArray[np.float64],
    centre: NDArray[np.float64],
    scale: NDArray[np.float64],
    points: NDArray[np.float64],
    out: NDArray[np.float64],
) -> None: ...
