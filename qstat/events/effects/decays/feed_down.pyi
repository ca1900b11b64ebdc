from typing import Any

import numpy as np
from numpy.typing import NDArray

def feed_down(
    states: NDArray[Any],
    channels: NDArray[Any],
    starts: NDArray[np.int64],
    places: NDArray[np.int32],
    masses: NDArray[np.float64],
    primordial: NDArray[np.float64],
) -> NDArray[np.float64]: ...
