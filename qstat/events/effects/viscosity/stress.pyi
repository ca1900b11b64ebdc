import numpy as np
from numpy.typing import NDArray

def rest_shear(
    stress: NDArray[np.float64],
    flow: NDArray[np.float64],
    position: NDArray[np.float64],
    is_milne: bool,
    chosen: NDArray[np.intp],
) -> NDArray[np.float64]: ...
def shear_factors(
    rows: NDArray[np.float64], pressure: NDArray[np.float64]
) -> NDArray[np.float64]: ...
