from qstat._core.hadrons.emission import Stage
from qstat._support.arrays import Floats, Records

def bound_bins(bins: Records, low: Floats, high: Floats) -> None: ...

class MassWeight(Stage):
    def __init__(self, species: Records, bins: Records) -> None: ...
