from qstat._support.arrays import Floats

class Grid:
    q: int
    weight: int
    def __init__(
        self,
        A: Floats,
        gap: Floats,
        x_m: Floats,
        x_minus: Floats,
        x_plus: Floats,
        decay: Floats,
        q: int,
        weight: int,
        M_range: tuple[float, float] | None,
    ) -> None: ...

def default_axes(q: int) -> tuple[Floats, Floats]: ...
def install_default(grid: Grid) -> None: ...
def installed_nodes(q: int, weight: int) -> tuple[Floats, Floats, Floats]: ...
def installed_cells(weight: int) -> Floats: ...
