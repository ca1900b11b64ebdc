from typing import Any

from numpy.typing import NDArray

from qstat._support.arrays import Floats, Indices

VOLUME: int
SIZE: int
SPAN: int
U_SQUARED: int
TAU: int
ETA: int
U0: int
U: int
SIGMA: int
POSITION: int

def gather(values: NDArray[Any], rows: Indices, factor: float) -> Floats: ...
def reaches(values: NDArray[Any], rows: Indices, least: float) -> bool: ...
def from_milne_axes(
    tau: Floats, cosh: Floats, sinh: Floats, sigma: Floats, u: Floats
) -> tuple[Floats, Floats]: ...
def milne_spans(position: Floats, size: Floats, largest_rapidity: float) -> Floats: ...
def music_cells(
    values: NDArray[Any],
    rows: Indices,
    factors: Floats,
    smallest_size: float,
    largest_rapidity: float,
) -> Floats: ...
