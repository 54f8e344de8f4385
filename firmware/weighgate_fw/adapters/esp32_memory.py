"""Keeps Python's heap out of the memory that an ESP32's network needs.

When the heap is full it doubles, or else takes the system's largest free block, and the radio and
the TCP stack are left with nothing for their packets. `gc.mem_free` counts that block as free. So
we count for ourselves, refuse an import that would not fit, and watch what the system has left.
"""

import gc

import esp32

from weighgate.compat import const
from weighgate.heap import count_free_with, has_room, require_room

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_fw.gateway import Gateway

_NETWORK_BYTES = const(24_000)  # the heap may grow only while that leaves the system so much
_STARVED_BYTES = const(10_000)  # with less, there is no buffer for a connection's packets
_STARVED_S = const(10)  # a burst of traffic is over sooner
# MicroPython keeps names in tables that double. The next is due within so many new names, and it
# comes in one piece.
_NAMES_TO_GO = const(200)
_TABLE_BYTES = const(4700)
_ROOMY_BYTES = const(30_000)  # with less free, there may be no hole for it later
# These bring too few names to call for it.
_DAILY = "status_routes page_routes refusals blocks float32_viper functions wifi_radio"
_DATA_BYTES = const(1000)  # for what the imported code will make
_PSRAM_BYTES = const(1_000_000)
# In a heap that cannot grow, early collections keep what lasts low, and a hole at the top.
_OFTEN_BYTES = const(2048)
_USUAL_BYTES = const(6144)
_STARVED = "the network had no memory left"

_has_table = False


def _system_bytes() -> "tuple[int, int]":
    """Free in all, and in the largest block."""
    free = largest = 0
    for region in esp32.idf_heap_info(esp32.HEAP_DATA):
        free, largest = free + region[1], max(largest, region[2])
    return free, largest


def _heap_free() -> int:
    system, largest = _system_bytes()
    free = gc.mem_free() - largest  # type: ignore[attr-defined, unused-ignore]
    growth = min(largest, free + gc.mem_alloc())  # type: ignore[attr-defined, unused-ignore]
    if system < _STARVED_BYTES:
        return 0
    return free if system - growth < _NETWORK_BYTES else free + growth


def _admit(path: str, file_bytes: int) -> None:
    code_bytes = 5 * file_bytes // 4
    # A table that came in the middle of an import would grow the heap for good.
    if not (_has_table or path[path.rfind("/") + 1 : -4] in _DAILY or _take_table(code_bytes)):
        raise MemoryError
    # With the table there, part of the usual margin can go to the data.
    require_room(code_bytes + (-_DATA_BYTES if _has_table else _DATA_BYTES))


def _take_table(spare_bytes: int) -> bool:
    """Brings on the next table of names now, if there is a hole for it and so much to spare."""
    global _has_table
    if has_room(_TABLE_BYTES - _DATA_BYTES + spare_bytes):
        # Without a hole the heap grows, but the new area is empty and can be given back.
        least_bytes = min(_system_bytes()[0] - _TABLE_BYTES, _NETWORK_BYTES)
        trial = _take(_TABLE_BYTES)
        _has_table = _system_bytes()[0] >= least_bytes
        trial.clear()  # it shrinks in place, so that a stale pointer cannot keep the area
        gc.collect()
    for number in range(_NAMES_TO_GO if _has_table else 0):
        before = gc.mem_alloc()  # type: ignore[attr-defined, unused-ignore]
        hasattr(gc, str(number))
        if gc.mem_alloc() - before > _TABLE_BYTES // 2:  # type: ignore[attr-defined, unused-ignore]
            break
    return _has_table


def _take(size_bytes: int) -> "list[None]":
    return [None] * (size_bytes // 4)


class MemoryWatch:
    def __init__(self, bundle: "Any") -> None:
        self._starved_s = 0
        self._bundle = bundle
        self.is_tight = _system_bytes()[1] < _PSRAM_BYTES
        if self.is_tight:
            count_free_with(_heap_free, _OFTEN_BYTES, _USUAL_BYTES)

    def status(self) -> dict:
        return {"system_free": _system_bytes()[0]}

    def second_passed(self, gateway: "Gateway") -> None:
        # Not during start-up, which is judged as a whole at its end.
        if self.is_tight and self._bundle.admit is not _admit:
            self._bundle.admit = _admit
            if not has_room(_ROOMY_BYTES):
                _take_table(_DATA_BYTES)
        if _system_bytes()[0] >= _STARVED_BYTES:
            self._starved_s = 0
            return
        self._starved_s += 1
        gateway.on_demand.drop()
        gc.collect()  # which gives back an area of the heap that has become empty
        if self._starved_s == _STARVED_S:
            gateway.restart_because(_STARVED)
