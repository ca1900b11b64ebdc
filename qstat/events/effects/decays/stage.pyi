from typing import Any

from numpy.typing import NDArray

from qstat._core.hadrons.emission import Stage

class Origins(Stage):
    def __init__(self, species: NDArray[Any]) -> None: ...
