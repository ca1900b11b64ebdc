import numpy as np
from numpy.typing import NDArray

def mean_chances(
    columns: NDArray[np.float64],
    count: int,
    flow: NDArray[np.float64],
    sigma: NDArray[np.float64],
    T: NDArray[np.float64],
    mu: NDArray[np.float64],
    chosen: NDArray[np.intp],
    corrections: NDArray[np.float64],
    is_linear: bool,
    volumes: NDArray[np.float64],
    shares: NDArray[np.float64],
) -> NDArray[np.float64]: ...
def occupations(
    columns: NDArray[np.float64],
    count: int,
    beta: NDArray[np.float64],
    gaps: NDArray[np.float64],
    gamma: NDArray[np.float64],
) -> NDArray[np.float64]: ...
