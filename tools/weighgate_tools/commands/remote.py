"""`weighgate blink` and `weighgate restart`."""

import argparse
from typing import Any

from weighgate_tools import client, gateway_list
from weighgate_tools.errors import UserError


def register(subparsers: Any) -> None:
    for name, words, run in (
        ("blink", "flash a gateway's LED, to tell which one it is", run_blink),
        ("restart", "save a gateway's tares, and restart it", run_restart),
    ):
        parser = subparsers.add_parser(name, help=words)
        gateway_list.add_arguments(parser)
        parser.set_defaults(run=run)


def run_blink(arguments: argparse.Namespace) -> None:
    def blink(gateway: gateway_list.Gateway) -> None:
        print(f"Its LED flashes quickly for {_tell(gateway, '/api/blink')['seconds']} s.")

    gateway_list.for_each(arguments, blink)


def run_restart(arguments: argparse.Namespace) -> None:
    def restart(gateway: gateway_list.Gateway) -> None:
        _tell(gateway, "/api/restart")
        print("It is restarting.")

    gateway_list.for_each(arguments, restart)


def _tell(gateway: gateway_list.Gateway, path: str) -> Any:
    with client.connect(gateway) as link:
        try:
            return link.request("POST", path)
        except client.Refused as refusal:
            if refusal.code != "not-found":
                raise
            words = "its firmware lacks this: run `weighgate deploy --with remote`"
            raise UserError(words) from refusal
