"""Stands in for `time`. The clock moves only while the firmware waits or looks at it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TICKS_MASK = 0x3FFFFFFF
_TICKS_HALF = 0x20000000
_LOOK_US = 5  # so that a busy wait ends

now_us = 0
alarms: "list[Any]" = []  # each has `due_us`, which may be None, and `ring`


def advance(until_us: int) -> None:
    """Stops early after an alarm, which may have made a task ready."""
    global now_us
    first = None
    for alarm in alarms:
        if alarm.due_us is not None and alarm.due_us <= until_us:
            first, until_us = alarm, alarm.due_us
    now_us = max(now_us, until_us)
    if first:
        first.due_us = None
        first.ring()


def sleep_us(delay_us: int) -> None:
    global now_us
    now_us += max(delay_us, 0)


def sleep_ms(delay_ms: int) -> None:
    sleep_us(1000 * delay_ms)


def sleep(delay_s: int) -> None:
    sleep_us(1_000_000 * delay_s)


def ticks_us() -> int:
    sleep_us(_LOOK_US)
    return now_us & _TICKS_MASK


def ticks_ms() -> int:
    sleep_us(_LOOK_US)
    return now_us // 1000 & _TICKS_MASK


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) & _TICKS_MASK


def ticks_diff(later: int, earlier: int) -> int:
    return ((later - earlier + _TICKS_HALF) & _TICKS_MASK) - _TICKS_HALF
