"""`weighgate checked`: a person's word that a scale in doubt reads right."""

import argparse
from typing import Any

from weighgate_tools import client, naming
from weighgate_tools.live_view import printable, table
from weighgate_tools.setup_dialogue import post_confirmed, show


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "checked",
        help="put a scale that is in doubt back in service",
        description="Show why a scale is in doubt and what it reads. If that is the load on it,"
        " confirm, and it is served again. For a sum, this covers its members.",
    )
    naming.add_scale_argument(parser)
    parser.add_argument("--yes", action="store_true", help="confirm without being asked")
    client.add_connection_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    with client.connect(arguments) as gateway:
        path = f"/api/scales/{naming.scale_id(gateway, arguments.scale)}/check"
        doubts = gateway.request("GET", path)["doubts"]
        if not doubts:
            print("It is not in doubt.")
            return
        for doubt in doubts:
            print(printable(f"Scale {doubt['id']} ({doubt['name']}): {doubt['reason']}."))
            if doubt["reading"] is None:
                print("It gives no weight now.")
            else:
                print(f"It reads {show(doubt['reading'])} {doubt['unit'] or ''}".rstrip() + ".")
        print(*table([post_confirmed(gateway, path, {}, arguments.yes)]))
