"""NXP's PCF85063A."""

from weighgate.compat import const
from weighgate_fw.battery_clock import OUR_MARK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ADDRESS = const(0x51)
_CONTROL = const(0x00)
_RAM = const(0x03)
_SECONDS = const(0x04)  # then minutes, hours, day, weekday, month, year
_LARGER_LOAD = const(0x01)  # 12.5 pF for the crystal, as Waveshare's own code sets it
_STOP = const(0x20)
_OSCILLATOR_STOPPED = const(0x80)  # among the seconds


def read(bus: "I2C") -> "bytes | None":
    registers = bus.readfrom_mem(_ADDRESS, _CONTROL, _SECONDS + 7)  # at once: no digit rolls over
    time = registers[_SECONDS:]
    if registers[_CONTROL] != _LARGER_LOAD or time[0] & _OSCILLATOR_STOPPED:
        return None
    return time[:4] + time[5:] if registers[_RAM] == OUR_MARK else None


def write(bus: "I2C", digits: bytes, weekday: int) -> None:
    bus.writeto_mem(_ADDRESS, _CONTROL, bytes((_LARGER_LOAD | _STOP,)))
    time = digits[:4] + bytes((weekday,)) + digits[4:]
    bus.writeto_mem(_ADDRESS, _RAM, bytes((OUR_MARK,)) + time)
    bus.writeto_mem(_ADDRESS, _CONTROL, bytes((_LARGER_LOAD,)))
