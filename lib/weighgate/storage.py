"""Files that survive a power cut: after one, a file holds its old content or its new, whole.

New content goes to a file beside the old one, and a rename, which is atomic on littlefs and on
a PC, puts it in place.
"""

import json
import os

from weighgate.compat import MICROPYTHON, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

_ENOENT = const(2)
_ENOSPC = const(28)

# Its one function is told 1 before a write, and -1 after: an erase stops a chip for some 50 ms.
on_writing: "list[Callable[[int], object]]" = [bool]


def holds(path: str, chunks: "Iterable[bytes]") -> bool:
    """Whether the file's content is exactly these chunks."""
    try:
        with open(path, "rb") as file:
            for chunk in chunks:
                if file.read(len(chunk)) != chunk:
                    return False
            return not file.read(1)
    except OSError:
        return False


def replace_file(path: str, chunks: "Iterable[bytes]") -> None:
    """If this raises, as with OSError on a full disk, the old file is as it was."""
    draft = path + ".new"
    on_writing[0](1)
    try:
        with open(draft, "wb") as file:
            for chunk in chunks:
                if file.write(chunk) != len(chunk):
                    raise OSError(_ENOSPC)
            if not MICROPYTHON:
                file.flush()
                os.fsync(file.fileno())
        (os.rename if MICROPYTHON else os.replace)(draft, path)
    except Exception:
        discard(draft)
        raise
    finally:
        on_writing[0](-1)


def discard(path: str) -> bool:
    """Remove a file that is of no more use. False if it is still there."""
    on_writing[0](1)
    try:
        os.remove(path)
    except OSError as error:
        return error.errno == _ENOENT
    finally:
        on_writing[0](-1)
    return True


def write_atomic(path: str, data: bytes) -> None:
    if not holds(path, (data,)):
        replace_file(path, (data,))


class Store:
    """The folder of small JSON files that the gateway keeps across restarts."""

    problem: "str | None" = None  # why nothing about a scale may be stored until a restart
    waits = False  # a write would interrupt something, so one that can wait should

    def __init__(self, folder: str) -> None:
        self._folder = folder
        try:
            os.mkdir(folder)
        except OSError:
            pass  # it exists, or the first write will report why it cannot

    def path(self, name: str) -> str:
        return self._folder + "/" + name

    def read_json(self, name: str) -> "Any":
        """None if the file is absent; ValueError if something else has damaged it."""
        try:
            file = open(self.path(name), "rb")
        except OSError as error:
            if error.errno != _ENOENT:
                raise
            return None
        with file:
            return json.load(file)

    def write_json(self, name: str, value: "Any") -> None:
        try:
            # Equal dicts may print in different orders, so equal bytes are not the whole test.
            if value is not None and self.read_json(name) == value:
                return
        except ValueError:
            pass
        write_atomic(self.path(name), json.dumps(value).encode())
