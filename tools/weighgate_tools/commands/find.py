"""`weighgate find`: the gateways on the local network."""

import argparse
from dataclasses import astuple
from pathlib import Path
from typing import Any

from weighgate_tools import finding, gateway_list
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable

_TITLES = ("name", "address", "board", "version", "health")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "find",
        help="list the gateways on the local network",
        description="Ask each address of a network for a gateway's status, and list those that"
        " answer. It changes nothing, and needs no token.",
    )
    add = parser.add_argument
    add("networks", nargs="*", metavar="NETWORK", help="as 192.168.1.0/24 (default: this PC's)")
    add("--port", type=int, action="append", help="their HTTP port; repeat it (default: 80)")
    add("--timeout", type=float, default=1.5, metavar="SECONDS", help="an address (default: 1.5)")
    add("--save", type=Path, metavar="FILE", help="write them to a new file, for --list")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    ports = arguments.port or [80]
    if not all(0 < port < 65536 for port in ports):
        raise UserError("--port is a number from 1 to 65535")
    if not 0 < arguments.timeout <= 60:
        raise UserError("--timeout is more than 0 seconds, and at most 60")
    if arguments.save and arguments.save.exists():  # it may hold tokens and keys by now
        raise UserError(f"{arguments.save} exists: choose another name")
    networks = [*map(finding.parse_network, arguments.networks)] or finding.own_networks()
    print(f"Searching {', '.join(map(str, networks))}", flush=True)
    found = finding.search(networks, ports, arguments.timeout)
    if not found:
        raise UserError("no gateway answered. Name its network, or its --port if that is not 80")
    rows = [_TITLES, *([printable(str(cell)) for cell in astuple(each)] for each in found)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    if arguments.save:
        _save(arguments.save, [f"{row[1]}  # {row[0]}\n" for row in rows[1:]])


def _save(path: Path, lines: list[str]) -> None:
    try:
        path.touch(0o600)  # for the tokens and keys that will be added
        path.write_text(gateway_list.HEADING + "".join(lines), "utf-8")
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from error
