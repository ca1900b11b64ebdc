import numpy as np
from numpy.typing import NDArray

from qstat._support.arrays import Floats, Ints, Records

def levels_for_equal_shares(states: Records, channels: Records) -> NDArray[np.int32]: ...
def feed_down(
    states: Records,
    channels: Records,
    starts: Ints,
    places: NDArray[np.int32],
    masses: Floats,
    primordial: Floats,
) -> Floats: ...
def slots(states: Records, starts: Ints, place: int, masses: Floats) -> Ints: ...
def count_finals(states: Records, channels: Records, starts: Ints, counts: Floats) -> None: ...
