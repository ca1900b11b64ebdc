from qstat._support.arrays import Floats
from qstat.events.numerics.chebyshev import Axis

def moments(
    first: Axis, second: Axis, volume: Floats, s: Floats, v0: Floats, speeds: Floats
) -> Floats: ...
