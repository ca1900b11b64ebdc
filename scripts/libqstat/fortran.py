"""Write the Fortran 2008 module: a procedure for each function of qstat.h."""

import re
import textwrap
from dataclasses import dataclass
from string import Template

from scripts.libqstat import FILES, BundleError
from scripts.libqstat.interface import Function, Interface, Parameter

_SCALARS = {"double": "real(c_double)", "int": "integer(c_int)", "uint64_t": "integer(c_int64_t)"}
_HANDLES = ("qstat_stream", "qstat_law")
_POINTER = "type(c_ptr), value"
_MAY_BE_NULL = ("u", "dsigma")


@dataclass(frozen=True)
class Argument:
    """How one parameter passes from a Fortran caller to C."""

    outer: str  # its declaration in the module's procedure
    inner: str  # its declaration in the interface of the C function
    actual: str  # the expression that is passed to the C function


def fortran_module(interface: Interface, version: str) -> str:
    constants = [
        f"  integer(c_int), parameter, public :: {name} = {value}"
        for name, value in interface.constants.items()
    ]
    return Template((FILES / "qstat.f90.in").read_text("utf-8")).substitute(
        version=version,
        constants="\n".join(constants),
        public="\n".join(f"  public :: qstat_{function.name}" for function in interface.functions),
        procedures="\n".join(map(_procedure, interface.functions)),
    )


def _argument(function: Function, parameter: Parameter) -> Argument:
    name = parameter.name
    base = parameter.type.removeprefix("const ").removesuffix(" *")
    if parameter.type in _SCALARS:
        kind = _SCALARS[base]
        return Argument(f"{kind}, intent(in) :: {name}", f"{kind}, value :: {name}", name)
    if parameter.type == "ptrdiff_t":  # an ordinary integer, so that callers can pass size(p)
        inner = f"integer(c_intptr_t), value :: {name}"
        return Argument(f"integer(c_int), intent(in) :: {name}", inner, f"int({name}, c_intptr_t)")
    if parameter.type == "void *":
        return Argument(f"type(c_ptr), intent(in) :: {name}", f"{_POINTER} :: {name}", name)
    if base in _HANDLES:
        intent = "inout" if function.name.endswith("_free") else "in"
        outer = f"type({base}), intent({intent}) :: {name}"
        return Argument(outer, f"{_POINTER} :: {name}", f"{name}%handle")
    if base not in _SCALARS:
        raise BundleError(f"no Fortran type is known for {name} of qstat_{function.name}")
    if name in _MAY_BE_NULL:
        outer = f"real(c_double), intent(in), optional, target :: {name}(*)"
        return Argument(outer, f"{_POINTER} :: {name}", f"address_of({name})")
    is_input = parameter.type.startswith("const ")
    if base == "uint64_t":
        shape = "(4)"  # a saved stream
    elif is_input or function.name.startswith("fill"):
        shape = "(*)"
    else:
        shape = "(4)" if "four_momentum" in function.name else ""
    # Results are intent(inout), because they keep their old values after an error.
    declaration = f"{_SCALARS[base]}, intent({'in' if is_input else 'inout'}) :: {name}{shape}"
    return Argument(declaration, declaration, name)


def fortran_declaration(function: Function) -> str:
    """Return what a caller needs of a procedure: its first line, and the types of its arguments."""
    return textwrap.dedent("".join(map(_continued, _statements(function)[0])))


def _procedure(function: Function) -> str:
    declaration, rest = _statements(function)
    return _comment(function.comment) + "".join(map(_continued, declaration + rest))


def _statements(function: Function) -> tuple[list[str], list[str]]:
    """Return the statements that declare a procedure, and the rest of them."""
    name = f"qstat_{function.name}"
    arguments = [_argument(function, parameter) for parameter in function.parameters]
    dummies = ", ".join(parameter.name for parameter in function.parameters)
    call = f"in_c({', '.join(argument.actual for argument in arguments)})"
    outer = [argument.outer for argument in arguments]
    inner = [argument.inner for argument in arguments]
    if function.result == "void":  # only the functions that free a stream or a law
        kind, result = "subroutine", ""
        body = [f"call {call}", f"{dummies}%handle = c_null_ptr"]
    else:
        kind, result = "function", " result(answer)"
        outer_type, inner_type, statement = _result(function.result, call)
        outer.append(f"{outer_type} :: answer")
        inner.append(f"{inner_type} :: answer")
        body = [statement]
    declaration = [f"{kind} {name}({dummies}){result}", *(f"  {line}" for line in outer)]
    return declaration, [
        "  interface",
        f'    {kind} in_c({dummies}) bind(C, name="{name}"){result}',
        *(f"      {line}" for line in ["import", *inner]),
        f"    end {kind} in_c",
        "  end interface",
        *(f"  {line}" for line in body),
        f"end {kind} {name}",
    ]


def _result(c_type: str, call: str) -> tuple[str, str, str]:
    """Return the Fortran type of a result, its type in the interface, and the assignment."""
    if c_type == "int":
        return "integer(c_int)", "integer(c_int)", f"answer = {call}"
    if c_type == "const char *":
        return "character(len=:), allocatable", "type(c_ptr)", f"call copy_text({call}, answer)"
    return f"type({c_type.removesuffix(' *')})", "type(c_ptr)", f"answer%handle = {call}"


def _comment(c_comment: str) -> str:
    lines = [re.sub(r"^(/\*| \*(?!/))| ?\*/$", "", line) for line in c_comment.splitlines()]
    return "".join(f"  !{line}\n" for line in lines)


def _continued(line: str) -> str:
    """Indent a statement, and continue it on further lines if it is long."""
    parts = textwrap.wrap(line, 96, initial_indent="  ", subsequent_indent=" " * 10)
    return " &\n".join(parts) + "\n"
