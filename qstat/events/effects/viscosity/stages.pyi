from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage

class MappedMomenta(Stage):
    def __init__(self, cells: NDArray[Any], corrections: NDArray[np.float64]) -> None: ...

class WeightedMomenta(Stage):
    def __init__(
        self, cells: NDArray[Any], corrections: NDArray[np.float64], has_own_laws: bool
    ) -> None: ...
