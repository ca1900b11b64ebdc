from qstat._core.laws.rejection.grid import Grid

class PreparedLaw:
    from_table: bool
    def __init__(
        self,
        a: float,
        gap: float,
        q: int,
        weight: int,
        unit: float,
        strips_from: int,
        grid: Grid | None,
    ) -> None: ...
    @property
    def envelope(self) -> tuple[float, float, float, float]: ...
    def confine(self, low: float, high: float) -> None: ...
    def restore(self, envelope: tuple[float, float, float, float], from_table: bool) -> None: ...
