"""The command line: one module a command, with ``configure``, ``run`` and an ``EXAMPLE``."""

from __future__ import annotations

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from qstat import __version__
from qstat._support.files import tidy_on_signals
from qstat._support.text import note_on_pasting
from qstat.cli.display.streams import forgiving_streams, say

COMMANDS = ("sample", "validate", "precompute", "verify", "inspect", "events", "run")
_VERSION = f"qstat-sampler {__version__}"


class _Parser(argparse.ArgumentParser):
    def __init__(self, *, example: str, **options: Any) -> None:
        super().__init__(
            epilog=f"example:\n  qstat-sampler {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,  # so that it can be pasted
            **options,
        )

    def error(self, message: str) -> NoReturn:
        note = note_on_pasting(message)
        self.exit(2, f"{self.prog}: error: {message.removesuffix(note)}{note} (see --help)\n")


def _parser(first_word: str = "") -> _Parser:
    """If that names a command, the others and all that they import are left out."""
    names = [first_word] if first_word in COMMANDS else COMMANDS
    modules = [import_module(f"qstat.cli.{name}") for name in names]
    parser = _Parser(
        prog="qstat-sampler",
        description="Draw momenta from relativistic quantum-statistical distributions.",
        example=modules[0].EXAMPLE,
    )
    parser.add_argument("--version", action="version", version=_VERSION)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in zip(names, modules, strict=True):
        command = commands.add_parser(
            name,
            help=module.__doc__,
            description=module.__doc__,
            example=module.EXAMPLE,
            allow_abbrev=False,
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    with forgiving_streams() as out:
        status = _run(sys.argv[1:] if argv is None else argv)
    return status or 141 * out.is_broken


def _run(words: Sequence[str]) -> int:
    if list(words) == ["--version"]:  # the parser would first import every command
        print(_VERSION)
        sys.exit(0)
    # argparse takes -1e3, -inf and -0.3,0,0 for options, but not with a space in front.
    words = [f" {word}" if re.match(r"-(\.?\d|inf$)", word) else word for word in words]
    args = _parser(*words[:1]).parse_args(words)
    try:
        with tidy_on_signals(then_die=False), warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: say("warning", message)
            status: int = args.run(args)
            sys.stdout.flush()
            return status
    except KeyboardInterrupt:
        say("error", "interrupted")
        return 130
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        say("error", str(error) or "out of memory")
        return 1
