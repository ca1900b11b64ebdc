import numpy as np
from numpy.typing import NDArray

class Grid:
    q: int
    weight: int
    def __init__(
        self,
        A: NDArray[np.float64],
        gap: NDArray[np.float64],
        x_m: NDArray[np.float64],
        x_minus: NDArray[np.float64],
        x_plus: NDArray[np.float64],
        decay: NDArray[np.float64],
        q: int,
        weight: int,
        M_range: tuple[float, float] | None,
    ) -> None: ...

def default_axes(q: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
def install_default(grid: Grid) -> None: ...
