from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage

def bound_bins(bins: NDArray[Any], low: NDArray[np.float64], high: NDArray[np.float64]) -> None: ...

class MassWeight(Stage):
    def __init__(self, species: NDArray[Any], bins: NDArray[Any]) -> None: ...
