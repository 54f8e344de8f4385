"""`weighgate check`: judge a configuration with the code that the board runs."""

import argparse
import json
import sys
from typing import Any

from weighgate_tools.errors import UserError

# Long enough for a Wi-Fi password.
_STAND_IN = "kept on the gateway"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "check",
        help="check a configuration file",
        description="List every problem in a configuration file, each with its mend.",
    )
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--board", help="a board's name or profile: check its ports and memory too")
    parser.add_argument(
        "--print", action="store_true", help="print it as the firmware sees it, secrets masked"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from weighgate.config import ConfigError, check, file_chunks, limits, secrets
    from weighgate.config.parser import Parser
    from weighgate.config.problems import Problems
    from weighgate.config.warnings import warnings
    from weighgate_tools import profiles
    from weighgate_tools.fit import verdict

    board = profiles.load(arguments.board) if arguments.board else None
    problems = Problems()
    try:
        document = Parser(problems).parse(file_chunks(arguments.file))
        masked = secrets.masked(document)
        secrets.restore(document, dict.fromkeys(masked, _STAND_IN))
        config = check(document, profiles.for_firmware(board) if board else None, problems)
    except OSError as error:
        raise UserError(f"cannot read {arguments.file}: {error.strerror}") from error
    except ConfigError as error:
        raise UserError(describe_problems(arguments.file, error.problems)) from error
    if masked:
        print(
            f"Secrets in {', '.join(masked)} are {limits.MASK}: `weighgate config put` keeps the"
            " stored ones, but `run` and `deploy` need the real ones.",
            file=sys.stderr,
        )
    for warning in warnings(config, profiles.for_firmware(board) if board else None):
        print(f"Warning: {warning}", file=sys.stderr)
    if board:
        runs, words = verdict.tell(config, board, has_psram=bool(board.get("psram_mb")))
        if not runs:
            raise UserError(describe_problems(arguments.file, [words]))
        print(words, file=sys.stderr if arguments.print else sys.stdout)
    if arguments.print:
        secrets.mask(config)
        # JSON is UTF-8, whatever the terminal's code page.
        sys.stdout.buffer.write(json.dumps(config, indent=2, ensure_ascii=False).encode() + b"\n")
    else:
        modules, scales = _count(config["modules"], "module"), _count(config["scales"], "scale")
        print(f"{arguments.file} is good: {modules}, {scales}")


def describe_problems(file: str, problems: list[str]) -> str:
    return "\n  ".join([f"{file} cannot be used:", *problems])


def _count(things: list[Any], noun: str) -> str:
    return f"{len(things)} {noun}{'' if len(things) == 1 else 's'}"
