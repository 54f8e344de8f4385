"""Parts a classic ESP32's free memory into pieces, so that Python's heap cannot take it all.

When the heap has no hole for an object, it takes the system's largest free block. Were that all
there is, the network would be dead until the object had gone. So start-up puts spacers between
three things that stay: the heap's second area, the UART's buffers and the radio's.

    spacer | second area | spacer | UART | spacer | radio | the rest, which mDNS soon takes

Once the spacers are removed, the heap grows a piece at a time, and gives back one that is empty. A
spacer is the stack of a thread that waits: nothing else has a size of our choice, and needs no pin.
If an image lays things out otherwise, a piece is larger, and `esp32_memory` does not count on it.
"""

import _thread
import time

import esp32

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SECOND_AREA_WORDS = const(14_100)  # the system rounds a mere doubling up to as much
_TAKEN_BYTES = const(63_500)  # by that area, the UART and the threads' own records
_MOST_SPACER_BYTES = const(13_000)  # without a radio there is far more, and no need
_STEP_BYTES = const(1000)
_THREAD_END_MS = const(30)
_ANCHOR_WORDS = const(8)

_time: "Any" = time


class Pieces:
    def __init__(self, platform: "Any") -> None:
        """Before the UART is opened."""
        self._piece_bytes = (_free_bytes() - _TAKEN_BYTES) // 4
        self._spacers: "list[Any]" = []
        self._add_spacer(self._piece_bytes)
        platform.anchor = _take_second_area()
        self._add_spacer(self._piece_bytes)

    def before_radio(self) -> None:
        """The system serves a request from the smallest block that holds it. So this spacer is
        too large for the places of the first two, and what it leaves is smaller than they are."""
        leaving_less = _free_bytes() - self._piece_bytes + _STEP_BYTES
        self.remove_spacers()  # so that the radio does not start short of memory
        self._add_spacer(max(self._piece_bytes + _STEP_BYTES, leaving_less))

    def remove_spacers(self) -> None:
        while self._spacers:
            self._spacers.pop().release()
        _time.sleep_ms(_THREAD_END_MS)

    def _add_spacer(self, size_bytes: int) -> None:
        lock = _thread.allocate_lock()
        lock.acquire()
        try:
            _thread.stack_size(max(0, min(size_bytes, _MOST_SPACER_BYTES)))
            _thread.start_new_thread(lock.acquire, ())
        except OSError:
            return  # a site that has taken the memory already is judged at the end of start-up
        self._spacers.append(lock)


def _free_bytes() -> int:
    """In the one region of the memory that has much."""
    return max(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))


def _take_second_area() -> "list[None]":
    """The list shrinks in place. An area with only its first 16 bytes in use is given back."""
    anchor = [None] * _SECOND_AREA_WORDS
    anchor.clear()
    for _ in range(_ANCHOR_WORDS):
        anchor.append(None)
    return anchor
