"""Read the C API from the package's qstat.h, and write the bundle's qstat.h from it."""

import re
import textwrap
from dataclasses import dataclass
from string import Template

from scripts.libqstat import FILES, ROOT, BundleError

COMMENT = r"/\*(?:(?!\*/).)*\*/"
_FUNCTION = re.compile(
    rf"^({COMMENT}\n)?static inline ([^(]*?)\bqstat_(\w+)\(([^)]*)\) \{{\n.*?^\}}",
    re.MULTILINE | re.DOTALL,
)


@dataclass(frozen=True)
class Parameter:
    type: str  # such as "int" or "const double *"; an array counts as a pointer
    name: str


@dataclass(frozen=True)
class Function:
    comment: str
    result: str
    name: str  # without the prefix qstat_
    parameters: list[Parameter]
    head: str  # the C declaration, without a semicolon


@dataclass(frozen=True)
class Interface:
    rules: str  # the end of the header's opening comment, which holds for every function
    definitions: str  # the version, the types and the constants, as C
    functions: list[Function]
    importer: Function  # qstat_import, which the bundle does not need

    @property
    def constants(self) -> dict[str, int]:
        """Return QSTAT_API_VERSION and the values of the enums."""
        code = re.sub(COMMENT, "", self.definitions, flags=re.DOTALL)
        pairs = re.findall(r"(QSTAT_\w+)(?: =)? (-?\d+)", code)
        return {name: int(value) for name, value in pairs}


def read_interface() -> Interface:
    header = (ROOT / "qstat" / "include" / "qstat.h").read_text("utf-8")
    header = header.replace("Py_ssize_t", "ptrdiff_t")
    # The first two paragraphs of the opening comment are about Python.
    rules = header.partition("\n */\n")[0].split("\n *\n", 2)[2]
    rules = _refilled(rules.replace("Except for qstat_import(), every", "Every"))
    definitions = re.search(r".*^#include [^\n]*\n+(.*?)\n+/\* The machinery", header, re.M | re.S)
    if not definitions:
        raise BundleError("qstat.h must have its types and constants before '/* The machinery'")
    functions = {match[3]: _function(match) for match in _FUNCTION.finditer(header)}
    importer = functions.pop("import")
    return Interface(rules, definitions[1], list(functions.values()), importer)


def _refilled(comment: str) -> str:
    """Fill the lines of each paragraph of a C comment."""
    paragraphs = re.sub(r"(?m)^ \* ?", "", comment).split("\n\n")
    lines = (textwrap.indent(textwrap.fill(text, 97), " * ") for text in paragraphs)
    return "\n *\n".join(lines)


def _function(match: re.Match[str]) -> Function:
    comment, result, name, listed = match.groups("")
    parameters = []
    for text in listed.split(",") if listed != "void" else []:
        parts = re.fullmatch(r"\s*(.*?) ?(\w+)(\[\d*\])?", " ".join(text.split()))
        if not parts:
            raise BundleError(f"cannot read the parameter {text!r} of qstat_{name}")
        parameters.append(Parameter(parts[1] + " *" * bool(parts[3]), parts[2]))
    # Continuation lines stay aligned with the opening parenthesis.
    head = f"{result}qstat_{name}({listed})".replace("\n" + " " * len("static inline "), "\n")
    return Function(comment, result.strip(), name, parameters, head)


def bundle_header(interface: Interface, version: str) -> str:
    declarations = "".join(
        f"\n{function.comment}{function.head};\n" for function in interface.functions
    )
    return Template((FILES / "qstat.h.in").read_text("utf-8")).substitute(
        version=version,
        rules=interface.rules,
        definitions=interface.definitions,
        declarations=declarations,
    )
