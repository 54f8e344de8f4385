"""Finds and opens a board's USB serial device."""

import sys

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial.tools import list_ports

from weighgate_tools.client import Unreachable
from weighgate_tools.errors import UserError

_BOARD_VENDORS = (0x2E8A, 0x303A, 0xF055)  # Raspberry Pi, Espressif, MicroPython
# An ESP32-S3's ROM, by either of its USB ports. An ESP32-C3 is the first with MicroPython too.
_LOADERS = ((0x303A, 0x1001), (0x303A, 0x0009))
IN_LOADER = (
    "is an ESP32's boot loader, not MicroPython. Let go of BOOT and press RESET, or cut the power."
    " If it comes back so, flash MicroPython (docs/install.md)"
)


def find() -> str:
    """Go by what USB says alone: a probe sent to an RS485 adapter would land on its wire."""
    ports = sorted(port for port in list_ports.comports() if port.vid is not None)
    likely = [port for port in ports if port.vid in _BOARD_VENDORS] or ports
    likely = [port for port in likely if (port.vid, port.pid) not in _LOADERS] or likely
    if not likely:
        raise Unreachable(
            "no board found on USB. Check that the cable carries data, and that MicroPython is "
            "installed (docs/install.md)"
        )
    if len(likely) > 1:
        listed = (f"--usb {port.device}    {port.description}" for port in likely)
        raise UserError("\n  ".join(["several USB devices could be the board; name one:", *listed]))
    return likely[0].device


def may_be_loader(device: str) -> bool:
    """Then it is one, unless it answers."""
    return any(p.device == device and (p.vid, p.pid) in _LOADERS for p in list_ports.comports())


def serial_number(device: str) -> str | None:
    return next((p.serial_number for p in list_ports.comports() if p.device == device), None)


def find_again(device: str, number: str | None) -> str:
    """A board that restarts may come back under another name."""
    ports = [p.device for p in list_ports.comports() if number and p.serial_number == number]
    return ports[0] if len(ports) == 1 else device


def open_device(device: str, timeout_s: float) -> SerialTransport:
    """mpremote knows how to open and close a device without resetting an ESP32."""
    try:
        return SerialTransport(device, timeout=timeout_s)
    except (TransportError, OSError, ValueError) as error:
        rights = ", and are you in the group dialout" if sys.platform == "linux" else ""
        raise Unreachable(
            f"cannot open {device}. Is it plugged in and free of other programs{rights}?"
        ) from error


def close_device(transport: SerialTransport) -> None:
    try:
        transport.close()
    except OSError:  # unplugged or restarting, so its control lines cannot be set
        transport.serial.close()
