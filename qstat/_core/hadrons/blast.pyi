from qstat._core.hadrons.emission import Stage
from qstat._support.arrays import Floats, Records

class BlastFlow(Stage):
    def __init__(self, *flow: float) -> None: ...

class PatchFlow(Stage):
    def __init__(
        self,
        radius_x: float,
        radius_y: float,
        edge: float,
        rho2: float,
        power: float,
        is_velocity: bool,
        patches: Records,
        rates: Floats,
    ) -> None: ...

class FlowPoints(Stage): ...
