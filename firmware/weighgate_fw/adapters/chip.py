"""What the rp2 and esp32 ports of MicroPython do alike."""

import binascii
import time

import machine

from weighgate.compat import const
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Clock
    from weighgate.shapes import Profile

_ONE_SHOT = const(0)
WIRE_STACK_BYTES = const(3300)  # the pump and ten calls of 272 bytes, and an interrupt's share

_timer: "Any" = None
_callback: "Any" = None


class ChipPlatform:
    default_bind = "0.0.0.0"

    @dropped_after_start
    def __init__(self, board: "Profile", timer_id: int) -> None:
        self.board: Profile | None = board
        self.clock: Clock = time  # type: ignore[assignment, unused-ignore]
        self._profile = board
        self._timer = machine.Timer(timer_id)
        self.to_close: list[Any] = []  # lines, then relays; the last is closed first
        self._lit = False
        for pin in board.get("hold_high", ()):
            machine.Pin(pin, machine.Pin.OUT, value=1)

    @dropped_after_start
    def start_timer(self, callback: "Callable[[Any], None]") -> "Callable[[int], None]":
        # Globals: with one more variable, each call of `arm` would take its frame from the heap.
        # So would the arguments of a bound method, and that counts towards the next collection.
        global _timer, _callback
        _timer, _callback = self._timer, callback

        def arm(delay_us: int) -> None:
            _timer.init(mode=_ONE_SHOT, period=delay_us, tick_hz=1_000_000, callback=_callback)

        return arm

    def set_led(self, lit: bool) -> None:
        if lit == self._lit:  # on a Pico W each change is an exchange with the radio
            return
        self._lit = lit
        if "led" in self._profile:
            machine.Pin(self._profile["led"], machine.Pin.OUT, value=lit)
        elif "ws2812" in self._profile:
            import neopixel

            pixel = neopixel.NeoPixel(machine.Pin(self._profile["ws2812"]), 1)
            green_at = 1 if self._profile.get("ws2812_order") == "rgb" else 0
            pixel.buf[green_at] = 16 * lit
            pixel.write()

    def button_held(self) -> bool:
        pin = self._profile.get("button")
        return pin is not None and not machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_UP).value()

    @dropped_after_start
    def start_watchdog(self, timeout_ms: int) -> "Callable[[], None]":
        return machine.WDT(timeout=timeout_ms).feed

    def unique_id(self) -> str:
        return binascii.hexlify(machine.unique_id()).decode()

    def stop(self) -> None:
        self._timer.deinit()
        while self.to_close:
            self.to_close.pop().close()

    def restart(self) -> None:
        self.stop()
        machine.reset()
