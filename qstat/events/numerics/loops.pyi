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
def add_product(
    left: NDArray[np.float64], right: NDArray[np.float64], out: NDArray[np.float64]
) -> None: ...
def steady_expm1(values: NDArray[np.float64]) -> None: ...
def steady_log(values: NDArray[np.float64]) -> None: ...
