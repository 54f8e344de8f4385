"""Keeps Python's heap out of the memory that an ESP32's network needs.

When the heap is full it doubles, or else takes the system's largest free block, and `gc.mem_free`
counts that block as free, whatever the radio and the TCP stack would be left with. So we count for
ourselves, refuse an import that would not fit, and watch what the system has left.
"""

import gc

import esp32

from weighgate.compat import const
from weighgate.heap import dropped_after_start, require_room
from weighgate_fw.restart_note import NETWORK_STARVED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_fw.gateway import Gateway

_NETWORK_BYTES = const(14_000)  # the heap may grow only while that leaves the system so much
_STARVED_BYTES = const(10_000)  # with less, there is no buffer for a connection's packets
# One page is then the only client. A set-up job's heap is so full of small holes that it may take a
# second piece, and a restart for that would cut a calibration off.
_STARVED_IN_SET_UP_MODE_BYTES = const(5000)
_REQUEST_BYTES = const(2000)  # it has recovered once it would not be starved by one
_STARVED_S = const(10)  # a burst of traffic is over sooner
_PSRAM_BYTES = const(1_000_000)
# In a heap that cannot grow, early collections keep what lasts low, and a hole at the top.
_OFTEN_BYTES = const(2048)
_USUAL_BYTES = const(6144)

_starved_bytes = _STARVED_BYTES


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
    if system < _starved_bytes:
        return 0
    return free if system - growth < _NETWORK_BYTES else free + growth


def _admit(path: str, file_bytes: int) -> None:
    require_room(5 * file_bytes // 4)


class MemoryWatch:
    @dropped_after_start
    def __init__(self, bundle: "Any") -> None:
        self._starved_s = 0
        self._bundle = bundle
        self.is_tight = _system_bytes()[1] < _PSRAM_BYTES
        if self.is_tight:
            from weighgate.heap import count_free_with

            count_free_with(_heap_free, _OFTEN_BYTES, _USUAL_BYTES)

    def status(self) -> dict:
        return {"system_free": _system_bytes()[0]}

    def second_passed(self, gateway: "Gateway") -> None:
        global _starved_bytes
        if gateway.paused is not None:
            _starved_bytes = _STARVED_IN_SET_UP_MODE_BYTES
        # Not during start-up, which is judged as a whole at its end.
        if self.is_tight:
            self._bundle.admit = _admit
        if _system_bytes()[0] >= _starved_bytes + _REQUEST_BYTES:
            self._starved_s = 0
            return
        self._starved_s += 1
        gateway.on_demand.drop()
        gc.collect()  # which gives back an area of the heap that has become empty
        if self._starved_s == _STARVED_S:
            gateway.restart_because(NETWORK_STARVED)
