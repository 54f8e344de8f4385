"""`weighgate tags`: the site's registers as a tag list for an HMI."""

import argparse
import csv
import io
import sys
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from weighgate_tools import client
from weighgate_tools.errors import UserError


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("tags", help="save the registers as a tag list for an HMI")
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="default: print it")
    parser.add_argument("--block", help="only this one, such as weights, floats or coils")
    parser.add_argument(
        "--decimal-comma", action="store_true", help="write 0,1 with ; between the columns"
    )
    client.add_connection_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    query = {"layout": "tags", "decimal": "comma" if arguments.decimal_comma else "point"}
    if arguments.block:
        query["block"] = arguments.block
    with client.connect(arguments) as gateway:
        data = gateway.request_bytes("GET", f"/api/registers.csv?{urlencode(query)}")
    text = io.StringIO(data.decode("utf-8-sig", "replace"), newline="")
    tags = list(csv.DictReader(text, delimiter=";" if arguments.decimal_comma else ","))
    if not data.endswith(b"\r\n"):
        raise UserError("the download was cut short; try again")
    if tags and "scale_factor" not in tags[0]:
        raise UserError("this gateway has no tag list; update its firmware")
    if arguments.file is None:
        sys.stdout.buffer.write(data)
    else:
        try:
            arguments.file.write_bytes(data)
        except OSError as error:
            raise UserError(f"cannot write {arguments.file}: {error.strerror}") from error
        print(f"saved {len(tags)} tags in {arguments.file}")
    if unknown := sum(not tag["scale_factor"] for tag in tags):
        note = f"{unknown} tags have no scale factor, as their scales have had no valid weight yet"
        print(note, file=sys.stderr)
