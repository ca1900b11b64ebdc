"""Write the default envelope tables as C constants, with the numbers that the package holds."""

import math
from collections.abc import Iterable

from qstat._core.laws.rejection import grid
from qstat.table.defaults import load_defaults
from scripts.libqstat.cython_output import c_name

_NODE = f"struct {c_name(grid.__name__, 'Node')}"
_NODES = f"struct {c_name(grid.__name__, 'Nodes')}"
_ENVELOPE = f"struct {c_name('qstat._core.structs', 'Envelope')}"
_DEFAULT_NODES = c_name(grid.__name__, "default_nodes")
_DEFAULT_CELLS = c_name(grid.__name__, "default_cells")
FUNCTIONS = (_DEFAULT_NODES, _DEFAULT_CELLS)

_ACCESS = f"""
const {_NODES} *{_DEFAULT_NODES}(int q, int weight) {{
    return &grids[3 * weight + q + 1];
}}

const {_ENVELOPE} *{_DEFAULT_CELLS}(int weight) {{
    return weight ? cells_1 : cells_0;
}}
"""


def as_c() -> str:
    """Return the tables, and the two functions of grid.pyx that give access to them."""
    load_defaults()
    arrays, grids = [], []
    for weight in (0, 1):
        for q in (-1, 0, 1):
            masses, nodes, limits = grid.installed_nodes(q, weight)
            rows, columns, size = nodes.shape
            suffix = f"{weight}_{q + 1}"
            # The last four numbers of a node are its envelope, which is a struct of its own.
            items = (
                f"{{{_numbers(node[:-4])},{{{_numbers(node[-4:])}}}}}"
                for node in nodes.reshape(-1, size)
            )
            arrays.append(_array("double", f"masses_{suffix}", map(_number, masses)))
            arrays.append(_array(_NODE, f"nodes_{suffix}", items))
            grids.append(f"{{masses_{suffix},nodes_{suffix},{rows},{columns},{_numbers(limits)}}}")
        cells = (f"{{{_numbers(cell)}}}" for cell in grid.installed_cells(weight))
        arrays.append(_array(_ENVELOPE, f"cells_{weight}", cells))
    return "\n".join([*arrays, _array(_NODES, "grids", grids)]) + _ACCESS


def _array(item_type: str, name: str, items: Iterable[str]) -> str:
    lines = "".join(f"{item},\n" for item in items)
    return f"static const {item_type} {name}[] = {{\n{lines}}};\n"


def _numbers(values: Iterable[float]) -> str:
    return ",".join(map(_number, values))


def _number(value: float) -> str:
    """Write a double in hexadecimal, which every compiler reads without rounding."""
    if math.isinf(value):
        return "INFINITY" if value > 0 else "-INFINITY"
    mantissa, _, exponent = float(value).hex().partition("p")
    return f"{mantissa.rstrip('0').rstrip('.')}p{int(exponent)}"
