"""Lay out the reference of the Python names, and warn of those that it lacks.

autodoc, napoleon and autosummary make the entries, from the annotations and the docstrings.
"""

import inspect
import pydoc
import re
from dataclasses import is_dataclass
from functools import cached_property
from importlib import import_module
from types import GenericAlias
from typing import TypeVar

import numpy.typing
from docutils import nodes
from sphinx import addnodes
from sphinx.ext.autosummary import autosummary_table
from sphinx.pycode import ModuleAnalyzer
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import stringify_annotation

PUBLIC_MODULES = ("qstat", "qstat.species", "qstat.warnings", "qstat.events", "qstat.campaign")
#: Users get these objects from functions, so their constructors are not shown.
RETURNED = ("Events", "Point", "Species", "Table")
TITLES = {
    "class": "Classes",
    "function": "Functions",
    "exception": "Errors and warnings",
    "data": "Constants",
}

logger = logging.getLogger(__name__)


def keep_numpy_aliases() -> None:
    """Put classes in place of NumPy's type aliases, which Sphinx would otherwise write out in full.

    This must run before qstat is imported. autodoc_type_aliases fails on an alias inside a union.
    """
    members = {"__module__": "numpy.typing", "__class_getitem__": classmethod(GenericAlias)}
    for name in ("ArrayLike", "DTypeLike", "NDArray"):
        setattr(numpy.typing, name, type(name, (), members))


def _table(title: str, names: list[str]) -> list[str]:
    rows = [f"   ~{name}" for name in names]
    return ["", f".. rubric:: {title}", "", ".. autosummary::", "   :nosignatures:", "", *rows, ""]


def _kind_of(thing: object) -> str:
    if inspect.isclass(thing):
        return "exception" if issubclass(thing, Exception) else "class"
    return "function" if callable(thing) else "data"


def _is_property(thing: object) -> bool:
    return isinstance(thing, (property, cached_property))


def _analyzed(module: str) -> ModuleAnalyzer:
    analyzer = ModuleAnalyzer.for_module(module)
    analyzer.analyze()
    return analyzer


def _members_of(cls: type) -> list[str]:
    """Return a class's public methods and attributes, with those that __init__ assigns."""
    defined = (name.rpartition(".") for name in _analyzed(cls.__module__).tagorder)
    own = [member for owner, _, member in defined if owner == cls.__qualname__]
    return [member for member in own if member == "__call__" or not member.startswith("_")]


class PublicModule(SphinxDirective):
    """A module's summary, tables of the names in its __all__, and an entry for each name.

    The directive's content follows the summary.
    """

    required_arguments, has_content = 1, True

    def run(self) -> list[nodes.Node]:
        module = import_module(self.arguments[0])
        tables, entries = [], []
        for kind, title in TITLES.items():
            names = [name for name in module.__all__ if _kind_of(getattr(module, name)) == kind]
            tables += _table(title, names) if names else []
            entries += [f".. auto{kind}:: {module.__name__}.{name}\n" for name in names]
        options = ["   :no-members:", "   :no-special-members:"]
        summary = [f".. automodule:: {module.__name__}", *options, "", *self.content]
        return self.parse_text_to_nodes("\n".join(summary + tables + entries))


def hide_overloads(_app, function: object, _is_bound: bool) -> None:
    """Show a function's one real signature, whose result is the union of those of its overloads."""
    if inspect.isfunction(function) and function.__module__.startswith("qstat"):
        _analyzed(function.__module__).overloads.clear()


def hide_private_arguments(_app, _kind, name: str, _thing, _options, arguments, result):
    if name.rpartition(".")[2] in RETURNED:
        return "", None
    if arguments and "<default table>" in arguments:
        return re.sub(r" \| \S*Default\b", "", arguments).replace("<default table>", "..."), result
    return None


def complete_docstring(_app, kind: str, name: str, thing: object, _options, lines: list[str]):
    """Fetch a constant's comment, require some text, and add the tables of a class's members."""
    module, _, short = name.rpartition(".")
    if kind == "data":
        comments = _analyzed("qstat._version").attr_docs | _analyzed(module).attr_docs
        lines[:] = comments.get(("", short), [])
    # A dataclass or a named tuple makes up a docstring if it has none.
    if not any(lines) or lines[0].startswith((f"{short}(", "Alias for field")):
        logger.warning("%s is public, and has no docstring", name)
    if kind == "class":
        for title, test in (("Properties", _is_property), ("Methods", callable)):
            found = {member: getattr(thing, member, None) for member in _members_of(thing)}
            if names := [f"{short}.{member}" for member, value in found.items() if test(value)]:
                lines += _table(title, names)


def direct_links(_app, domain: str, _kind, content: addnodes.desc_content) -> None:
    """Show a parameter's name as code. Seek any other name in its class and module first."""
    if domain != "py":
        return
    signature = content.parent[0]
    parameters = {
        next(parameter.findall(addnodes.desc_sig_name)).astext()
        for parameter in signature.findall(addnodes.desc_parameter)
        if parameter.next_node(addnodes.desc_sig_name)
    }
    for link in list(content.parent.findall(addnodes.pending_xref)):
        if link["reftype"] == "obj" and link["reftarget"] in parameters:
            link.replace_self(nodes.literal(text=link["reftarget"]))
        else:
            link["refspecific"] = True


def unlink_summaries(_app, document: nodes.document) -> None:
    """Show the names in a table's summaries as code, since some of them are parameters."""
    for table in document.findall(autosummary_table):
        for row in table.findall(nodes.row):
            for link in list(row[1].findall(addnodes.pending_xref)):
                link.replace_self(link.children)


def accept_outside_name(_app, _env, link: addnodes.pending_xref, text: nodes.Element):
    """Show another package's name without a link, if it exists. A link would need the network."""
    name = link["reftarget"]
    if link["refdomain"] != "py":
        return None
    found = pydoc.locate(name)
    if isinstance(found, TypeVar):
        kinds = " | ".join(map(stringify_annotation, found.__constraints__))
        return nodes.inline(text=re.sub(r"\w+\.", "", kinds)) if kinds else text
    return text if name == "None" or (found and not name.startswith("qstat")) else None


def require_entries(_app, env) -> None:
    """Warn of each public name, and each member of a class in the reference, that has no entry."""
    entries = env.get_domain("py").objects
    wanted = [f"{name}.{each}" for name in PUBLIC_MODULES for each in import_module(name).__all__]
    for name, entry in entries.items():
        if entry.objtype in ("class", "exception") and not entry.aliased:
            cls = pydoc.locate(name)
            # A dataclass describes its fields as the parameters of its constructor.
            listed = re.findall(r"(?m)^\w+(?:, \w+)*(?=\n    )", inspect.getdoc(cls) or "")
            fields = ", ".join(listed).split(", ") if is_dataclass(cls) else []
            wanted += [f"{name}.{member}" for member in _members_of(cls) if member not in fields]
    for name in wanted:
        if name not in entries:
            logger.warning("%s is public, and is not documented", name)


def setup(app) -> None:
    app.add_directive("public-module", PublicModule)
    app.connect("autodoc-before-process-signature", hide_overloads)
    app.connect("autodoc-process-signature", hide_private_arguments)
    app.connect("autodoc-process-docstring", complete_docstring, priority=600)  # after napoleon
    app.connect("object-description-transform", direct_links)
    app.connect("doctree-read", unlink_summaries)
    app.connect("missing-reference", accept_outside_name)
    app.connect("env-check-consistency", require_entries)
