from collections.abc import Iterable

from qstat._support.arrays import Floats, Ints, Records

class Stage: ...

class Emission:
    def __init__(self, stages: Iterable[Stage]) -> None: ...
    def emit(
        self,
        key: tuple[int, int],
        first_event: int,
        starts: Ints,
        start: int,
        stop: int,
        out: Records,
        origins: Records | None = None,
    ) -> int: ...

def event_deviates(key: tuple[int, int], first_event: int, out: Floats) -> None: ...
