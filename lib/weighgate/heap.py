"""How much heap may be used, and keeping it in one piece."""

import gc
import sys

from weighgate.compat import MICROPYTHON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    Marked = TypeVar("Marked")

# For the garbage of a request or two, and the holes between what is in use.
_spare_bytes = 5000

_count_free: "Callable[[], int]" = gc.mem_free if MICROPYTHON else lambda: 1 << 40  # type: ignore[attr-defined]
# How much is allocated between two collections: while code is loaded, and at other times.
_often_bytes, _usual_bytes = 12_000, -1


marked: "Any" = []  # None once start-up is over


def dropped_after_start(thing: "Marked") -> "Marked":
    """Marks a function or a method of resident code, or a module's name: see `lifetime`."""
    if marked is not None:
        marked.append(thing)
    return thing


@dropped_after_start
def count_free_with(count_free: "Callable[[], int]", often_bytes: int, usual_bytes: int) -> None:
    """For a machine on which `gc.mem_free` counts memory that is not ours to take."""
    global _count_free, _often_bytes, _usual_bytes
    _count_free, _often_bytes, _usual_bytes = count_free, often_bytes, usual_bytes


@dropped_after_start
def keep_spare(spare_bytes: int) -> None:
    global _spare_bytes
    _spare_bytes = spare_bytes


def heap_free() -> int:
    """Without a collection first, so at least this much."""
    return _count_free()


def has_room(wanted_bytes: int) -> bool:
    if _count_free() < wanted_bytes + _spare_bytes:
        gc.collect()
        return _count_free() >= wanted_bytes + _spare_bytes
    return True


def require_room(wanted_bytes: int) -> None:
    """Call it before taking much: an ESP32 would raise nothing, and take the radio's memory."""
    if not has_room(wanted_bytes):
        raise MemoryError


def collect_often(often: bool) -> bool:
    """Collect garbage early, or as usual. Returns the setting before.

    The heap is never compacted. What is made to last among much garbage ends up scattered, and
    later no hole is large enough for anything.
    """
    if not MICROPYTHON or sys.platform in ("linux", "darwin"):
        return False  # a PC has the room, and compiles each import from source
    before = gc.threshold() == _often_bytes
    gc.threshold(_often_bytes if often else _usual_bytes)
    return before
