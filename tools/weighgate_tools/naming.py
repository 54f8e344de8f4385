"""From the word that a user typed to the thing that was meant."""

import argparse
import difflib
from collections.abc import Iterable

from weighgate_tools.client import Client
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable

_LIKENESS = 0.6


def did_you_mean(typed: str, known: Iterable[str]) -> str:
    """To follow an error's words. It is empty if nothing is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(typed.casefold(), by_folded, 1, _LIKENESS)
    return f'; did you mean "{printable(by_folded[near[0]])}"?' if near else ""


def add_scale_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scale", metavar="SCALE", help="its id or its name")


def scale_id(gateway: Client, typed: str | int) -> int:
    """A number is always an id. A name may be in any case, if that leaves no doubt."""
    word = str(typed).strip()
    if word.removeprefix("-").isdecimal():
        return int(word)
    names = {each["id"]: each["name"] for each in gateway.request("GET", "/api/scales")["scales"]}
    ids = [number for number, name in names.items() if name == word] or [
        number for number, name in names.items() if name.casefold() == word.casefold()
    ]
    if len(ids) > 1:
        raise UserError(f'scales {", ".join(map(str, ids))} are all called "{word}": give the id')
    if not ids:
        mend = did_you_mean(word, names.values()) or "; `weighgate watch --once` lists them"
        raise UserError(f'no scale is called "{word}"{mend}')
    return ids[0]
