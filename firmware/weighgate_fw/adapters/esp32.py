"""The ESP32 and ESP32-S3.

Nothing here sleeps or waits in the driver: either would last until the next 10 ms tick of the
operating system. A hardware timer wakes the interpreter at once.
"""

import io
import sys
import time

import machine
from micropython import stack_use

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start
from weighgate_fw.adapters.chip import WIRE_STACK_BYTES, ChipPlatform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Line
    from weighgate.shapes import Profile
    from weighgate.wire.settings import LineSettings

_BUFFER_BYTES = const(512)  # the longest frame and the driver's bookkeeping: `write` never blocks
_STACK_BYTES = const(15_360)
# In MicroPython 1.26 to 1.28, every 256th `Timer.init` resets a timer group (micropython#19162).
# For timers 0 and 2 that is the group of the watchdog and the clock. For 1 and 3 it is the group
# of 2 and 3. So we use timer 1, and no other.
_TIMER = const(1)
_CONSOLE_BYTES = const(127)  # its FIFO, less the \r that a line gains
_CONSOLE_BYTE_US = const(88)
# RTC_CNTL_RESET_STATE_REG, whose lowest six bits are the chip's own reason for its reset.
_RESET_AT = const(0x3FF48034)
_S3_RESET_AT = const(0x60008038)
_POWER_CAME_ON = const(1)
_RUNNING = b"w"  # in the memory that outlasts a reset, until the firmware stops by choice


class Esp32Line:
    """A port whose transceiver switches direction by itself."""

    latency_us = 0

    @dropped_after_start
    def __init__(self, port: "dict[str, int]") -> None:
        uart: Any = machine.UART(
            port["uart"],
            tx=machine.Pin(port["tx"]),
            # A transceiver lets go of this pin while it sends, and the driver may not pull it up.
            rx=machine.Pin(port["rx"], machine.Pin.IN, machine.Pin.PULL_UP),
            txbuf=_BUFFER_BYTES,
            rxbuf=_BUFFER_BYTES,
            timeout=0,
            timeout_char=0,  # else `any` sees bytes only in bursts
        )
        self._uart = uart
        self.any, self.readinto, self.write = uart.any, uart.readinto, uart.write

    def configure(self, settings: "LineSettings") -> None:
        parity = None if settings.parity == "N" else int(settings.parity == "O")
        self._uart.init(settings.baud, settings.data_bits, parity, settings.stop_bits)

    def notify(self, callback: "Callable[[object], None]") -> bool:
        # IRQ_RXIDLE takes a hardware timer, and IRQ_RX would flood the queue of soft callbacks.
        return False

    def close(self) -> None:
        self._uart.flush()


class _Console(io.IOBase):
    """Never writes more than UART 0's FIFO takes: waiting for room there, MicroPython would run no
    callback. All output passes through it at 115200 baud, even what an S3 sends over USB."""

    _empty_at_us = 0

    def write(self, data: "Any") -> int:
        clock: Any = time
        for at in range(0, len(data), _CONSOLE_BYTES):
            wait_us = ticks_diff(self._empty_at_us, clock.ticks_us())
            if 0 < wait_us <= (_CONSOLE_BYTES + 1) * _CONSOLE_BYTE_US:  # else the ticks wrapped
                clock.sleep_us(wait_us)  # which does run callbacks
            count = sys.stdout.write(data[at : at + _CONSOLE_BYTES])
            self._empty_at_us = ticks_add(clock.ticks_us(), (count + 1) * _CONSOLE_BYTE_US)
        return len(data)


@dropped_after_start
def _find_reset_cause() -> str:
    """MicroPython calls a brown-out a power-on, and a panic a restart."""
    cause = machine.reset_cause()
    if cause == machine.WDT_RESET:
        return "watchdog"
    if cause == machine.PWRON_RESET:
        chip = getattr(sys.implementation, "_machine", "")
        at = _S3_RESET_AT if chip.endswith("S3") else _RESET_AT if chip.endswith(" ESP32") else 0
        return "brown-out" if at and machine.mem32[at] & 0x3F != _POWER_CAME_ON else "power-on"
    was_running = cause == machine.HARD_RESET and machine.RTC().memory() == _RUNNING
    return "crash" if was_running else "restart"


class Esp32Platform(ChipPlatform):
    name = "esp32"
    max_sockets = 7  # of lwIP's ten, two listen and one asks for the time or for a name

    @dropped_after_start
    def __init__(self, board: "Profile") -> None:
        super().__init__(board, _TIMER)
        self.console = _Console()
        self._timer_is_shared = False
        self._reset_cause = _find_reset_cause()
        for pin in board.get("pull_down", ()):  # which takes it from the console's UART
            machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_DOWN)

    @dropped_after_start
    def start_watchdog(self, timeout_ms: int) -> "Callable[[], None]":
        machine.RTC().memory(_RUNNING)
        return super().start_watchdog(timeout_ms)

    def stop(self) -> None:
        machine.RTC().memory(b"")
        super().stop()

    @dropped_after_start
    def open_line(self, port: str) -> "Line":
        pins = self._profile["ports"][port]
        if pins.get("enable_by_uart"):
            from weighgate_fw.adapters.esp32_s3_enable import Esp32S3SwitchedLine

            self.to_close.append(Esp32S3SwitchedLine(pins))
        elif "driver_enable" in pins:
            from weighgate_fw.adapters.esp32_enable import Esp32SwitchedLine

            self.to_close.append(Esp32SwitchedLine(pins, _TIMER))
            self._timer_is_shared = True
        else:
            self.to_close.append(Esp32Line(pins))
        return self.to_close[-1]

    @dropped_after_start
    def start_timer(self, callback: "Callable[[Any], None]") -> "Callable[[int], None]":
        """Open the lines first."""
        if not self._timer_is_shared:
            return super().start_timer(callback)
        from weighgate_fw.adapters.esp32_timer import share_timer

        return share_timer(_TIMER, callback)

    def wire_must_wait(self) -> bool:
        return stack_use() > _STACK_BYTES - 2 * WIRE_STACK_BYTES  # calls may be larger here

    def reset_cause(self) -> str:
        return self._reset_cause
