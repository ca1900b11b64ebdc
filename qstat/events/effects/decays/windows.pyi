from qstat._support.arrays import Floats

def window_sums(
    integrand: Floats, cosh: Floats, rule: Floats, inverse: Floats, ratio: Floats, count: int
) -> Floats: ...
