"""`weighgate check`: judge a configuration with the code that the board runs."""

import argparse
import json
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from weighgate_tools.errors import UserError

if TYPE_CHECKING:
    from weighgate.shapes import Config
    from weighgate_tools.profiles import Profile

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
        "--micropython",
        metavar="RELEASE",
        help="with --board: such as 1.28 (default: the release that leaves the least memory)",
    )
    parser.add_argument(
        "--print", action="store_true", help="print it as the firmware sees it, secrets masked"
    )
    parser.set_defaults(run=run)


def read_site(file: str, board: "Profile | None") -> "tuple[Config, list[str]]":
    """The checked configuration, and the sections whose secrets are masked."""
    from weighgate.config import ConfigError, check, file_chunks, secrets
    from weighgate.config.parser import Parser
    from weighgate.config.problems import Problems
    from weighgate_tools import profiles

    problems = Problems()
    try:
        document = Parser(problems).parse(file_chunks(file))
        masked = secrets.masked(document)
        secrets.restore(document, dict.fromkeys(masked, _STAND_IN))
        return check(document, profiles.for_firmware(board) if board else None, problems), masked
    except OSError as error:
        raise UserError(f"cannot read {file}: {error.strerror}") from error
    except ConfigError as error:
        raise UserError(describe_problems(file, error.problems)) from error


def run(arguments: argparse.Namespace) -> None:
    from weighgate.config import limits, secrets
    from weighgate.config.warnings import warnings
    from weighgate_tools import profiles
    from weighgate_tools.fit import verdict

    board = profiles.load(arguments.board) if arguments.board else None
    try:
        release = verdict.parse_release(arguments.micropython) if arguments.micropython else None
    except ValueError:
        raise UserError("--micropython takes a release, such as 1.28") from None
    config, masked = read_site(arguments.file, board)
    if masked:
        print(
            f"Secrets in {', '.join(masked)} are {limits.MASK}: `weighgate config put` keeps the"
            " stored ones, but `run` and `deploy` need the real ones.",
            file=sys.stderr,
        )
    for warning in warnings(config, profiles.for_firmware(board) if board else None):
        print(f"Warning: {warning}", file=sys.stderr)
    if board:
        for warning in _board_warnings(config, board, release):
            print(f"Warning: {warning}", file=sys.stderr)
        runs, words = verdict.tell(config, board, bool(board.get("psram_mb")), release)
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


def _board_warnings(
    config: "Config", board: "Profile", release: tuple[int, ...] | None
) -> Iterator[str]:
    from weighgate_tools.deploy.checks import OLDEST_RELEASE

    if "ethernet" in config and "ethernet" not in board:
        yield f"{board['name']} has no Ethernet, and ignores that section"
    if release and release[:2] < OLDEST_RELEASE[:2]:
        yield "weighgate needs MicroPython 1.25 or later"
    if release and release[:2] == (1, 26) and any("_S3" in it for it in board.get("images", ())):
        yield "an ESP32-S3's USB is faulty on MicroPython 1.26, so `deploy` refuses it"


def describe_problems(file: str, problems: list[str]) -> str:
    return "\n  ".join([f"{file} cannot be used:", *problems])


def _count(things: list[Any], noun: str) -> str:
    return f"{len(things)} {noun}{'' if len(things) == 1 else 's'}"
