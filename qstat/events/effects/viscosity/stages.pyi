from qstat._core.hadrons.emission import Stage
from qstat._support.arrays import Floats, Records

class MappedMomenta(Stage):
    def __init__(self, cells: Records, corrections: Floats) -> None: ...

class WeightedMomenta(Stage):
    def __init__(self, cells: Records, corrections: Floats, has_own_laws: bool) -> None: ...
