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

class Sizes(Stage): ...

class Cooling(Stage):
    def __init__(self, T: float) -> None: ...

class FluxWeight(Stage): ...
class LawWeight(Stage): ...
class Directions(Stage): ...

class Placing(Stage):
    def __init__(self, geometry: int) -> None: ...
