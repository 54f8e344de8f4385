"""Talks to `unix_board`, one JSON list a line. Any other output is the board's console."""

import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MARK = "\x01"


def tell(*message: object) -> None:
    sys.stdout.write("\n" + MARK + json.dumps(message) + "\n")


def ask(*message: object) -> "Any":
    tell(*message)
    return json.loads(sys.stdin.readline())
