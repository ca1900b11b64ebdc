"""Write the bundle's C files, each of which holds what one part of the sampler reaches."""

import re
from importlib.metadata import version
from pathlib import Path

from scripts.libqstat import ROOT, tables
from scripts.libqstat.cython_output import c_name, source_of
from scripts.libqstat.interface import Function, Interface
from scripts.libqstat.reach import Reached, Sources

CORE = ROOT / "qstat" / "_core"
CAPI = "qstat.capi"
KERNELS = "qstat._core.kernels.all"
# The package sets up what these functions return with Python. The bundle has its own versions.
SUPPLIED = {c_name("qstat._core.simd.dispatch", "kernels_for"), *tables.FUNCTIONS}

_INCLUDE = re.compile(r'^#include ["<](.*)[">]\n', re.MULTILINE)


def c_files(interface: Interface, folder: Path) -> dict[str, str]:
    """Return the text of each generated C file by its path. Cython's output goes to `folder`."""
    sources = Sources(ROOT, folder)
    public = [c_name(CAPI, function.name) for function in interface.functions]
    api = sources.reach(public, lambda name: source_of(name)[0] != CAPI)
    called = {function.names[0] for function in api.outside} - SUPPLIED
    core = sources.reach(sorted(called), SUPPLIED.__contains__)
    kernels = sources.reach([c_name(KERNELS, "list_kernels")], lambda name: False)
    constants = sources.reach(tables.FUNCTIONS, SUPPLIED.__contains__)

    entries = "\n".join(map(_entry, interface.functions))
    files = {
        "qstat_api.c": _file(
            "The functions of qstat.h",
            '#define QSTAT_SINGLE_DRAWS\n#include "private/compiler.h"\n',
            _code(sources, api),
            _set_up("qstat__set_up_api", sources, api),
            '#include "private/start.h"\n',
            entries,
        ),
        "qstat_core.c": _file(
            "The set-up of distributions, their densities, and the batches for the kernels",
            '#include "private/compiler.h"\n',
            _code(sources, core, exported=called),
            _set_up("qstat__set_up_core", sources, core),
        ),
        "qstat_tables.c": _file(
            "The default envelope tables",
            '#include "private/compiler.h"\n',
            _code(sources, constants),
            tables.as_c(),
        ),
        "private/kernels.h": _file(
            "The vector loops, which are compiled once for each instruction set",
            _code(sources, kernels),
        ),
    }
    files = {
        # Within the folder `private`, a header finds the others without a prefix.
        path: text.replace('"private/', '"') if path.startswith("private/") else text
        for path, text in files.items()
    }
    return files | _headers([*files.values(), '#include "cpu.h"\n'])


def _file(title: str, *parts: str) -> str:
    comment = (
        f"/* {title}.\n"
        f" * Generated from qstat's sources with Cython {version('cython')}. Do not edit. */\n"
    )
    return "\n".join([comment, *parts])


def _code(sources: Sources, reached: Reached, exported: set[str] | None = None) -> str:
    """Return reached declarations as C. All functions are static, except those `exported`."""
    types, variables, prototypes, functions = [], [], [], []
    for found in reached.declarations:
        if found.kind == "type":
            types.append(found.text)
        elif found.kind == "variable":
            variables.append(found.text)
        else:
            linkage = "QSTAT_HIDDEN " if found.names[0] in (exported or ()) else "static "
            prototypes.append(f"{linkage}{found.head};")
            functions.append(f"\n{linkage}{found.text.removeprefix('static ')}")
    prototypes += [f"QSTAT_HIDDEN {found.head};" for found in reached.outside]
    structs = [f"{tag};" for text in types for tag in re.findall(r"^struct \w+", text)]
    preambles = dict.fromkeys(_preamble(sources.modules[name].preamble) for name in reached.modules)
    code = "\n".join([*preambles, *structs, *types, *prototypes, *variables, *functions, ""])
    # The two opaque structs take the names that qstat.h gives them.
    code = re.sub(rf"\b{c_name(CAPI, 'Stream')}\b", "qstat_stream", code)
    return re.sub(rf"\b{c_name(CAPI, 'Law')}\b", "qstat_law", code)


def _preamble(text: str) -> str:
    """Keep a module's verbatim C and qstat's own headers. compiler.h includes the system's."""

    def own_header(match: re.Match[str]) -> str:
        header = CORE / match[1]
        return f'#include "private/{header.name}"\n' if header.exists() else ""

    return _INCLUDE.sub(own_header, text)


def _headers(texts: list[str]) -> dict[str, str]:
    """Return the package's headers that the texts include, directly or not, for one flat folder."""
    available = {header.name: header for header in CORE.rglob("*.h")}
    headers: dict[str, str] = {}
    while texts:
        for path in re.findall(r'^#include "(.*)"', texts.pop(), re.MULTILINE):
            name = Path(path).name
            if name in available and f"private/{name}" not in headers:
                text = available[name].read_text("utf-8")
                headers[f"private/{name}"] = re.sub(r'(?<=#include ")[\w./]*/', "", text)
                texts.append(text)
    return headers


def _set_up(name: str, sources: Sources, reached: Reached) -> str:
    """Return a C function that calls the `set_up` of every module in a file."""
    present = {found.names[0] for found in reached.declarations}
    calls = [call for module in reached.modules for call in sources.set_up_of(module)]
    body = "".join(f"    {call}();\n" for call in calls if call in present)
    return f"QSTAT_HIDDEN void {name}(void);\nvoid {name}(void) {{\n{body}}}\n"


def _entry(function: Function) -> str:
    """Return the public function, which starts the library if that may not have happened yet."""
    handles = [p.name for p in function.parameters if re.search("qstat_(stream|law)", p.type)]
    # The call that made a stream or a law has started the library, so draws need no check.
    start = f"if (!{handles[0]}) start();" if handles else "start();"
    arguments = ", ".join(parameter.name for parameter in function.parameters)
    call = f"{c_name(CAPI, function.name)}({arguments});"
    keyword = "" if function.result == "void" else "return "
    return f"QSTAT_ENTRY\n{function.head} {{\n    {start}\n    {keyword}{call}\n}}\n"
