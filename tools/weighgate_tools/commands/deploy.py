"""`weighgate deploy`: install or update the firmware on a board."""

import argparse
from pathlib import Path
from typing import Any

from weighgate_tools import contents, profiles
from weighgate_tools.errors import UserError


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("deploy", help="install or update a board, over USB")
    add = parser.add_argument
    add("--board", help=f"{', '.join(profiles.names())}, or a profile's path; needed once")
    add("--config", type=Path, metavar="FILE", help="replaces the board's configuration")
    add("--usb", nargs="?", const="", metavar="DEVICE", help="default: the only board on USB")
    add("--force", action="store_true", help="go on though the site is broken, too large or busy")
    add("--new-secrets", action="store_true", help="make a new token and access point password")
    add("--timeout", type=float, default=60, metavar="SECONDS", help="for each step (default: 60)")
    contents.add_argument(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from weighgate_tools import usb_device
    from weighgate_tools.deploy import board, flow, report

    order = flow.Order(
        force=arguments.force, new_secrets=arguments.new_secrets, also=arguments.also
    )
    if arguments.config:
        try:
            order.config, order.config_name = arguments.config.read_bytes(), str(arguments.config)
        except OSError as error:
            raise UserError(f"cannot read {arguments.config}: {error.strerror}") from error
    if arguments.board:
        order.profile = profiles.load(arguments.board)
        order.prepare(order.profile)
    device = arguments.usb or usb_device.find()
    serial_number = usb_device.serial_number(device)
    if not arguments.force:
        report.require_rest(device)
    print(f"Stopping the board on {device}", flush=True)
    with board.stopped(device, arguments.timeout) as stopped:
        bundle = flow.deploy(stopped, order)
    print("Restarting", flush=True)
    if order.page_owed:
        report.after_trial(device, serial_number, arguments.timeout)
        print("Stopping the board once more: now there is room for the page", flush=True)
        device = usb_device.find_again(device, serial_number)
        with board.stopped(device, arguments.timeout) as stopped:
            flow.finish(stopped, order)
        print("Restarting", flush=True)
    report.after_restart(device, serial_number, bundle.name, arguments.timeout)
