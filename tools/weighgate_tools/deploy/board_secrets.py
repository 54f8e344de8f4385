"""The API token and the access point's password: made once for each board."""

import json
import secrets

from weighgate_tools.deploy.board import Board

_PATH = "/data/secrets.json"
# They get typed on a phone from a label: one case, and no two characters alike.
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"
_GROUPS = {"token": 5, "ap_password": 4}  # of four characters: 99 and 79 bits
_SHORTEST = 8  # WPA2's least


def ensure(board: Board, renew: bool) -> dict[str, str]:
    try:
        kept = {} if renew else dict(json.loads(board.read(_PATH) or b"{}"))
    except (ValueError, TypeError):
        kept = {}
    lacking = [key for key in _GROUPS if not _usable(kept.get(key))]
    if lacking:
        kept = {"version": 1, **kept, **{key: invent(_GROUPS[key]) for key in lacking}}
        if "data" not in board.call("os.listdir", "/"):
            board.call("os.mkdir", "/data")
        board.put(_PATH, json.dumps(kept).encode())
    return {key: kept[key] for key in _GROUPS}


def _usable(secret: object) -> bool:
    return isinstance(secret, str) and len(secret) >= _SHORTEST


def invent(groups: int) -> str:
    return "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(groups))
