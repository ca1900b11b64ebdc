from qstat._support.arrays import Floats, Ints, Records

NUMBER: int
PT: int
COS: int
EVERYWHERE: int
PT_SQUARED: int
COS_SQUARED: int
SIN: int
COS_SIN: int
SUMS: int

def fill_spectra(
    hadrons: Records, codes: Ints, sinh_y: float, width: float, bins: Floats, batches: Floats
) -> int: ...
