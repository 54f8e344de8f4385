"""A board's flash, which can be full, and can lose its power in the middle of a write."""

import builtins
import errno
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

_real_open = builtins.open


class _File:
    def __init__(self, disk: "Disk", file: Any, is_text: bool) -> None:
        self._disk, self._file, self._is_text = disk, file, is_text

    def write(self, data: Any) -> int:
        content = data.encode() if self._is_text else bytes(data)
        self._disk.change(lambda: self._file.write(content[: len(content) // 2]), needs_room=True)
        self._file.write(content)
        return len(data)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def __enter__(self) -> "_File":
        return self

    def __exit__(self, *error: object) -> None:
        self._file.close()


class Disk:
    """It stands between Python's own file calls and whatever lies under `folder`."""

    def __init__(self, folder: Path) -> None:
        self._prefix = f"{folder}{os.sep}"
        self.is_powered = True
        self.is_full = False
        self.failures = 0  # of a full flash, or a cut in a write
        self.on_cut: Callable[[], None] = lambda: None
        self.changes_until_cut: int | None = None

    def change(self, half_of_it: Callable[[], object] = bool, needs_room: bool = False) -> None:
        """Raises OSError if the change that is about to be made cannot be."""
        if self.is_powered and self.changes_until_cut is not None:
            self.changes_until_cut -= 1
            if self.changes_until_cut < 0:
                self.changes_until_cut = None
                self.failures += 1
                half_of_it()
                self.on_cut()
        if not self.is_powered:
            raise OSError(errno.EIO, "the power is off")
        if self.is_full and needs_room:
            self.failures += 1
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def _holds(self, path: object) -> bool:
        return isinstance(path, str) and path.startswith(self._prefix)

    def _open(self, path: Any, mode: str = "r", *more: Any, **options: Any) -> Any:
        if mode in ("r", "rb") or not self._holds(path):
            return _real_open(path, mode, *more, **options)
        self.change()
        return _File(self, _real_open(path, mode.replace("b", "") + "b", 0), "b" not in mode)

    def _guarded(self, call: Callable[..., None]) -> Callable[..., None]:
        def guarded(path: Any, *more: Any, **options: Any) -> None:
            if self._holds(path):
                self.change()
            call(path, *more, **options)

        return guarded

    @contextmanager
    def mounted(self) -> Iterator[None]:
        with ExitStack() as stack:
            stack.enter_context(patch("builtins.open", self._open))
            stack.enter_context(patch("os.fsync", int))
            for name in ("remove", "rename", "replace"):
                stack.enter_context(patch.object(os, name, self._guarded(getattr(os, name))))
            yield
