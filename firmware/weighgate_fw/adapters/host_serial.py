"""A PC's serial device as a line. The adapter must turn its own driver on and off.

A device that goes away, such as an unplugged USB adapter, reads as silence until it is back.
"""

import sys

from weighgate.compat import MICROPYTHON, const, ticks_diff
from weighgate.errors import CannotStart
from weighgate.wire.core import copy_bytes
from weighgate_fw.error_log import say

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Clock
    from weighgate.wire.settings import LineSettings

_REOPEN_MS = const(1000)
_LINUX = sys.platform == "linux"

# Linux has a code for each rate, counting up from that of the first; macOS takes the rate itself.
_LINUX_LOW_BAUDS = (600, 1200, 1800, 2400, 4800, 9600, 19200, 38400)
_LINUX_HIGH_BAUDS = (57600, 115200, 230400, 460800)
TERMIOS_BAUDS = _LINUX_LOW_BAUDS + _LINUX_HIGH_BAUDS
# MicroPython's termios has no names for these.
_CS7, _CS8, _CSTOPB, _CREAD, _PARENB, _PARODD, _CLOCAL = (
    (0x20, 0x30, 0x40, 0x80, 0x100, 0x200, 0x800)
    if _LINUX
    else (0x200, 0x300, 0x400, 0x800, 0x1000, 0x2000, 0x8000)
)
_VMIN, _VTIME = (6, 5) if _LINUX else (16, 17)


class _TermiosDevice:
    """For MicroPython, which cannot run pyserial."""

    def __init__(self, path: str) -> None:
        self._termios: Any = __import__("termios")
        self._select: Any = __import__("select")
        self._file = open(path, "r+b")
        self.close = self._file.close
        self._poller = self._select.poll()
        self._poller.register(self._file, self._select.POLLOUT)

    def set(self, baud: int, data_bits: int, parity: str, stop_bits: int) -> None:
        modes = self._termios.tcgetattr(self._file.fileno())
        modes[0] = modes[1] = modes[3] = 0  # raw: no translation, no flow control, no echo
        modes[2] = _CREAD | _CLOCAL | (_CS7 if data_bits == 7 else _CS8)
        modes[2] |= {"N": 0, "E": _PARENB, "O": _PARENB | _PARODD}[parity]
        modes[2] |= _CSTOPB if stop_bits == 2 else 0
        modes[4] = modes[5] = _speed_code(baud)
        modes[6][_VMIN] = modes[6][_VTIME] = 0  # a read returns at once
        self._termios.tcsetattr(self._file.fileno(), self._termios.TCSANOW, modes)

    def readinto(self, buffer: bytearray) -> int:
        for _, events in self._poller.ipoll(0):
            if events & (self._select.POLLHUP | self._select.POLLERR):
                raise OSError("the device has gone")  # a read would only give nothing, for ever
        return self._file.readinto(buffer) or 0

    def write(self, data: bytes) -> None:
        if self._poller.poll(0):  # a full pseudo-terminal would block us
            self._file.write(data)


def _speed_code(baud: int) -> int:
    if not _LINUX:
        return baud
    if baud in _LINUX_LOW_BAUDS:
        return 8 + _LINUX_LOW_BAUDS.index(baud)
    if baud in _LINUX_HIGH_BAUDS:
        return 0x1001 + _LINUX_HIGH_BAUDS.index(baud)
    raise OSError("MicroPython cannot set %d baud on a PC: run with --cpython" % baud)


class _PyserialDevice:
    def __init__(self, path: str) -> None:
        self._port = __import__("serial").Serial(path, timeout=0, write_timeout=0.05)
        self.close = self._port.close
        self.readinto = self._port.readinto
        self.write = self._port.write

    def set(self, baud: int, data_bits: int, parity: str, stop_bits: int) -> None:
        port = self._port
        # One call to the system for all four, so that no half-made setting can be refused.
        port._baudrate, port._bytesize, port._parity = baud, data_bits, parity
        try:
            port.stopbits = stop_bits
        except Exception as error:  # termios.error is no OSError
            raise OSError(*error.args)


class HostLine:
    latency_us = 50_000

    def __init__(self, path: str, clock: "Clock") -> None:
        self._path = path
        self._clock = clock
        self._settings: LineSettings | None = None
        self._buffer = bytearray(256)
        self._held = 0
        self._lost_ms = 0
        self._device: Any = None
        self._warned = False
        try:
            self._open()
        except OSError as error:
            raise CannotStart(
                'port "%s" cannot be opened as a serial device (%s). On a PC a port is a path such '
                "as /dev/ttyUSB0, which you must be allowed to use" % (path, error)
            )

    def _open(self) -> None:
        device = (_TermiosDevice if MICROPYTHON else _PyserialDevice)(self._path)
        try:
            device.set(9600, 8, "N", 1)
        except OSError:
            device.close()
            raise
        self._device = device
        if self._settings is not None:
            self.configure(self._settings)

    def configure(self, settings: "LineSettings") -> None:
        self._settings = settings
        if self._device is None:
            return
        try:
            try:
                self._device.set(
                    settings.baud, settings.data_bits, settings.parity, settings.stop_bits
                )
            except OSError:
                self._device.set(settings.baud, 8, "N", 1)
                if not self._warned and "/pts/" not in self._path:
                    say(
                        self._path,
                        "refuses %s; using 8N1, as for a pseudo-terminal" % (settings,),
                    )
                self._warned = True
        except OSError as error:
            self._lose(error)

    def _lose(self, error: OSError) -> None:
        say(self._path, error)
        self._lost_ms = self._clock.ticks_ms()
        device, self._device = self._device, None
        device.close()

    def _is_open(self) -> bool:
        if self._device is None and ticks_diff(self._clock.ticks_ms(), self._lost_ms) >= _REOPEN_MS:
            self._lost_ms = self._clock.ticks_ms()
            try:
                self._open()
            except OSError:
                pass  # still away
        return self._device is not None

    def any(self) -> int:
        if not self._held and self._is_open():
            try:
                self._held = self._device.readinto(self._buffer)
            except OSError as error:
                self._lose(error)
        return self._held

    def readinto(self, buffer: bytearray, count: int) -> int:
        copy_bytes(buffer, 0, self._buffer, 0, count)
        self._held -= count
        copy_bytes(self._buffer, 0, self._buffer, count, self._held)
        return count

    def write(self, buffer: "bytes | bytearray", count: int) -> None:
        if self._is_open():
            try:
                self._device.write(bytes(buffer[:count]))
            except OSError as error:
                self._lose(error)

    def notify(self, callback: "Callable[[object], None]") -> bool:
        return False
