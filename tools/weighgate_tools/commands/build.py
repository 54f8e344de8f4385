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
    contents.add_argument(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from weighgate_tools import board_build

    if not arguments.board:
        raise UserError(f"which board? {profiles.choices()}")
    profile = profiles.load(arguments.board)
    bundle = board_build.bundle_for(profile, arguments.also)
    folder = board_build.write(bundle, arguments.out or Path("build", profile["name"]))
    for file in sorted(folder.iterdir()):
        print(f"{file.stat().st_size:8} {file}")
    if bundle.no_room_for:
        print(contents.tell(bundle.no_room_for))
