"""Relays and inputs on a TCA9554 or an AW9523B.

The chip keeps its outputs through a restart of the processor, and a coil's spike can reset it
unasked. So we keep what each register should hold, read one back at every step, and after any
failure or difference write them all again until that works.
"""

import time

from machine import Pin

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate_fw.adapters.i2c import open_bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Clock
    from weighgate.shapes import Profile

_STEP_US = const(50_000)
_LONGEST_PAUSE_US = const(900_000)
_ON_TRIAL = "they stay off until the new version has been accepted"


def _settings(chip: str, relays: int, off: int) -> "tuple[bytes, bytearray]":
    """Registers, and their values for all off. `relays` and `off` have a bit a pin.

    The outputs come first. After a reset they may hold ones, which a pin must never get to drive.
    """
    others = ~relays & 0xFFFF
    if chip == "tca9554":  # output, polarity, direction
        return b"\x01\x02\x03", bytearray((off, 0, others & 0xFF))
    # For both ports: output, direction, and GPIO rather than LED mode. Then port 0 push-pull.
    values = (off & 0xFF, off >> 8, others & 0xFF, others >> 8, 0xFF, 0xFF, 0x10)
    return b"\x02\x03\x04\x05\x12\x13\x11", bytearray(values)


class Expander:
    name = "relays"  # as an engine
    problem: "str | None" = None

    # Only an engine needs these.
    clock: "Clock"
    report: "Callable[[str, str], None]"
    install: "dict[str, Any]"

    def __init__(self, board: "Profile") -> None:
        """Nothing is sent before `set_up`."""
        relays = board.get("relays", {})
        self._relay_pins = relays["pins"] if relays.get("expander") else {}
        self._relays_low = bool(relays.get("active_low"))
        self._inputs = board.get("inputs")
        mask = sum(1 << pin for pin in self._relay_pins.values())
        chip, self._address = board["expander"]["chip"], board["expander"]["address"]
        self._registers, self._off = _settings(chip, mask, mask * self._relays_low)
        self._wanted = bytearray(self._off)
        self._values = self._off  # what the chip should hold: one of those two
        if "enable" in board["expander"]:
            Pin(board["expander"]["enable"], Pin.OUT, value=1)
            time.sleep(0.005)  # for the chip to leave its reset
        self._bus = open_bus(board)
        self._byte = bytearray(1)
        self._pair = bytearray(2)  # a register and its value
        self._turn = 0

    def switch(self, name: str, on: bool) -> None:
        pin = self._relay_pins.get(name)
        if pin is None:
            return
        self._wanted[pin >> 3] &= ~(1 << (pin & 7))
        self._wanted[pin >> 3] |= (on != self._relays_low) << (pin & 7)
        if not self.problem and not self._write(pin >> 3):
            self._write(pin >> 3)  # noise seldom strikes twice; `step` makes sure

    def is_pressed(self, name: str) -> "bool | None":
        """None if that is not known. On both chips, a port's number is its input register."""
        assert self._inputs
        pin = self._inputs["pins"][name]
        if self.problem or not self._read(pin >> 3):
            return None
        return self._byte[0] >> (pin & 7) & 1 != self._inputs.get("active_low", False)

    def set_up(self) -> bool:
        """Write every register, and see that the chip has it."""
        for index in range(len(self._registers)):
            if not (self._write(index) and self._holds(index)):
                return False
        self.problem = None
        return True

    def step(self) -> int:
        began_us = self.clock.ticks_us()
        if self._values is not self._wanted:
            self._go_live()
        elif self.problem:
            self.report(self.name, self.problem)
            self.set_up()
        else:
            self._turn = (self._turn + 1) % len(self._registers)
            self._holds(self._turn)
        # A bus that is stuck takes its whole time-out, but no more than a fifth of the wire's time.
        now_us = self.clock.ticks_us()
        pause_us = max(4 * ticks_diff(now_us, began_us), _STEP_US)
        return ticks_add(now_us, min(pause_us, _LONGEST_PAUSE_US))

    def _go_live(self) -> None:
        # If a new version hangs, the one that we go back to may know nothing of relays.
        if self.install.get("on_trial"):
            self.problem = _ON_TRIAL
        else:
            self._values = self._wanted
            self.set_up()

    def restart(self) -> None:
        self.problem = "they are being set up again after an error"

    def close(self) -> None:
        """Off for good: a last sample may still come after this."""
        self._relay_pins = {}
        self._values = self._wanted = self._off
        for _ in range(3):
            if self.set_up():
                return
        print("relays: they may still be on:", self.problem)

    def _write(self, index: int) -> bool:
        self._pair[0], self._pair[1] = self._registers[index], self._values[index]
        try:
            # From MicroPython 1.29 `writeto_mem` allocates, and a full heap must not hold a relay.
            self._bus.writeto(self._address, self._pair)
        except OSError:
            self.problem = "the I/O expander did not take a write"
            return False
        return True

    def _read(self, register: int) -> bool:
        try:
            self._bus.readfrom_mem_into(self._address, register, self._byte)
        except OSError:
            self.problem = "the I/O expander does not answer"
            return False
        return True

    def _holds(self, index: int) -> bool:
        if not self._read(self._registers[index]):
            return False
        if self._byte[0] != self._values[index]:
            self.problem = "the I/O expander has lost its settings"
        return self._byte[0] == self._values[index]
