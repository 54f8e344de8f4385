"""For a board with room: MicroPython's `readline` asks the file system for one byte at a time."""

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

_CHUNK_BYTES = const(2048)


def lines(file: "BinaryIO") -> "Iterator[bytes]":
    """The same as the file's own lines."""
    rest = b""
    while chunk := file.read(_CHUNK_BYTES):
        whole = (rest + chunk).split(b"\n")
        rest = whole.pop()
        for line in whole:
            yield line + b"\n"
    if rest:
        yield rest
