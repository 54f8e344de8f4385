"""Several gateways for one command: `--url` more than once, or a file that lists them."""

import argparse
import shlex
from collections.abc import Callable
from pathlib import Path

from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable

HEADING = "# One gateway a line: ADDRESS [TOKEN [UPDATE-KEY]]\n"
_FIELDS = ("url", "token", "key")

Gateway = argparse.Namespace  # the command's arguments, with one `url`, `token` and `key`


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """In place of `client.add_connection_arguments`."""
    group = parser.add_argument_group("connection")
    either = group.add_mutually_exclusive_group()
    either.add_argument("--url", action="append", help="a gateway's address; repeat it for several")
    either.add_argument(
        "--list", type=Path, metavar="FILE", help="a gateway a line: ADDRESS [TOKEN [UPDATE-KEY]]"
    )
    either.add_argument(
        "--usb", nargs="?", const="", metavar="DEVICE", help="use the USB cable; needs no token"
    )
    group.add_argument("--token", help="needed for changes (default: $WEIGHGATE_TOKEN)")


def is_list(arguments: argparse.Namespace) -> bool:
    return bool(getattr(arguments, "list", None)) or len(_urls(arguments)) > 1


def _urls(arguments: argparse.Namespace) -> list[str]:
    return [arguments.url] if isinstance(arguments.url, str) else arguments.url or []


def named(arguments: argparse.Namespace) -> list[Gateway]:
    path = getattr(arguments, "list", None)
    rows = _read(path) if path else [[url] for url in _urls(arguments)]
    urls = [row[0] for row in rows]
    if twice := [url for url in urls if urls.count(url) > 1]:
        raise UserError(f"{printable(twice[0])} is named twice")
    shared = {"usb": None, **vars(arguments), "url": None}
    return [Gateway(**shared | dict(zip(_FIELDS, row))) for row in rows or [[]]]


def _read(path: Path) -> list[list[str]]:
    try:
        lines = path.read_text("utf-8-sig").splitlines()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from error
    except UnicodeError as error:
        raise UserError(f"{path} is not text in UTF-8") from error
    rows = []
    for number, line in enumerate(lines, 1):
        try:
            row = shlex.split(line, comments=True)
        except ValueError as error:
            raise UserError(f"{path}, line {number}: {str(error).lower()}") from error
        if len(row) > len(_FIELDS):
            raise UserError(f"{path}, line {number}: write ADDRESS [TOKEN [UPDATE-KEY]]")
        rows += [row] if row else []
    if not rows:
        raise UserError(f"{path} lists no gateway")
    return rows


def for_each(
    arguments: argparse.Namespace, act: Callable[[Gateway], None], stop_at_failure: bool = False
) -> None:
    """One after the other. Of a list, each gets a heading, and the failures are summed up."""
    gateways = named(arguments)
    if not is_list(arguments):
        return act(gateways[0])
    failed = []
    for done, gateway in enumerate(gateways, 1):
        print(f"== {printable(gateway.url)}", flush=True)
        try:
            act(gateway)
        except UserError as error:
            print(f"Failed: {error}\n", flush=True)
            failed.append(gateway.url)
            if stop_at_failure:
                rest = ", ".join(each.url for each in gateways[done:]) or "none"
                words = f"stopped at {gateway.url}, after {done - 1} done. Not tried: {rest}"
                raise UserError(printable(words)) from error
        else:
            print(flush=True)
    if failed:
        raise UserError(printable(f"{len(failed)} of {len(gateways)} failed: {', '.join(failed)}"))
    print(f"Done: {len(gateways)} of {len(gateways)}.")
