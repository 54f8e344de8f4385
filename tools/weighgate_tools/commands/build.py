"""`weighgate build`: compile the firmware for a board."""

import argparse
from pathlib import Path
from typing import Any

from weighgate_tools import contents, profiles
from weighgate_tools.errors import UserError


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("build", help="compile the firmware for a board")
    parser.add_argument("--board", help=f"{', '.join(profiles.names())}, or a profile's path")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="default: build/BOARD")
    parser.add_argument(
        "--package", type=Path, metavar="FILE", help="make one file, for the page's Update"
    )
    contents.add_argument(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from weighgate_tools import board_build

    if not arguments.board:
        raise UserError(f"which board? {profiles.choices()}")
    profile = profiles.load(arguments.board)
    if arguments.package:
        return _package(profile, arguments)
    bundle = board_build.bundle_for(profile, arguments.also)
    folder = board_build.write(bundle, arguments.out or Path("build", profile["name"]))
    for file in sorted(folder.iterdir()):
        print(f"{file.stat().st_size:8} {file}")
    if bundle.no_room_for:
        print(contents.tell(bundle.no_room_for))


def _package(profile: profiles.Profile, arguments: argparse.Namespace) -> None:
    from weighgate_tools import board_build
    from weighgate_tools.deploy import package

    bundle = board_build.bundle_for(profile, {*arguments.also, package.FEATURE})
    try:
        size = arguments.package.write_bytes(package.make(bundle, profile).as_file())
    except OSError as error:
        raise UserError(f"cannot write {arguments.package}: {error.strerror}") from error
    print(f"{size:8} {arguments.package}")
    if bundle.no_room_for:
        print(contents.tell(bundle.no_room_for))
