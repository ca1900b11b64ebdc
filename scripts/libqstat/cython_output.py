"""Run Cython on a module, and split its C output into declarations with readable names.

This is the only file that knows the layout of Cython's output. It is tested with Cython 3.1 to 3.3.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from Cython.Build import cythonize

from scripts.libqstat import BundleError

Kind = Literal["type", "variable", "function"]

# Of the directives in setup.py, only these matter to code without Python objects.
_DIRECTIVES = {"language_level": 3, "cdivision": True, "boundscheck": False}
_COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|("(?:\\.|[^"\\\n])*")', re.DOTALL)
_TYPE = re.compile(
    r"^(?:typedef [^\n{]*;|(?:typedef )?(?:struct|union|enum) [^\n;]*\{\n.*?^\}[^\n]*;)",
    re.MULTILINE | re.DOTALL,
)
_VARIABLE = re.compile(r"^static [^\n=]*?\b(__pyx_[vk]_\w+).*;", re.MULTILINE)
_FUNCTION = re.compile(
    r"^static [^\n(]*?\b(__pyx_f_\w+)\([^\n]*\{\n.*?^\}", re.MULTILINE | re.DOTALL
)
# Cython writes qstat.capi.draw as __pyx_f_5qstat_4capi_draw. The letter gives the kind of name.
_MANGLED = re.compile(r"\b__pyx_[eftv]_(?=5qstat_)(\w+)")


@dataclass(frozen=True)
class Declaration:
    """One C type, variable or function."""

    kind: Kind
    names: tuple[str, ...]  # an enum defines several names
    text: str

    @property
    def head(self) -> str:
        """Return a function's first line, without `static` and the opening brace."""
        return self.text.partition(" {\n")[0].removeprefix("static ")


@dataclass(frozen=True)
class Module:
    """The C that Cython made from one .pyx file."""

    preamble: str  # the #include lines and verbatim C of its `cdef extern` blocks
    declarations: list[Declaration]
    import_code: str  # what Python runs when it imports the module


def c_name(module: str, name: str) -> str:
    """Return the name that the bundle gives to a module's type, variable or function.

    For example, `fill` in qstat._core.laws.one_law becomes qstat__core__laws__one_law__fill.
    """
    return "__".join(part.lstrip("_") for part in [*module.split("."), name])


def source_of(name: str) -> tuple[str, str]:
    """Return the module and the name from which c_name made a name."""
    *parts, last = name.split("__")
    return ".".join("_core" if part == "core" else part for part in parts), last


def translate(source: Path, module: str, folder: Path) -> Module:
    """Translate a .pyx file. The C stays in `folder`, and is reused until the sources change."""
    (extension,) = cythonize(  # type: ignore[no-untyped-call]
        str(source), build_dir=str(folder), compiler_directives=_DIRECTIVES, quiet=True
    )
    return _parse(Path(extension.sources[0]).read_text("utf-8"), module)


def _parse(code: str, module: str) -> Module:
    def between(start: str, end: str) -> str:
        _, found_start, rest = code.partition(start)
        text, found_end, _ = rest.partition(end)
        if not (found_start and found_end):
            raise BundleError(f"this Cython's output for {module} has no {start!r} before {end!r}")
        text = _COMMENT_OR_STRING.sub(lambda match: match[1] or "", text)
        text = "".join(f"{line.rstrip()}\n" for line in text.splitlines() if line.strip())
        # Cython numbers the strings of each module separately, so their names could clash.
        return text.replace("__pyx_k_", f"__pyx_k_{module.rpartition('.')[2]}_")

    def section(name: str) -> str:
        return between(f"/* #### Code section: {name} ### */", "/* #### Code section:")

    declarations = []
    for text in _TYPE.findall(section("numeric_typedefs") + section("type_declarations")):
        declarations.append(_declaration("type", _names_of_type(text), text))
    for match in _VARIABLE.finditer(section("module_declarations") + section("string_decls")):
        declarations.append(_declaration("variable", [match[1]], match[0]))
    for match in _FUNCTION.finditer(section("module_code")):
        declarations.append(_declaration("function", [match[1]], match[0]))
    # Cython adds a few lines of its own to the preamble, for memoryviews.
    preamble = re.sub(r".*__pyx_.*\n", "", between("/* Early includes */", "#ifdef _OPENMP"))
    return Module(preamble, declarations, _readable(section("init_module")))


def _names_of_type(text: str) -> list[str]:
    """Return the names that a typedef, struct, union or enum defines."""
    tag = re.findall(r"^(?:struct|union|enum) (__pyx_t_\w+) \{", text)
    enumerators = re.findall(r"^  (__pyx_e_\w+)", text, re.MULTILINE)
    alias = re.findall(r"(?<!struct )(?<!enum )\b(__pyx_t_\w+)(?:\)\(.*)?;\Z", text)
    return tag + enumerators + alias


def _declaration(kind: Kind, names: list[str], text: str) -> Declaration:
    return Declaration(kind, tuple(map(_readable, names)), _readable(text))


def _readable(text: str) -> str:
    """Replace Cython's mangled names by those of c_name, and shorten the names of locals."""

    def demangled(match: re.Match[str]) -> str:
        parts, rest = [], match[1]
        while length := re.match(r"\d+", rest):
            end = length.end() + int(length[0])
            parts.append(rest[length.end() : end])
            rest = rest[end + 1 :]
        return c_name(".".join(parts), rest)

    text = _MANGLED.sub(demangled, text)
    text = text.replace("Py_ssize_t", "ptrdiff_t").replace("PY_LONG_LONG", "long long")
    text = text.replace("__pyx_k_", "qstat__string__")
    return re.sub(r"\b__pyx_(v_\w+|t_\d+|r|L\d\w*|carray\w*)\b", r"\1", text)
