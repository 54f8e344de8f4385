"""The backup's parts, an entry a line; and the report, which is an outcome and then notes."""

import json

from weighgate.ondemand import load, may_drop
from weighgate.storage import replace_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.storage import Store

PARTS = "restore.parts"
_REPORT = "restore.report"


def _lines(store: "Store", name: str) -> "Iterator[bytes]":
    try:
        file = open(store.path(name), "rb")
    except OSError:
        return
    with file:
        yield from file if may_drop else load("weighgate.read_ahead").lines(file)


def line_of(kind: str, key: object, value: object) -> bytes:
    return ("%s\t%s\n" % (json.dumps([kind, str(key)]), json.dumps(value))).encode()


def entries(store: "Store") -> "Iterator[tuple[str, str, bytes]]":
    """Each kind, key and JSON. Read it to its end."""
    for line in _lines(store, PARTS):
        head, text = line.split(b"\t")
        kind, key = json.loads(head)
        yield kind, key, text


def report(store: "Store") -> "Iterator[str]":
    """Read it to its end."""
    line = b""
    for line in _lines(store, _REPORT):
        try:
            yield json.loads(line.decode()) + ""
        except (ValueError, TypeError):
            yield "failed"
    if not line:
        yield "idle"


def write_report(store: "Store", outcome: str, notes: "Any" = None) -> None:
    """It adds those `notes` that are new. With None it starts afresh."""

    def texts() -> "Iterator[str]":
        yield outcome
        for index, text in enumerate(() if notes is None else report(store)):
            if index and text not in notes:
                yield text
        yield from notes or ()

    replace_file(store.path(_REPORT), ((json.dumps(it) + "\n").encode() for it in texts()))
