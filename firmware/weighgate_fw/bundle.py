"""The head of a bundle: one file that holds a whole version of the firmware.

littlefs gives every file a 4 KB block of its own, so two versions as loose files would not fit on
a Pico W. A bundle is this module, compiled, followed by all the others. MicroPython reads a .mpy
only as far as it needs, so a bundle is imported like any module, and then serves the rest of
itself as a read-only file system.
"""

import binascii
import errno
import struct
import sys

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

# The build fills these in. The index comes before the members. For each path it has its CRC-32, and
# how far before the bundle's end its content starts (0 for a folder).
_INDEX_FROM_END, _INDEX_BYTES = 0, 0
INDEX = b""  # a copy, which speeds up the many imports at start-up

_MOUNT_POINT = "/app"  # short, since the path of every imported module stays in the heap
_BUNDLE = "/" + __name__ + ".mpy"

# Called with the size of each module that is about to be imported; it may raise MemoryError. The
# name is one word, so that the build leaves it alone in the code that sets it.
admit: "Callable[[int], None] | None" = None


def _read_index() -> bytes:
    with open(_BUNDLE, "rb") as file:
        file.seek(-_INDEX_FROM_END, 2)
        return file.read(_INDEX_BYTES)


def _distances_from_end(path: str) -> "tuple[int, int]":
    """Of its start, and of the next member's."""
    index = INDEX or _read_index()
    at = index.find(struct.pack("<I", binascii.crc32(path.encode())))
    if at % 8:
        raise OSError(errno.ENOENT)
    start, _, end = struct.unpack("<III", (index[at + 4 : at + 16] + bytes(8))[:12])
    return start, end


class _Members:
    """As much of a file system as `import` and `open` need."""

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        size = _distances_from_end(path)[0]
        return (0x8000 if size else 0x4000, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def open(self, path: str, mode: str) -> "BinaryIO":
        # The bundle itself, wound forward, so that it is read at full speed. Only the last
        # member ends where it should: that place is kept for the one that is not a module.
        distance, following = _distances_from_end(path)
        if admit and path.endswith(".mpy"):
            admit(distance - following)
        file = open(_BUNDLE, "rb")
        file.seek(-distance, 2)
        return file


def mount() -> None:
    global INDEX
    INDEX = _read_index()
    vfs.mount(_Members(), _MOUNT_POINT)
    sys.path.insert(0, _MOUNT_POINT)
