from qstat._support.arrays import Floats

OCTAVES: int
PARTS: int
TERMS: int

def evaluate(
    table: Floats, skipped: int, mirrored: bool, low: float, high: float, q: Floats, out: Floats
) -> int: ...
