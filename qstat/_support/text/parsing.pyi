from qstat._support.arrays import Floats, Ints

def parse_rows(
    text: bytes | bytearray | memoryview,
    out: Floats,
    lines: Ints,
    line: int = 1,
    *,
    final: bool = True,
    skip_comments: bool = False,
    shift: int = 0,
) -> tuple[int, int, int, bool]: ...
def parse_line(text: bytes | bytearray | memoryview) -> tuple[list[float], int]: ...
def parse_number(word: str) -> float: ...
