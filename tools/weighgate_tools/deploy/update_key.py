"""The key that allows updates over the network. It is made here, and crosses only the USB cable."""

import json
import re

from weighgate_tools.deploy import board_secrets
from weighgate_tools.deploy.board import Board
from weighgate_tools.errors import UserError

_PATH = "/data/update-key.json"
_GROUPS = 7  # 138 bits: whoever has recorded an update can try keys at leisure


def decide(board: Board, wish: str | None) -> str | None:
    """The key that the board is to have. With no wish, it keeps the one that it has."""
    try:
        kept = as_typed(json.loads(board.read(_PATH) or b"{}")["key"])
    except (ValueError, TypeError, KeyError, AttributeError, UserError):
        kept = None
    if wish == "new" or wish == "on" and not kept:
        return board_secrets.invent(_GROUPS)
    return None if wish == "off" else kept


def store(board: Board, key: str | None) -> None:
    if key:
        board.put(_PATH, json.dumps({"version": 1, "key": key}).encode())
    else:
        board.call("discard", _PATH)


def as_typed(typed: str) -> str:
    key = typed.strip().lower()
    if not re.fullmatch("-".join(["[a-z0-9]{4}"] * _GROUPS), key):
        raise UserError(
            f"an update key is {_GROUPS} groups of four letters and digits, with dashes"
        )
    return key
