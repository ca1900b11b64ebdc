from qstat._support.arrays import Floats, Ints

LIMITS: tuple[int, int]

def sheared_box(points: Floats, slopes: Floats) -> tuple[Floats, Floats]: ...

class ExpSeries:
    def __init__(
        self,
        degrees: Ints,
        coefficients: Floats,
        logarithms: int,
        slopes: Floats,
        centre: Floats,
        scale: Floats,
    ) -> None: ...
    def evaluate(self, every: Floats, result: Floats, piece: slice) -> None: ...

def add_product(left: Floats, right: Floats, out: Floats) -> None: ...
def pairwise_sums(rows: Floats) -> Floats: ...
def chebyshev_values(x: Floats, series: Floats) -> Floats: ...
