"""The simulated modules' wire, which takes its line settings from the chip's UART1."""

from collections.abc import Callable

from weighgate_tools.sim.pty_bus import PtyBus

_CLKDIV_AT = 0x3FF50014
_CONF0, _RS485_CONF = 3, 12  # in words from there
_APB_HZ, _REF_TICK_HZ = 80_000_000, 1_000_000
_BAUDS = (1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200, 230400, 256000)
_BAUD_TOLERANCE = 0.02


class Wire(PtyBus):
    read_words: Callable[[int, int], list[int]]

    def line_settings(self) -> tuple[int | None, str | None]:
        try:
            words = self.read_words(_CLKDIV_AT, _RS485_CONF + 1)
        except ConnectionError:  # the emulator has just been stopped
            return 0, None
        divider, conf = words[0], words[_CONF0]
        sixteenths = (divider & 0xFFFFF) << 4 | divider >> 20 & 15
        baud = 16 * (_APB_HZ if conf >> 27 & 1 else _REF_TICK_HZ) // sixteenths
        near = [each for each in _BAUDS if abs(baud / each - 1) < _BAUD_TOLERANCE]
        parity = "EO"[conf & 1] if conf & 2 else "N"
        # For two stop bits the driver sets one, and a delay of one bit, in another register.
        stop_bits = 2 if words[_RS485_CONF] & 4 else 1
        return near[0] if near else baud, f"{5 + (conf >> 2 & 3)}{parity}{stop_bits}"
