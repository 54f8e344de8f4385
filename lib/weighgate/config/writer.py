"""Writes a file anew as UTF-8 JSON that a person can read and edit: an entry a line."""

import json

from weighgate import storage
from weighgate.config import limits
from weighgate.config.pieces import read_pieces
from weighgate.config.problems import TOO_LARGE, ConfigError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from weighgate.shapes import Written

    # Changes {key: a section, or one entry of it} in place.
    Amend = Callable[[Written], None]


def rewrite(source: str, target: str, amend: "Amend") -> None:
    """Atomic, and `source` may be `target`."""
    if not storage.holds(target, rewritten(source, amend)):
        storage.replace_file(target, _within_limit(rewritten(source, amend)))


def rewritten(path: str, amend: "Amend") -> "Iterator[bytes]":
    yield b"{"
    comma = ""
    open_list = None  # its key
    for key, value, is_entry in read_pieces(path):
        piece = {key: value}
        amend(piece)
        if not piece:
            continue
        text = _inline(piece[key])
        if is_entry and key == open_list:
            text = ",\n    " + text
        elif key == open_list and value == []:
            text = "\n  ]"
        else:
            opening = "[\n    " if is_entry else ""
            text = "%s\n  %s: %s%s" % (comma, _quoted(key), opening, text)
            if open_list is not None:  # a repeated key has taken the place of its end
                text = "\n  ]" + text
        open_list = key if is_entry else None
        comma = ","
        yield text.encode()
    yield b"\n}\n"


def _within_limit(chunks: "Iterator[bytes]") -> "Iterator[bytes]":
    """Our layout may take more room than the user's did, and the next start must read it."""
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > limits.FILE_BYTES:
            raise ConfigError([TOO_LARGE])
        yield chunk


def _inline(value: "Any") -> str:
    if isinstance(value, dict):
        return "{%s}" % ", ".join([_quoted(key) + ": " + _inline(value[key]) for key in value])
    if isinstance(value, list):
        return "[%s]" % ", ".join([_inline(entry) for entry in value])
    if isinstance(value, bytes):
        return value.decode()
    return _quoted(value) if isinstance(value, str) else json.dumps(value)


def _quoted(text: str) -> str:
    if len(text) == len(text.encode()):
        return json.dumps(text)
    # CPython's json would turn 料仓 into escapes, and MicroPython's has no option to ask for less.
    return '"%s"' % "".join([char if char > "\x7f" else json.dumps(char)[1:-1] for char in text])
