"""An ESP32's port with a driver-enable pin that the interpreter switches."""

import time

import machine

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start
from weighgate_fw.adapters.esp32 import Esp32Line
from weighgate_fw.adapters.esp32_timer import share_timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.wire.settings import LineSettings

# The end of a frame is awaited by spinning for this long, which outlasts any one callback that
# could be in the way.
_SPIN_US = const(2000)

_time: "Any" = time


class Esp32SwitchedLine(Esp32Line):
    @dropped_after_start
    def __init__(self, port: "dict[str, int]", timer_id: int) -> None:
        self._enable = machine.Pin(port["driver_enable"], machine.Pin.OUT, value=0)
        super().__init__(port)
        self._call_back_in = share_timer(timer_id, self._release)
        self._char_sixteenths_us = self._last_char_us = 0
        self.write = self._write

    def configure(self, settings: "LineSettings") -> None:
        Esp32Line.configure(self, settings)
        self._char_sixteenths_us = settings.char_bits * 16_000_000 // settings.baud

    def _write(self, buffer: "bytes | bytearray", count: int) -> None:
        self._enable.on()
        self._uart.write(buffer, count)
        wait_us = (count - 1) * self._char_sixteenths_us >> 4
        self._last_char_us = ticks_add(_time.ticks_us(), wait_us)
        if wait_us <= _SPIN_US:
            self._release(None)
        else:
            self._call_back_in(wait_us - _SPIN_US)

    def _release(self, timer: object) -> None:
        # The clock too, since `txdone` is also true until the driver has begun to send.
        while ticks_diff(self._last_char_us, _time.ticks_us()) > 0 or not self._uart.txdone():
            pass
        self._enable.off()

    def close(self) -> None:
        super().close()
        self._enable.off()
