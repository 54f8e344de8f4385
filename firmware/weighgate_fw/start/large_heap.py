"""The first steps on a board with PSRAM: one heap of a fixed size, and all the code in it."""

import gc

import esp32
import machine

from weighgate import heap, ondemand
from weighgate.compat import const
from weighgate.config.limits import FILE_BYTES
from weighgate.features.table import FEATURES
from weighgate.ondemand import load

_HEAP_BYTES = const(752 * 1024)
# Should the heap have to double after all, this keeps the garbage out of most of it.
_COLLECT_EVERY_BYTES = const(128 * 1024)
_WATCHDOG_MS = const(8000)
_WORD_BYTES = const(4)
_ANCHOR_WORDS = const(16)
# MicroPython's own, which it too loads at their first use.
_FROZEN = ["asyncio.event", "asyncio.funcs", "asyncio.lock", "asyncio.stream", "neopixel"]
# A check, a backup or the page may ask for these though the site does not use the feature.
_OF_EVERY_FEATURE = ("backup", "config", "register_map", "routes")


def prepare_large_heap() -> None:
    """Before the wire starts, so that no request ever makes it wait for code."""
    heap.count_free_with(gc.mem_free, _COLLECT_EVERY_BYTES, _COLLECT_EVERY_BYTES)  # type: ignore[attr-defined, unused-ignore]
    ondemand.may_drop = False
    anchor = _grow_heap()
    feed = machine.WDT(timeout=_WATCHDOG_MS).feed
    unused = _unused_features()
    for name in _FROZEN + load("weighgate_fw.module_list").MODULES.split():  # made by the build
        folder, _, file = name.rpartition(".")
        if folder not in unused or file in _OF_EVERY_FEATURE:
            load(name)
            feed()
    anchor.clear()


def _unused_features() -> "list[str]":
    """The folders of those whose keys are nowhere in the configuration, which is not yet read."""
    try:
        with open("/config.json", "rb") as file:
            text = file.read(FILE_BYTES)
    except OSError:
        text = b""
    return [
        each.path("")[:-1]
        for each in FEATURES
        if not any(key and key.encode() in text for key in each.keys + [each.section])
    ]


def _grow_heap() -> "list[None]":
    """Left alone the heap doubles, and a collection takes longer the larger it is.

    One large object makes it grow by just that much. An area that is empty would be given back, so
    the object is cut down where it lies, and must be kept until there is code beside it.
    """
    anchor = [None] * ((_HEAP_BYTES - _heap_bytes()) // _WORD_BYTES)
    anchor.clear()
    anchor += [None] * _ANCHOR_WORDS
    return anchor


def _heap_bytes() -> int:
    """`gc.mem_free` also counts the system's largest free block."""
    largest = max(region[2] for region in esp32.idf_heap_info(esp32.HEAP_DATA))
    return gc.mem_alloc() + gc.mem_free() - largest  # type: ignore[attr-defined, unused-ignore]
