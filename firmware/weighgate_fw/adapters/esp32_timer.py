"""One hardware timer for several callers, since an ESP32 has only one that is safe (see `esp32`).

A caller may be interrupted while it sets the timer. The worst that follows is a call too early,
which finds nothing due and sets the timer again.
"""

import time

import machine

from weighgate.compat import const, ticks_add, ticks_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ONE_SHOT = const(0)
_NEVER_US = const(0x1FFFFFFF)

_time: "Any" = time
_init_timer: "Any" = None  # globals keep these functions' frames off the heap
_callers: "list[_Caller]" = []


class _Caller:
    def __init__(self, callback: "Callable[[Any], None]") -> None:
        self.callback = callback
        self.due_us: int | None = None

    def arm(self, delay_us: int) -> None:
        self.due_us = ticks_add(_time.ticks_us(), delay_us)
        _set_timer()

    def wait_us(self) -> int:
        due_us = self.due_us
        return _NEVER_US if due_us is None else ticks_diff(due_us, _time.ticks_us())


def share_timer(timer_id: int, callback: "Callable[[Any], None]") -> "Callable[[int], None]":
    """As a platform's `start_timer`. Of two that are due, the one that came here first leads."""
    global _init_timer
    _init_timer = machine.Timer(timer_id).init
    _callers.append(_Caller(callback))
    return _callers[-1].arm


def _set_timer() -> None:
    soonest_us = _NEVER_US
    for caller in _callers:
        wait_us = caller.wait_us()
        if wait_us < soonest_us:
            soonest_us = wait_us
    if soonest_us != _NEVER_US:
        _ring_in(max(soonest_us, 1))


def _ring_in(delay_us: int) -> None:
    _init_timer(mode=_ONE_SHOT, period=delay_us, tick_hz=1_000_000, callback=_ring)


def _ring(timer: object) -> None:
    for caller in _callers:
        if caller.wait_us() <= 0:
            caller.due_us = None
            caller.callback(timer)
    _set_timer()
