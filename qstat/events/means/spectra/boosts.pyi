from qstat._support.arrays import Floats

PER_ROOT: int

class Distribution:
    @property
    def mass(self) -> float: ...
    def boosted(self, pt: Floats, rho: Floats, weights: Floats) -> Floats: ...

class Thermal(Distribution):
    def __init__(self, mass: float, gap: float, q: float) -> None: ...

class Tabulated(Distribution):
    def __init__(self, mass: float, plateau: float, table: Floats, fineness: float) -> None: ...
