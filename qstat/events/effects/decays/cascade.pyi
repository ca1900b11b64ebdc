import numpy as np
from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage
from qstat._support.arrays import Records

class Cascade:
    def __init__(
        self,
        states: Records,
        channels: Records,
        places: NDArray[np.int32],
        widths: bool,
        y_max: float,
    ) -> None: ...
    def run(
        self, hadrons: Records, origins: Records, room: NDArray[np.uint8]
    ) -> tuple[int, int]: ...

class Origins(Stage):
    def __init__(self, species: Records) -> None: ...
