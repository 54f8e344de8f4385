"""Epson's RX8130CE with a rechargeable cell, as on the StamPLC."""

from weighgate.compat import const
from weighgate_fw.battery_clock import OUR_MARK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ADDRESS = const(0x32)
_SECONDS = const(0x10)  # then minutes, hours, weekday, day, month, year
_FLAGS = const(0x1D)
_CONTROL = const(0x1E)
_POWER = const(0x1F)
_RAM = const(0x20)
_VOLTAGE_WAS_LOW = const(0x02)
_STOP = const(0x40)
_SWITCH_TO_CELL_AND_CHARGE = const(0x30)


def read(bus: "I2C") -> "bytes | None":
    flags, control = bus.readfrom_mem(_ADDRESS, _FLAGS, 2)
    if flags & _VOLTAGE_WAS_LOW or control & _STOP:
        return None
    time = bus.readfrom_mem(_ADDRESS, _SECONDS, 7)  # at once: no digit rolls over
    return time[:3] + time[4:] if bus.readfrom_mem(_ADDRESS, _RAM, 1)[0] == OUR_MARK else None


def write(bus: "I2C", digits: bytes, weekday: int) -> None:
    bus.writeto_mem(_ADDRESS, _CONTROL, bytes((_STOP,)))
    bus.writeto_mem(_ADDRESS, _SECONDS, digits[:3] + bytes((1 << weekday,)) + digits[3:])
    last = (_RAM, OUR_MARK), (_POWER, _SWITCH_TO_CELL_AND_CHARGE), (_FLAGS, 0), (_CONTROL, 0)
    for register, value in last:
        bus.writeto_mem(_ADDRESS, register, bytes((value,)))
