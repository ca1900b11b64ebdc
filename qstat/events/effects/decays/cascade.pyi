from typing import Any

import numpy as np
from numpy.typing import NDArray

class Cascade:
    def __init__(
        self,
        states: NDArray[Any],
        channels: NDArray[Any],
        places: NDArray[np.int32],
        widths: bool,
        y_max: float,
    ) -> None: ...
    def run(
        self, hadrons: NDArray[Any], origins: NDArray[Any], room: NDArray[np.uint8]
    ) -> tuple[int, int]: ...
