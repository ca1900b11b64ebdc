from qstat._support.arrays import Floats, Ints

LIMITS: tuple[int, int, int]

def exp_series(
    degrees: Ints,
    coefficients: Floats,
    centre: Floats,
    scale: Floats,
    points: Floats,
    out: Floats,
    logarithms: int,
) -> None: ...
def add_product(left: Floats, right: Floats, out: Floats) -> None: ...
def steady_expm1(values: Floats) -> None: ...
def steady_log(values: Floats) -> None: ...
