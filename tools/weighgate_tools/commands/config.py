"""`weighgate config`: download and upload a running gateway's configuration."""

import argparse
import sys
from pathlib import Path
from typing import Any

from weighgate_tools import client
from weighgate_tools.commands.check import describe_problems, read_site
from weighgate_tools.errors import UserError


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("config", help="download or upload a gateway's configuration")
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    get = actions.add_parser("get", help="download it, with its secrets masked")
    get.add_argument("file", metavar="FILE", nargs="?", help="a new file (default: print it)")
    client.add_connection_arguments(get)
    get.set_defaults(run=run_get)

    put = actions.add_parser("put", help="check and save it, and restart the gateway")
    put.add_argument("file", metavar="FILE")
    put.add_argument("--check", action="store_true", help="only have the gateway check it")
    client.add_connection_arguments(put)
    put.set_defaults(run=run_put)


def run_get(arguments: argparse.Namespace) -> None:
    with client.connect(arguments) as gateway:
        text = gateway.request_bytes("GET", "/api/config")
    if not text.endswith(b"\n}\n"):
        raise UserError("the download was cut short; try again")
    if arguments.file is None:
        sys.stdout.buffer.write(text)
        return
    try:
        # An existing file may hold the only readable copy of the secrets.
        with open(arguments.file, "xb") as file:
            file.write(text)
    except OSError as error:
        raise UserError(f"cannot create {arguments.file}: {error.strerror}") from error


def run_put(arguments: argparse.Namespace) -> None:
    try:
        text = Path(arguments.file).read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {arguments.file}: {error.strerror}") from error
    route = ("POST", "/api/config/check") if arguments.check else ("PUT", "/api/config")
    with client.connect(arguments) as gateway:
        status = gateway.request("GET", "/api/status")  # now: after a save it restarts
        try:
            reply = gateway.request(*route, text)
        except client.Refused as refusal:
            if refusal.code != "bad-config":
                raise
            reply = refusal.reply["error"]
    if reply.get("problems"):
        raise UserError(describe_problems(arguments.file, reply["problems"]))
    is_left_to_us = arguments.check and not reply["checked"]  # a small board has no room for it
    for warning in _check_here(arguments.file, status) if is_left_to_us else reply["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    runs, words = _fit(arguments.file, status)
    if arguments.check and not runs:
        raise UserError(describe_problems(arguments.file, [words]))
    if words:
        print(words, file=sys.stdout if runs else sys.stderr)
    if not arguments.check:
        print(f"{'Saved' if reply['checked'] else 'Sent'}. The gateway is restarting.")
    elif reply["checked"]:
        print(f"{arguments.file} is good.")
    else:
        print(f"{arguments.file} is good, by this PC's check: the gateway has no room for one.")


def _check_here(file: str, status: dict[str, Any]) -> list[str]:
    """The warnings. A profile of the user's own is not known here, nor then the board's ports."""
    from weighgate.config.warnings import warnings
    from weighgate_tools import profiles

    try:
        board = profiles.load(status["board"]) if status["board"] else None
    except UserError:
        board = None
    return warnings(read_site(file, board)[0], profiles.for_firmware(board) if board else None)


def _fit(file: str, status: dict[str, Any]) -> tuple[bool, str]:
    from weighgate_tools.fit import verdict

    try:
        return verdict.tell_running(read_site(file, None)[0], status)
    except UserError:  # the gateway's own check has the last word on the file
        return True, ""
