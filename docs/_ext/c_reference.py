"""Make the reference of the compiled interface from qstat.h, capi.pxd and the Fortran generator."""

import ctypes
import re
import textwrap

from docutils import nodes
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from qstat import capi
from scripts.libqstat import ROOT
from scripts.libqstat.fortran import fortran_declaration
from scripts.libqstat.interface import COMMENT, Function, read_interface

logger = logging.getLogger(__name__)


def _prose(comment: str) -> str:
    """Turn a C comment into reStructuredText in which each of qstat's C names is a link."""
    text = re.sub(r"(?m)^ ?(/\*|\*(?!/)) ?| ?\*/", "", comment).strip().replace("|", r"\|")
    return re.sub(r"\b((?:qstat|QSTAT)_\w+)(?:\(\))?", r":c:expr:`\1`", text)


def _description(name: str, comment: str) -> str:
    if not comment:
        logger.warning("%s is public, and has no comment in qstat.h", name)
    return _prose(comment)


def _table(titles: list[str], rows: list[list[str]]) -> str:
    lines = [".. list-table::", "   :header-rows: 1", ""]
    for row in [titles, *rows]:
        cells = "\n".join("- " + cell.replace("\n", "\n  ") for cell in row)
        lines.append("   * " + cells.replace("\n", "\n     "))
    return "\n".join(lines) + "\n"


def _code(language: str, caption: str, code: str) -> str:
    return f".. code-block:: {language}\n   :caption: {caption}\n\n{textwrap.indent(code, '   ')}\n"


def _entry(directive: str, declaration: str, *parts: str) -> str:
    body = textwrap.indent("\n\n".join(parts), "   ")
    return f".. c:{directive}:: {' '.join(declaration.split())}\n\n{body}\n"


def _cython_declarations() -> dict[str, str]:
    source = (ROOT / "qstat" / "capi.pxd").read_text("utf-8")
    found = re.finditer(r"(?m)^cdef [^(\n]*?(\w+)\([^)]*\) noexcept nogil", source)
    return {match[1]: match[0] for match in found}


def _message(status: int) -> str:
    """Call the C function qstat_message, as a compiled program would."""
    capsule, python = capi.__pyx_capi__["message"], ctypes.pythonapi
    get_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", python))
    get_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = get_pointer(("PyCapsule_GetPointer", python))(capsule, get_name(capsule))
    return ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_int)(address)(status).decode()


def _rules() -> list[str]:
    return [_prose(read_interface().rules)]


def _summary() -> list[str]:
    interface = read_interface()
    rows = [
        [f":c:func:`qstat_{function.name}`", re.split(r"(?<=\.)\s", _prose(function.comment))[0]]
        for function in [interface.importer, *interface.functions]
    ]
    return [_table(["Function", "What it does"], rows)]


def _functions() -> list[str]:
    interface, cython = read_interface(), _cython_declarations()
    for name in cython.keys() ^ {function.name for function in interface.functions}:
        logger.warning("%s is in only one of capi.pxd and qstat.h", name)

    def entry(function: Function, *forms: str) -> str:
        text = _description(f"qstat_{function.name}", function.comment)
        return _entry("function", function.head, text, *forms)

    return [entry(interface.importer)] + [
        entry(
            function,
            _code("cython", f"Cython: ``capi.{function.name}``", cython.get(function.name, "")),
            _code("fortran", "Fortran", fortran_declaration(function)),
        )
        for function in interface.functions
    ]


def _types() -> list[str]:
    pattern = rf"(?ms)^({COMMENT}\n)?(typedef struct (?:\w+|{{.*?}}) (\w+);)"
    return [
        _entry("type", name, _description(name, comment), _code("c", "C", code))
        for comment, code, name in re.findall(pattern, read_interface().definitions)
    ]


def _constants() -> list[str]:
    interface, parts = read_interface(), []
    version = re.search(rf"(?s)({COMMENT})\n#define (\w+) (\d+)", interface.definitions)
    parts.append(_entry("macro", version[2], f"{_prose(version[1])} It is now {version[3]}."))
    for title, body in re.findall(rf"(?s)({COMMENT})\nenum {{(.*?)}};", interface.definitions):
        parts.append(f".. rubric:: {_prose(title)}\n")
        for name, value, comment in re.findall(rf"(\w+) = (-?\d+),? *({COMMENT})?", body):
            text = comment or (_message(int(value)) if "QSTAT_OK" in body else "")
            parts.append(_entry("enumerator", f"{name} = {value}", _description(name, text)))
    return parts


PARTS = {
    "rules": _rules,
    "summary": _summary,
    "functions": _functions,
    "types": _types,
    "constants": _constants,
}


class CompiledInterface(SphinxDirective):
    """One of the PARTS of the compiled interface's reference."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes("\n".join(PARTS[self.arguments[0]]()))


def setup(app) -> None:
    app.add_directive("compiled-interface", CompiledInterface)
