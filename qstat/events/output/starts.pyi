import numpy as np
from numpy.typing import NDArray

def event_starts(numbers: NDArray[np.int32], first: int, events: int) -> NDArray[np.int64]: ...
