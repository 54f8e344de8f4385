"""The copy of the configuration that runs, from which the next one is told apart."""

import os
from binascii import crc32

from weighgate.compat import const
from weighgate.storage import replace_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.storage import Store

# These two last from a change of the configuration until the gateway has started with it.
BEFORE = "state.before"  # the ledger as it was
SAVED = "saved"  # the gateway itself saved the change, so it may also take it back
_CHUNK_BYTES = const(512)


def path_of(store: "Store", number: int) -> str:
    return store.path("config-%d.json" % number)


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def chunks(path: str) -> "Iterator[bytes]":
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def checksum(path: str) -> int:
    """0 for a file that is not there."""
    total = 0
    for chunk in chunks(path) if exists(path) else ():
        total = crc32(chunk, total)
    return total


def are_equal(path: str, other: str) -> bool:
    return exists(path) and exists(other) and checksum(path) == checksum(other)


def copy(source: str, target: str) -> None:
    if not are_equal(source, target):
        replace_file(target, chunks(source))
