"""The first steps on a board with PSRAM: one heap of a fixed size, and all the code in it."""

import gc

import esp32
import machine

from weighgate import heap, ondemand
from weighgate.compat import const
from weighgate.config.limits import FILE_BYTES
from weighgate.families.table import INSTRUMENTS
from weighgate.features.table import FEATURES
from weighgate.ondemand import load
from weighgate_fw.supervisor import WATCHDOG_MS

_HEAP_BYTES = const(762 * 1024)
# Should the heap have to double after all, this keeps the garbage out of most of it.
_COLLECT_EVERY_BYTES = const(128 * 1024)
_MODEL_BYTES = const(16)  # of the text after the key "model", which hold its value
_WORD_BYTES = const(4)
_ANCHOR_WORDS = const(16)
# MicroPython's own, which it too loads at their first use.
_FROZEN = ["asyncio.event", "asyncio.funcs", "asyncio.lock", "asyncio.stream", "neopixel"]
# A backup or the page asks for these though the site does not use the folder.
_OF_EVERY_FOLDER = ("backup", "facts", "register_map")


def prepare_large_heap() -> None:
    """Before the wire starts, so that no request ever makes it wait for code."""
    heap.count_free_with(gc.mem_free, _COLLECT_EVERY_BYTES, _COLLECT_EVERY_BYTES)  # type: ignore[attr-defined, unused-ignore]
    ondemand.may_drop, ondemand.alias = False, str
    anchor = _grow_heap()
    feed = machine.WDT(timeout=WATCHDOG_MS).feed
    unused = _unused_folders()
    for name in _FROZEN + _all_modules():
        words = name.split(".")
        if ".".join(words[:3]) not in unused or len(words) > 3 and words[3] in _OF_EVERY_FOLDER:
            load(name)
            feed()
    anchor.clear()


def _all_modules() -> "list[str]":
    listing = load("weighgate_fw.module_list")  # made by the build
    names: list[str] = listing.MODULES.split()
    listing.__dict__.clear()  # it takes 11 KB
    return names


def _unused_folders() -> "list[str]":
    """Of features and instruments that are nowhere in the configuration, which is not yet read.

    With all of these the largest site would outgrow its heap. One that is tried from the page, or
    an update, loads its code then.
    """
    try:
        with open("/config.json", "rb") as file:
            text = file.read(FILE_BYTES)
    except OSError:
        text = b""
    unused = []
    for each in FEATURES:
        last_word = each.name.rpartition("_")[2]  # a part of another feature has that as its key
        if not any(key and key.encode() in text for key in each.keys + [each.section, last_word]):
            unused.append(each.path("")[:-1])
    values = b"".join(after[:_MODEL_BYTES] for after in text.split(b'"model"')[1:])
    absent = [it for it in INSTRUMENTS if ('"%s"' % it).encode() not in values]
    return unused + ["weighgate.families." + it for it in absent]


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
