"""EH-TR010 on Modbus RTU. Each sample carries its own tare, decimals and unit."""

import struct

from weighgate.compat import const
from weighgate.drivers.base import Driver, Implausible
from weighgate.drivers.state import (
    AT_ZERO,
    DECIMALS_SHIFT,
    FAULT,
    OVERLOAD,
    STABLE,
    STARTING,
    UNIT_SHIFT,
    VALID,
)
from weighgate.wire import modbus
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Channels
    from weighgate.shapes import ModuleConfig
    from weighgate.wire.query import Query

CHANNELS = 1
OWN_UNIT = True
OWN_TARE = True

_STATUS_REGISTER = const(6)
_TARE_REGISTER = const(0)  # a holding register; the rest here are input registers
_TARE_COIL = const(8)
_ZERO_COIL = const(9)

_AT_ZERO = const(0x01)
_STABLE = const(0x02)
_OVERLOAD = const(0x08)
_STARTING = const(0x10)
_FAULT = const(0x20)
_MAX_DECIMALS = const(4)
_MAX_UNIT = const(8)


class Tr010(Driver):
    timeout_ms = 100

    def __init__(self, config: "ModuleConfig") -> None:
        self.address = config["address"]
        self.poll = self.query(modbus.request(modbus.READ_INPUT, 0, 8))

    def check(self, index: int) -> "Query":
        return self.query(modbus.request(modbus.READ_INPUT, _STATUS_REGISTER, 1 + index))

    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        at += modbus.DATA_AT
        flags = buffer[at + 2 * _STATUS_REGISTER + 1]
        channel = channels[0]
        if channel is None:
            pass
        elif flags & _FAULT:
            channel.update(0, 0, FAULT)
        elif flags & _STARTING:
            channel.update(0, 0, STARTING)
        elif flags & _OVERLOAD:
            channel.update(0, 0, OVERLOAD)
        else:
            state = _valid_state(buffer[at + 2 * _STATUS_REGISTER], flags)
            channel.update(read_int32(buffer, at, 0), read_int32(buffer, at + 4, 0), state)
        return True

    def zero(self, channel: int) -> "Query":
        return self.query(modbus.request(modbus.WRITE_COIL, _ZERO_COIL, modbus.COIL_ON))

    def tare(self, counts: "int | None") -> "Query":
        if counts is None:
            return self.query(modbus.request(modbus.WRITE_COIL, _TARE_COIL, modbus.COIL_ON))
        return self.query(modbus.write_registers(_TARE_REGISTER, struct.pack(">i", counts)))


def _valid_state(form: int, flags: int) -> int:
    decimals = form & 7
    unit = form >> 4  # its unit codes are ours
    if decimals > _MAX_DECIMALS or unit > _MAX_UNIT:
        raise Implausible
    state = VALID | decimals << DECIMALS_SHIFT | unit << UNIT_SHIFT
    return state | (STABLE if flags & _STABLE else 0) | (AT_ZERO if flags & _AT_ZERO else 0)


create = Tr010
