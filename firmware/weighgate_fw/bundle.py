"""The head of a bundle: one file that holds all the code of a version of the firmware.

littlefs gives every file a 4 KB block of its own, so two versions as loose files would not fit on
a Pico W. A bundle is this module, compiled, followed by an index and all the other modules.
MicroPython reads a .mpy only as far as it needs, so a bundle is imported like any module, and then
serves the rest of itself as a read-only file system. The page's files lie beside it.
"""

import binascii
import io
import struct
import sys

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, BinaryIO

# An entry of the index is the CRC-32 of a path without ".mpy", and a place: twice the distance from
# the member's start to the bundle's end, plus 1 if it is deflated. A folder is an empty member.
# Entries and members are in the order of the CRCs, so a CRC tells roughly where its entry is.
# The build fills these in.
_INDEX_FROM_END = const(0)
_ENTRIES = const(0)
_MOST_EARLY = const(0)  # by how many entries one may come before where its CRC says
_SEARCH_BYTES = const(0)
_WINDOW_BITS = const(0)  # 0 if no member is deflated

_ENOENT = const(2)
_ASKS_BUFFER_SIZE = const(11)  # as a stream's `ioctl`; the only other request is to close
_PIECE_BYTES = const(128)

INDEX = b""  # a copy, which speeds up the many imports at start-up
_latest = bytearray(16)  # an entry and the next: an import asks about one path three times

# Called with the path and size of each module that is to be imported; it may raise MemoryError. The
# name is one word, so that the build leaves it alone in the code that sets it.
admit: "Callable[[str, int], None] | None" = None

_meant = ""  # the module that is being imported as "m"


def _open_at(end: int) -> "BinaryIO":
    """So many bytes before the bundle's end."""
    file = open("/" + __name__ + ".mpy", "rb")
    file.seek(-end, 2)
    return file


def _look_up(path: str) -> "tuple[int, int]":
    """The member's place, and its size as stored; that is -1 if there is no such member."""
    key = struct.pack("I", binascii.crc32(path.encode()))
    while True:  # the wire may import too, between any two of these lines
        found, place, following_crc, following = struct.unpack("4s3I", _latest)
        if found == key:
            return place, (place >> 1) - (following >> 1) if following_crc else -1
        entries = INDEX
        if not entries:
            file = _open_at(_INDEX_FROM_END - 8 * max(0, (key[3] * _ENTRIES >> 8) - _MOST_EARLY))
            entries = file.read(_SEARCH_BYTES)
            file.close()
        at = entries.find(key)
        _latest[:] = key + bytes(12) if at % 8 else entries[at : at + 16]


def alias(name: str) -> str:
    """What to import that module as. It has its own name by the time that its code runs.

    An import keeps the module's name and path for good: 90 bytes each time, but once for "m".
    """
    global _meant
    if _meant or _look_up("/" + name.replace(".", "/"))[1] <= 0:  # the wire cuts in, or no file
        return name
    _meant = name
    return "m"


def _stem(path: str) -> str:
    stem = path.split(".")[0]
    return "/" + _meant.replace(".", "/") if stem == "/m" else stem


if sys.platform == "rp2":

    class _InPieces(io.IOBase):
        """An import takes 12 ms a KB, and the wire can run only where Python code does: here."""

        def __init__(self, file: "Any") -> None:
            self.file = file

        def readinto(self, buffer: bytearray) -> int:
            return self.file.readinto(buffer) or 0  # callbacks run at a jump, such as this `or`

        def ioctl(self, request: int, argument: int) -> int:
            return _PIECE_BYTES if request == _ASKS_BUFFER_SIZE else self.file.close() or 0


class _Members:
    """As much of a file system as `import` and `open` need."""

    # `import` takes whatever `stat` raises for a missing file, a full heap too. So such a failure
    # is kept, and `stat` claims the .mpy that `import` asks for next, for `open` to raise it.
    _failure: "Exception | None" = None

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if not path.endswith(".py"):
            size = 1
            try:
                if not _Members._failure:
                    size = _look_up(_stem(path))[1]
            except Exception as error:
                _Members._failure = error
            if size > 0 if path.endswith(".mpy") else size == 0:
                return (0x8000 if size else 0x4000,) + (0,) * 9
        raise OSError(_ENOENT)

    def open(self, path: str, mode: str) -> "BinaryIO":
        global _meant
        failure, _Members._failure = _Members._failure, None
        stem = _stem(path)
        if path == "/m.mpy":
            module = sys.modules[_meant] = sys.modules.pop("m")
            module.__name__, _meant = _meant, ""
        if failure:
            raise failure
        if not path.endswith(".mpy"):
            return open("/" + __name__ + "." + path.split("/")[-1], "rb")
        place, size = _look_up(stem)
        if size <= 0:
            raise OSError(_ENOENT)
        if admit:
            admit(stem, size)
        file: Any = _open_at(place >> 1)  # the bundle itself, so that it is read at full speed
        if _WINDOW_BITS:
            if place & 1:
                import deflate

                file = deflate.DeflateIO(file, deflate.RAW, _WINDOW_BITS, True)
        return file if INDEX or sys.platform != "rp2" else _InPieces(file)  # type: ignore[name-defined, unused-ignore]


def mount() -> None:
    import vfs  # here, as one more global would make their table grow

    global INDEX
    with _open_at(_INDEX_FROM_END) as file:
        INDEX = file.read(8 * _ENTRIES)
    vfs.mount(_Members(), "/app")  # short, since the path of every imported module is kept
    del _Members.mount
    sys.path.insert(0, "/app")
