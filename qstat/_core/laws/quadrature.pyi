from qstat._support.arrays import Floats

def totals(a: Floats, gap: Floats, q: Floats) -> Floats: ...

class Quadrature:
    edges: Floats
    dropped_exponent: float
    c: float
    edge: float
    origin: float
    def __init__(
        self, a: float, gap: float, q: int, weight: int, origin: float, span: float
    ) -> None: ...
    def integrals(self, low: Floats, high: Floats) -> Floats: ...
    def rule(self, edges: Floats) -> tuple[Floats, Floats]: ...
