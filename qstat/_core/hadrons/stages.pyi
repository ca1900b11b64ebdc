from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage

class Picking(Stage):
    def __init__(
        self,
        cells: NDArray[Any],
        cell_rates: NDArray[np.float64],
        species: NDArray[Any],
        species_rates: NDArray[np.float64],
        group_T: NDArray[np.float64],
        group_mu: NDArray[np.float64],
    ) -> None: ...

class BlastFlow(Stage):
    def __init__(
        self,
        radius_x: float,
        radius_y: float,
        rho: float,
        rho2: float,
        power: float,
        gamma_max: float,
    ) -> None: ...
