"""`weighgate zero` and `weighgate tare`."""

import argparse
from typing import Any

from weighgate_tools import client, naming
from weighgate_tools.live_view import printable, table


def register(subparsers: Any) -> None:
    zero = subparsers.add_parser(
        "zero",
        help="zero a scale, or every member of a sum",
        description="Make what an empty scale reads count as nothing, once it is stable.",
    )
    zero.set_defaults(run=run_zero)
    tare = subparsers.add_parser(
        "tare",
        help="tare a scale, or preset or clear its tare",
        description="Take the present load as the tare, once it is stable; or set or clear it.",
    )
    tare.set_defaults(run=run_tare)
    either = tare.add_mutually_exclusive_group()
    either.add_argument("--preset", metavar="WEIGHT", help="such as 12.5, 12,5 or '12500 g'")
    either.add_argument("--clear", action="store_true", help="go back to the gross weight")
    for parser in (zero, tare):
        naming.add_scale_argument(parser)
        client.add_connection_arguments(parser)


def run_zero(arguments: argparse.Namespace) -> None:
    _post(arguments, "zero")


def run_tare(arguments: argparse.Namespace) -> None:
    if arguments.preset is not None:
        _post(arguments, "preset-tare", {"tare": arguments.preset})
    else:
        _post(arguments, "clear-tare" if arguments.clear else "tare")


def _post(arguments: argparse.Namespace, action: str, body: dict | None = None) -> None:
    with client.connect(arguments) as gateway:
        path = f"/api/scales/{naming.scale_id(gateway, arguments.scale)}/{action}"
        try:
            scale = gateway.request("POST", path, body)
        except client.Refused as refusal:
            _print_members(refusal.reply["error"] if refusal.reply else {})
            raise
    _print_members(scale)
    print(*table([scale]))


def _print_members(reply: dict[str, Any]) -> None:
    for member in reply.get("members", ()):
        print(f"scale {member['id']}: {printable(member['message'])}")
