"""Puts the stand-ins in place, mounts the flash, and runs its main.py."""

import os
import sys

import micropython
import vfs

from . import link, machine, network, select, socket, tasks, time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCK_BYTES = 4096
_ASK_COUNT, _ASK_SIZE = 4, 5


class _Flash:
    def __init__(self) -> None:
        self._file = open("flash", "r+b")

    def readblocks(self, block: int, buffer: bytearray, offset: int) -> None:
        self._file.seek(block * _BLOCK_BYTES + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block: int, data: bytes, offset: int) -> None:
        self._file.seek(block * _BLOCK_BYTES + offset)
        self._file.write(data)

    def ioctl(self, request: int, argument: int) -> int:
        if request == _ASK_COUNT:
            return self._file.seek(0, 2) // _BLOCK_BYTES
        return _BLOCK_BYTES if request == _ASK_SIZE else 0


class _Amended:
    """A built-in module with some names changed."""

    def __init__(self, module: object, **names: object) -> None:
        self._module = module
        for name in names:
            setattr(self, name, names[name])

    def __getattr__(self, name: str) -> object:
        return getattr(self._module, name)


def power_up() -> None:
    modules: Any = sys.modules
    modules.update(machine=machine, network=network, select=select, socket=socket, time=time)
    modules["_asyncio"] = tasks
    modules["sys"] = _Amended(sys, platform="rp2")
    modules["micropython"] = _Amended(micropython, stack_use=machine.nothing)
    modules["rp2"] = _Amended(None, StateMachine=None, bootsel_button=machine.nothing)
    flash = vfs.VfsLfs2(_Flash(), progsize=256)
    vfs.umount("/")
    vfs.mount(flash, "/")
    os.chdir("/")
    select.list_names()
    while name := link.ask("next name"):
        hasattr(None, name)  # which enters it in the table of names
    select.count_heap()  # what the stand-ins take, which is not charged to the firmware
    __import__("main")
