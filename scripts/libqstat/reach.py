"""Find the declarations that some functions need, and check that none of them needs Python."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from scripts.libqstat import BundleError
from scripts.libqstat.cython_output import Declaration, Module, c_name, source_of, translate

_STRING = re.compile(r'"(?:\\.|[^"\\\n])*"')
_OWN_NAME = re.compile(r"\bqstat__\w+")
_PYTHON_NAME = re.compile(r"\b(?:_?Py[A-Z_]|_*PY_|__[Pp]yx|__PYX)\w*")
# private/compiler.h defines these helpers of Cython, which need no Python.
_HARMLESS = {"__Pyx_pretend_to_initialize"}


@dataclass
class Reached:
    """The contents of one C file."""

    declarations: list[Declaration]  # in an order in which C accepts them
    outside: list[Declaration]  # functions that are called here, and defined in another file
    modules: list[str]  # the modules whose own functions and variables are here


class Sources:
    """The package's Cython modules, each of which is translated when it is first needed."""

    def __init__(self, root: Path, folder: Path) -> None:
        self._root, self._folder = root, folder
        self.modules: dict[str, Module] = {}
        self._named: dict[str, Declaration] = {}

    def load(self, module: str) -> None:
        if module not in self.modules:
            source = self._root.joinpath(*module.split(".")).with_suffix(".pyx")
            self.modules[module] = translate(source, module, self._folder)
            for declaration in self.modules[module].declarations:
                for name in declaration.names:
                    self._named.setdefault(name, declaration)

    def find(self, name: str) -> Declaration:
        module, short_name = source_of(name)
        if name not in self._named:
            self.load(module)
        if name not in self._named:
            raise BundleError(f"{module}.{short_name} is not a plain C function, variable or type")
        return self._named[name]

    def set_up_of(self, module: str) -> list[str]:
        """Return the C name of the module's function `set_up` in a list, or an empty list."""
        name = c_name(module, "set_up")
        return [name] if name in self._named else []

    def reach(self, roots: Iterable[str], is_outside: Callable[[str], bool]) -> Reached:
        """Follow the names that `roots` use, but not into the functions that are outside.

        Inline functions are never outside. A module's variables bring its `set_up` with them.
        """
        inside: set[Declaration] = set()
        outside: dict[str, Declaration] = {}
        waiting = list(roots)
        while waiting:
            name = waiting.pop()
            found = self.find(name)
            if found in inside or name in outside:
                continue
            if found.kind == "function" and "INLINE" not in found.head and is_outside(name):
                outside[name], text = found, found.head
            else:
                inside.add(found)
                text = _STRING.sub("", found.text)
            _refuse_python(name, text)
            waiting += _OWN_NAME.findall(text)
            if found.kind == "variable" and not name.startswith("qstat__string__"):
                waiting += self._filler_of(name)
        homes = {source_of(found.names[0])[0] for found in inside if found.kind != "type"}
        # Every module repeats the types and inline functions of the .pxd files that it uses.
        everything = (d for module in self.modules.values() for d in module.declarations)
        ordered = [found for found in dict.fromkeys(everything) if found in inside]
        called = [outside[name] for name in sorted(outside)]
        return Reached(ordered, called, sorted(homes & set(self.modules)))

    def _filler_of(self, variable: str) -> list[str]:
        """Return the function that fills a variable. Refuse a variable that Python fills."""
        module, name = source_of(variable)
        if re.search(rf"\b{variable}\b", self.modules[module].import_code):
            raise BundleError(
                f"{module}.{name} gets its value on import, and libqstat is never imported: "
                "declare it const, or fill it in `cdef void set_up() noexcept nogil`"
            )
        if " = " in self._named[variable].text:
            return []
        if not self.set_up_of(module):
            raise BundleError(f"{module} needs `cdef void set_up() noexcept nogil` to fill {name}")
        return self.set_up_of(module)


def _refuse_python(name: str, text: str) -> None:
    python_names = [found for found in _PYTHON_NAME.findall(text) if found not in _HARMLESS]
    if python_names:
        raise BundleError(
            f"{'.'.join(source_of(name))} needs Python ({python_names[0]}), and the C API "
            "reaches it: it must be `noexcept nogil`, and use only C types"
        )
