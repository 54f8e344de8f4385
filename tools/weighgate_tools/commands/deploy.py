"""`weighgate deploy`: install or update the firmware on a board."""

import argparse
from pathlib import Path
from typing import Any

from weighgate_tools import contents, gateway_list, profiles
from weighgate_tools.errors import UserError

_ONLY_USB = ("config", "new_secrets", "update_key")
_ONLY_NETWORK = ("key", "token", "trial")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("deploy", help="install over USB, or update over the network")
    add = parser.add_argument
    add("--board", help=f"{', '.join(profiles.names())}, or a profile's path; needed once")
    add("--config", type=Path, metavar="FILE", help="replaces the board's configuration")
    add("--force", action="store_true", help="go on though the site is broken, too large or busy")
    add("--new-secrets", action="store_true", help="make a new token and access point password")
    add("--timeout", type=float, default=60, metavar="SECONDS", help="for each step (default: 60)")
    add(
        "--update-key",
        nargs="?",
        const="on",
        choices=("on", "new", "off"),
        help="over USB: allow updates over the network, with a key; renew that; or remove it",
    )
    add("--key", help="with --url: the board's update key (default: $WEIGHGATE_KEY)")
    add(
        "--trial",
        type=int,
        metavar="SECONDS",
        help="with --url: fall back unless the new version is reached in this time (default: 120)",
    )
    contents.add_argument(parser)
    gateway_list.add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    is_remote = arguments.url or arguments.list
    other_way = _ONLY_USB if is_remote else _ONLY_NETWORK
    for name in other_way:
        if getattr(arguments, name):
            way = "over USB" if is_remote else "with --url or --list"
            raise UserError(f"--{name.replace('_', '-')} works only {way}")
    (_over_network if is_remote else _over_usb)(arguments)


def _over_network(arguments: argparse.Namespace) -> None:
    from weighgate_tools.deploy import flow, over_network, package

    trial_s = package.TRIAL_S if arguments.trial is None else arguments.trial
    if not package.SHORTEST_TRIAL_S <= trial_s <= package.LONGEST_TRIAL_S:
        raise UserError(f"--trial is {package.SHORTEST_TRIAL_S} to {package.LONGEST_TRIAL_S} s")
    order = flow.Order(force=arguments.force, also={*arguments.also, package.FEATURE})
    order.profile = profiles.load(arguments.board) if arguments.board else None
    if gateway_list.is_list(arguments):
        over_network.require_keys(gateway_list.named(arguments))
    gateway_list.for_each(
        arguments, lambda each: over_network.deploy(each, order, trial_s), stop_at_failure=True
    )


def _over_usb(arguments: argparse.Namespace) -> None:
    from weighgate_tools import usb_device
    from weighgate_tools.deploy import board, flow, report

    order = flow.Order(
        force=arguments.force, new_secrets=arguments.new_secrets, also=arguments.also
    )
    order.update_key = arguments.update_key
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
