"""A copy of the checked configuration, so that a small board need not check it at every start.

MicroPython never frees a name, and the checking code leaves 150 behind: with the larger table that
they call for, 6 KB. So after a check the copy is saved and the interpreter starts afresh. The copy
counts only for the very file and firmware that made it, and may be removed at any time.

It is lines of JSON, so that it is never in the heap twice: a head, the configuration with its two
long lists empty, and their entries.
"""

import json
import os
from binascii import crc32

from weighgate.compat import const
from weighgate.ondemand import load
from weighgate.storage import discard, holds, replace_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Literal, TextIO

    from weighgate.shapes import Config
    from weighgate.storage import Store

    ListKey = Literal["modules", "scales"]

_FILE = "checked.jsonl"
_VERSION = const(1)
_LISTS: "tuple[ListKey, ...]" = ("modules", "scales")
_CHUNK_BYTES = const(512)
_SPARE_BYTES = const(49_152)  # for the copy, and what the log leaves for a new configuration


def read(store: "Store", config_path: str, firmware: str) -> "tuple[Config, list[str]] | None":
    """The configuration, and why an upload was refused just before, if one was."""
    if _upload_waits(config_path):
        return None
    try:
        with open(store.path(_FILE)) as file:
            head = json.loads(file.readline())
            if head["version"] != _VERSION or head["of"] != _origin(config_path, firmware):
                return None
            load("weighgate_fw.gateway")  # a key that is one of its names then takes no heap
            config, refused = _read_config(file, head), head["refused"]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    if refused:
        discard(store.path(_FILE))  # that is said once
    return config, refused


def _read_config(file: "TextIO", head: "dict[str, Any]") -> "Config":
    """The reader makes a new object of every key and text, where one of each will do."""
    config = json.loads(file.readline())
    shared: dict[str, str] = {}
    for name in _LISTS:
        for _ in range(head[name]):
            entry = {}
            for key, value in json.loads(file.readline()).items():
                if isinstance(value, str) and key != "name":
                    value = shared.setdefault(value, value)
                entry[shared.setdefault(key, key)] = value
            config[name].append(entry)
    return config


def write(
    store: "Store", config_path: str, firmware: str, config: "Config", refused: "list[str]"
) -> bool:
    """True only if the next start will take it, since the caller then restarts."""
    path = store.path(_FILE)
    discard(path)
    try:
        disk = os.statvfs(store.path("."))
        if disk[1] * disk[4] >= _SPARE_BYTES and not _upload_waits(config_path):
            head = {"version": _VERSION, "of": _origin(config_path, firmware), "refused": refused}
            replace_file(path, _lines(head, config))
            if holds(path, _lines(head, config)):
                return True
    except (OSError, ValueError, MemoryError):
        pass
    discard(path)
    return False


def _lines(head: "dict[str, Any]", config: "Config") -> "Iterator[bytes]":
    rest = dict(config)
    for name in _LISTS:
        head[name], rest[name] = len(config[name]), []
    for value in [head, rest] + config["modules"] + config["scales"]:
        line = json.dumps(value)
        if json.loads(line) != value:
            raise ValueError
        yield line.encode() + b"\n"


def _upload_waits(config_path: str) -> bool:
    try:
        os.stat(config_path + ".waiting")
    except OSError:
        return False
    return True


def _origin(config_path: str, firmware: str) -> str:
    checksum = size = 0
    with open(config_path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            checksum, size = crc32(chunk, checksum), size + len(chunk)
    return "%s %d %08x" % (firmware, size, checksum)
