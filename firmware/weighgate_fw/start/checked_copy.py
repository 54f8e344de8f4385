"""A copy of the checked configuration, so that a plain ESP32 need not check it at every start.

MicroPython never frees a name, and the checking code leaves 150 behind: with the larger table that
they call for, 6 KB. So after a check the copy is saved and the interpreter starts afresh. The copy
counts only for the very file and firmware that made it, and may be removed at any time.
"""

import json
import os
from binascii import crc32

from weighgate.compat import const
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Config
    from weighgate.storage import Store

_FILE = "checked.json"
_VERSION = const(1)
_CHUNK_BYTES = const(512)


def read(store: "Store", config_path: str, firmware: str) -> "tuple[Config, list[str]] | None":
    """The configuration, and why an upload was refused just before, if one was."""
    if _upload_waits(config_path):
        return None
    try:
        copy = store.read_json(_FILE)
        if not copy or copy["version"] != _VERSION or copy["of"] != _origin(config_path, firmware):
            return None
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if copy["refused"]:
        discard(store.path(_FILE))  # that is said once
    _share_texts(copy["config"]["modules"])
    return copy["config"], copy["refused"]


def write(
    store: "Store", config_path: str, firmware: str, config: "Config", refused: "list[str]"
) -> bool:
    """True only if the next start will take it, since the caller then restarts."""
    draft = store.path(_FILE + ".new")
    try:
        copy = {"version": _VERSION, "of": _origin(config_path, firmware), "refused": refused}
        with open(draft, "w") as file:
            json.dump(dict(copy, config=config), file)
        os.rename(draft, store.path(_FILE))
        if store.read_json(_FILE)["config"] == config and not _upload_waits(config_path):
            return True
    except (OSError, ValueError, MemoryError):
        discard(draft)
    discard(store.path(_FILE))
    return False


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


def _share_texts(entries: "list[dict]") -> None:
    """The reader makes a new object of every key and text, where one of each will do."""
    shared: dict[str, str] = {}
    for index, entry in enumerate(entries):
        entries[index] = {
            shared.setdefault(key, key): shared.setdefault(value, value)
            if isinstance(value, str)
            else value
            for key, value in entry.items()
        }
