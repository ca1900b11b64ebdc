"""Sphinx's settings for `make docs`. Nothing here, or in the site, uses the network."""

# ruff: noqa: E402

import contextlib
import io
import os
import sys
from pathlib import Path
from unittest import mock

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

DOCS = Path(__file__).parent
sys.path += [str(DOCS / "_ext"), str(DOCS.parent)]  # the extensions, and scripts.libqstat

from python_reference import keep_numpy_aliases

keep_numpy_aliases()

import qstat
from qstat import cli

project, release, author = "qstat", qstat.__version__, "The qstat developers"
copyright = author
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "c_reference",
    "python_reference",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # they would turn --flags into dashes
default_role = "py:obj"
nitpicky = True  # a name that links to nothing gives a warning
nitpick_ignore = [("c:identifier", "uint64_t"), ("c:identifier", "ptrdiff_t")]
autodoc_default_options = {"members": True, "special-members": "__call__"}
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autosummary_generate = False
maximum_signature_line_length = 88
python_use_unqualified_type_names = True
napoleon_use_param = napoleon_use_rtype = False  # so that parameters may share a description
toc_object_entries_show_parents = "hide"
copybutton_exclude = ".gp, .go"  # prompts and output
html_theme = "furo"
html_static_path, html_css_files = ["_static"], ["wide.css"]
html_title = f"qstat {release}"
html_show_sourcelink = html_copy_source = False


class CommandHelp(SphinxDirective):
    """A section for each command, with its --help."""

    def run(self) -> list[nodes.Node]:
        return [self._section(name) for name in cli.COMMANDS]

    def _section(self, name: str) -> nodes.Node:
        with (
            mock.patch.dict(os.environ, COLUMNS="88", NO_COLOR="1"),
            contextlib.redirect_stdout(io.StringIO()) as text,
            contextlib.suppress(SystemExit),
        ):
            cli.main([name, "--help"])
        printed = nodes.literal_block(text=text.getvalue(), language="text")
        return nodes.section("", nodes.title(text=name), printed, ids=[name])


def setup(app) -> None:
    app.add_directive("command-help", CommandHelp)
