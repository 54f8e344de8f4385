"""The `weighgate` command."""

import argparse
import importlib
import os
import pkgutil
import re
import sys
from typing import Any, NoReturn

from weighgate import __version__
from weighgate_tools import commands
from weighgate_tools.errors import UserError
from weighgate_tools.naming import did_you_mean

_BAD_CHOICE = re.compile(r"invalid choice: '(.*)' \(choose from (.*)\)")


class _Parser(argparse.ArgumentParser):
    """Its subcommands are of this class too."""

    def error(self, message: str) -> NoReturn:
        if found := _BAD_CHOICE.search(message):
            typed, choices = found.groups()
            if mend := did_you_mean(typed, choices.replace("'", "").split(", ")):
                message = f'there is no "{typed}"{mend}'
        super().error(message)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        namespace, unknown = super().parse_known_args(args, namespace)
        flags = re.findall(r"--[\w-]+", self.format_usage())
        for word in unknown:
            if word.startswith("--") and (mend := did_you_mean(word.partition("=")[0], flags)):
                self.error(f'there is no "{word}"{mend}')
        return namespace, unknown

    def add_subparsers(self, **options: Any) -> Any:
        """A subcommand with no description of its own gets its line of the list."""
        subparsers: Any = super().add_subparsers(**options)
        add_parser = subparsers.add_parser

        def add_described(name: str, *, help: str, **more: Any) -> argparse.ArgumentParser:
            more.setdefault("description", f"{help[0].upper()}{help[1:]}.")
            return add_parser(name, help=help, **more)

        subparsers.add_parser = add_described
        return subparsers


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="weighgate", description="Run, install and operate a weighing concentrator."
    )
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{found.name}").register(subparsers)
    return parser


def main(argv: list[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    try:
        code = arguments.run(arguments) or 0
        sys.stdout.flush()
        return code
    except UserError as error:
        print(f"weighgate: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as under `| head`; Python's own last flush must not complain either
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
