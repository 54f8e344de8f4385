"""Stands in for `machine`. The simulated modules are the host's, so they take no heap here."""

import sys

from . import link, time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

WDT_RESET = 3

_IDLE_CHARACTERS = 3


def nothing(*arguments: object, **options: object) -> int:
    return 0


class _Registers:
    __getitem__ = __setitem__ = nothing


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    init = value = nothing

    def __init__(self, *arguments: object, **options: object) -> None:
        pass


class WDT(Pin):
    feed = nothing


class Timer:
    def __init__(self, number: int) -> None:
        self.due_us: int | None = None
        self._callback: Any = None
        time.alarms.append(self)

    def init(self, mode: int, period: int, tick_hz: int, callback: object) -> None:
        self.due_us, self._callback = time.now_us + period * 1_000_000 // tick_hz, callback

    def deinit(self) -> None:
        self.due_us = None

    def ring(self) -> None:
        self._callback(self)


class UART:
    IRQ_RXIDLE = 64

    def __init__(self, number: int, baud: int, **options: object) -> None:
        self.due_us: int | None = None
        self._number = number
        self._on_idle: Any = None
        self._reply = bytearray(256)
        self._start_us = self._char_us = self._length = self._taken = 0
        time.alarms.append(self)

    def write(self, buffer: bytearray, count: int) -> int:
        answer = link.ask("frame", self._number, bytes(buffer[:count]).hex(), time.now_us)
        if answer:
            self._start_us, self._char_us, reply = answer
            self._length, self._taken = len(reply) // 2, 0
            self._reply[: self._length] = bytes.fromhex(reply)
            self.due_us = self._start_us + (self._length + _IDLE_CHARACTERS) * self._char_us
        return count

    def any(self) -> int:
        arrived = self._length and max(time.now_us - self._start_us, 0) // self._char_us
        return min(arrived, self._length) - self._taken

    def readinto(self, buffer: bytearray, count: int) -> int:
        buffer[:count] = self._reply[self._taken : self._taken + count]
        self._taken += count
        return count

    def irq(self, callback: object, trigger: int) -> None:
        self._on_idle = callback

    def ring(self) -> None:
        if self._on_idle:
            self._on_idle(self)

    def txdone(self) -> bool:
        return True


def unique_id() -> bytes:
    return b"unixport"


def soft_reset() -> None:
    link.ask("afresh")


def reset() -> None:
    sys.exit("the firmware reset the board")


mem16 = mem32 = _Registers()
reset_cause = nothing
