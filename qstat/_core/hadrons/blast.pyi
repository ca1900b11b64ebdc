from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage

class BlastFlow(Stage):
    def __init__(self, *flow: float) -> None: ...

class PatchFlow(Stage):
    def __init__(
        self,
        radius_x: float,
        radius_y: float,
        edge: float,
        rho2: float,
        power: float,
        is_velocity: bool,
        patches: NDArray[Any],
        rates: NDArray[np.float64],
    ) -> None: ...

class FlowPoints(Stage): ...
