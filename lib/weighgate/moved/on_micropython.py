"""MicroPython has no finders, so it reads the package through a small file system of ours.

Wrapping `__import__` would miss a program's first import, which is already under way when
weighgate/__init__.py runs. That import does read the package's `__path__` afterwards.
"""

import io
import sys

from weighgate.moved.moves import Moves

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FOLDER, _FILE, _ENOENT = 0x4000, 0x8000, 2
_LAST_LINE = "\n__import__('sys').modules['%s'].finish(__name__)\n" % __name__

_installed: "list[Moves]" = []


def install(moves: Moves, top: str = "weighgate") -> None:
    moves.file_of(top)  # notes the real folder, while __path__ still says it
    vfs: Any = __import__("vfs")
    mount = "/." + top
    try:
        vfs.umount(mount)  # from before the package was unloaded
    except OSError:
        pass
    vfs.mount(_Package(moves, top), mount)
    _installed.append(moves)
    package: Any = sys.modules[top]
    package.__path__ = mount


def finish(name: str) -> None:
    """Runs as the last line of a module that has lost names, and as the only one of a stand-in."""
    moves = [each for each in _installed if name.partition(".")[0] in each.tops][-1]
    module, home = sys.modules[name], moves.home(name)
    moves.mend(module)
    if home and home != name:
        # Older releases' `import *` knows no __all__. Variables stay out, to be read afresh.
        lost = moves.lost_names(name)
        for key, value in moves.fetch(home).__dict__.items():
            if key[0] != "_" and key not in lost and (callable(value) or key.isupper()):
                setattr(module, key, value)


class _Package:
    """Shows the real files, and for each old place a package that is empty."""

    def __init__(self, moves: Moves, top: str) -> None:
        self._moves = moves
        self._top = top

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def _module(self, path: str) -> str:
        return self._top + path.partition(".")[0].replace("/__init__", "").replace("/", ".")

    def stat(self, path: str) -> "tuple[int, ...]":
        module = self._module(path)
        file = self._moves.file_of(module)
        if "." in path:
            found = file.endswith(path) if file else path.endswith("/__init__.py")
        else:
            found = "/__init__." in file if file else self._moves.has_moved(module)
        if not found:
            raise OSError(_ENOENT)
        return (_FILE if "." in path else _FOLDER,) + (0,) * 9

    def open(self, path: str, mode: str) -> "Any":
        module = self._module(path)
        file = self._moves.file_of(module)
        if not file:
            return io.BytesIO(_LAST_LINE.encode())
        if not (file.endswith(".py") and self._moves.needs_mending(module)):
            return open(file, mode)
        with open(file, "rb") as source:
            return io.BytesIO(source.read() + _LAST_LINE.encode())
