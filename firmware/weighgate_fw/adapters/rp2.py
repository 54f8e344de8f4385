"""The Raspberry Pi Pico and Pico W."""

import sys

import machine
from micropython import stack_use
from rp2 import StateMachine, bootsel_button  # not the module, whose assembler takes 2 KB

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate_fw.adapters.chip import WIRE_STACK_BYTES, ChipPlatform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Line
    from weighgate.shapes import Profile
    from weighgate.wire.settings import LineSettings

_RP2350 = "RP2350" in repr(sys.implementation)  # has the same registers at other addresses

# The UART's registers, RP2040 datasheet 4.2.8
_WHOLE_DIVISOR = const(0x24)
_FRACTION_DIVISOR = const(0x28)
_LINE_CONTROL = const(0x2C)
_CONTROL = const(0x30)
_FIFOS_ON = const(0x10)
_RUNNING = const(0x301)

_INTERRUPT_STATE = 0xE000ED04  # the processor's ICSR; its low bits name the handler that runs
_STACK_BYTES = const(7936)

_EXACT_BAUD = const(62_500)  # every usual UART clock divides into it without remainder
_ENABLE_HZ = const(5_000_000)
_ENABLE_LOOP_TICKS = const(7)  # 4 instructions a character, and 3 ticks early for the next one


class Rp2Line:
    """A port whose transceiver switches direction by itself."""

    latency_us = 0

    @dropped_after_start
    def __init__(self, port: "dict[str, int]") -> None:
        # A transceiver lets go of this pin while it sends.
        rx = machine.Pin(port["rx"], machine.Pin.IN, machine.Pin.PULL_UP)
        self._tx = machine.Pin(port["tx"])
        uart: Any = machine.UART(port["uart"], _EXACT_BAUD, tx=self._tx, rx=rx, timeout=0)
        self._uart = uart
        self.any, self.readinto, self.write = uart.any, uart.readinto, uart.write
        base = 0x40070000 + 0x8000 * port["uart"] if _RP2350 else 0x40034000 + 0x4000 * port["uart"]
        # Added up once: these are big integers, which live in the heap.
        self._whole, self._fraction = base + _WHOLE_DIVISOR, base + _FRACTION_DIVISOR
        self._line_control, self._control = base + _LINE_CONTROL, base + _CONTROL
        divisor = machine.mem32[self._whole] << 6 | machine.mem32[self._fraction]
        self._divisor_times_baud = divisor * _EXACT_BAUD

    def configure(self, settings: "LineSettings") -> None:
        # Not UART.init(), which spins for 30 bit times and forgets the interrupt level.
        divisor = (self._divisor_times_baud + settings.baud // 2) // settings.baud
        parity = 0 if settings.parity == "N" else 0x02 if settings.parity == "O" else 0x06
        registers = machine.mem32
        registers[self._control] = 0
        registers[self._whole] = divisor >> 6
        registers[self._fraction] = divisor & 0x3F
        registers[self._line_control] = (
            (settings.data_bits - 5) << 5 | _FIFOS_ON | (settings.stop_bits - 1) << 3 | parity
        )
        registers[self._control] = _RUNNING

    def notify(self, callback: "Callable[[object], None]") -> bool:
        self._uart.irq(callback, self._uart.IRQ_RXIDLE)
        return True

    def close(self) -> None:
        self._uart.irq(None, 0)
        while not self._uart.txdone():
            pass


class Rp2SwitchedLine(Rp2Line):
    """A port with a driver-enable pin. A state machine times it, so no collection delays it."""

    @dropped_after_start
    def __init__(self, port: "dict[str, int]") -> None:
        from weighgate_fw.adapters.rp2_enable import driver_enable

        super().__init__(port)
        self._enable = machine.Pin(port["driver_enable"])
        # In PIO block 0: a Pico W's radio uses block 1.
        self._machine = StateMachine(
            port["uart"], driver_enable, freq=_ENABLE_HZ, in_base=self._tx, set_base=self._enable
        )
        self._machine.active(True)
        self._order = 0
        self.write = self._write

    def configure(self, settings: "LineSettings") -> None:
        Rp2Line.configure(self, settings)
        char_ticks = settings.char_bits * _ENABLE_HZ // settings.baud
        self._order = ((char_ticks - _ENABLE_LOOP_TICKS) << 8) - 1

    def _write(self, buffer: "bytes | bytearray", count: int) -> None:
        self._machine.put(self._order + count)
        self._uart.write(buffer, count)

    def close(self) -> None:
        super().close()
        self._machine.active(False)
        self._enable.init(machine.Pin.OUT, value=0)


class Rp2Platform(ChipPlatform):
    name = "rp2"
    max_sockets = 5

    @dropped_after_start
    def __init__(self, board: "Profile") -> None:
        super().__init__(board, -1)

    @dropped_after_start
    def open_line(self, port: str) -> "Line":
        pins = self._profile["ports"][port]
        self.to_close.append((Rp2SwitchedLine if "driver_enable" in pins else Rp2Line)(pins))
        return self.to_close[-1]

    def wire_must_wait(self) -> bool:
        # A Pico W's radio driver runs soft callbacks from its interrupt handler too. That may
        # have stopped the interpreter anywhere, even inside a collection.
        if machine.mem32[_INTERRUPT_STATE] & 0x1FF:
            return True
        return stack_use() > _STACK_BYTES - WIRE_STACK_BYTES

    def button_held(self) -> bool:
        if self._profile.get("button") == "BOOTSEL":
            return bool(bootsel_button())
        return super().button_held()

    def reset_cause(self) -> str:
        if machine.reset_cause() != machine.WDT_RESET:
            return "power-on"
        # machine.reset() uses the watchdog too; its REASON register says if the time ran out.
        return "watchdog" if machine.mem32[0x400D8008 if _RP2350 else 0x40058008] & 1 else "restart"
