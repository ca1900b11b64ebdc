import numpy as np
from numpy.typing import NDArray

FIELDS: tuple[str, ...]

def solve_rows(
    A: NDArray[np.float64], gap: NDArray[np.float64], q: int, weight: int, out: NDArray[np.float64]
) -> None: ...
def status_of(mass: float, T: float, mu: float, q: float) -> int: ...
