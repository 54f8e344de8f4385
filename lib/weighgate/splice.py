"""Replaces a few values in the stored configuration, and leaves every other byte as it was.

It follows only quotes and punctuation. The configuration's own parser and writer would not fit
beside a running site on an ESP32.
"""

import json

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.storage import replace_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    Span = tuple[int, int]  # where a value starts in the file, and ends

MOST_BYTES = const(65_536)  # what the next start will read
_CHUNK_BYTES = const(256)
_ENTRY_DEPTH = const(3)  # the document, the section's list, the entry
_QUOTE, _BACKSLASH = 0x22, 0x5C


def set_values(path: str, section: str, entry_id: int, values: "dict[str, str]") -> None:
    """`values` are JSON texts of scalars. It is atomic; after a Refusal nothing has changed."""
    try:
        with open(path, "rb") as file:
            head = file.read(4)
        if b"\0" in head:  # UTF-16 or UTF-32
            _make_utf_8(path)
        spans = _find_entry(path, section, entry_id)
        edits = []
        for key in values:
            text = values[key] if key in spans else ', "%s": %s' % (key, values[key])
            edits.append(spans.get(key, (spans["id"][1],) * 2) + (text.encode(),))
        replace_file(path, _edited(path, sorted(edits)))
    except ValueError as error:
        raise Refusal("unreadable-config", "nothing was changed: %s" % error)
    except OSError as error:
        raise Refusal("storage-failed", "it could not be stored, so it stays: %s" % error, 507)


def _make_utf_8(path: str) -> None:
    from weighgate.config.problems import ConfigError
    from weighgate.config.writer import rewrite

    try:
        rewrite(path, path, lambda piece: None)
    except ConfigError as error:
        raise ValueError(str(error))


def _marks(path: str) -> "Iterator[tuple[str, Span, bytes]]":
    """Each of {}[]:, outside quotes, with the key or value that ends at it."""
    at = start = end = 0
    quoted = escaped = False
    word = bytearray()
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            for byte in chunk:
                at += 1
                if not quoted and chr(byte) in "{}[]:,":
                    yield chr(byte), (start, end), bytes(word)
                    word = bytearray()
                elif quoted or byte > 0x20:
                    start, end = start if word else at - 1, at
                    word.append(byte)
                    quoted = quoted != (byte == _QUOTE and not escaped)
                    escaped = byte == _BACKSLASH and not escaped


def _find_entry(path: str, section: str, entry_id: int) -> "dict[str, Span]":
    depth, key, inside = 0, "", False
    spans: dict[str, Span] = {}
    found = None
    for mark, span, word in _marks(path):
        if mark == ":" and depth == 1:
            inside = json.loads(word) == section
        elif inside and depth == _ENTRY_DEPTH:
            if mark == ":":
                key = json.loads(word)
            elif word:
                spans[key] = span
                if key == "id" and _number(word) == entry_id:
                    found = spans
        elif depth == _ENTRY_DEPTH - 1:
            spans = {}
        depth += (mark in "{[") - (mark in "}]")
    if depth or found is None:
        raise ValueError("the stored configuration has no id %d under %s" % (entry_id, section))
    return found


def _number(word: bytes) -> float:
    text = word.decode().strip('" ').lower()
    return int(text, 16) if "x" in text else float(text)


def _edited(path: str, edits: "list[tuple[int, int, bytes]]") -> "Iterator[bytes]":
    at = size = 0
    with open(path, "rb") as file:
        for start, end, text in edits + [(MOST_BYTES, MOST_BYTES, b"")]:
            while at < start and (chunk := file.read(min(start - at, _CHUNK_BYTES))):
                at, size = at + len(chunk), size + len(chunk)
                yield chunk
            at, size = at + len(file.read(end - start)), size + len(text)
            yield text
    if size > MOST_BYTES:
        raise ValueError("the configuration would be larger than %d bytes" % MOST_BYTES)
