from qstat._support.arrays import Floats, Ints

ORDER: int
BELOW: int

def stencils(x: Floats) -> tuple[Ints, Floats]: ...
def spread(x: Floats, values: Floats, out: Floats, columns: Ints | None = None) -> None: ...
