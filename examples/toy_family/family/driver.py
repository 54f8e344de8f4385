"""Registers 0 and 1 hold the weight, 2 the status and 3 the decimals."""

from weighgate.drivers.base import Driver, Implausible
from weighgate.drivers.state import DECIMALS_SHIFT, OVERLOAD, STABLE, VALID
from weighgate.wire.core import read_int32
from weighgate.wire.modbus import DATA_AT, READ_HOLDING, WRITE_REGISTER, request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Channels
    from weighgate.shapes import ModuleConfig
    from weighgate.wire.query import Query

CHANNELS = 1
OWN_UNIT = False
OWN_TARE = False

_STABLE = 0x01
_OVERLOAD = 0x02
_ZERO_REGISTER = 20


class Toy(Driver):
    def __init__(self, config: "ModuleConfig") -> None:
        self.address = config["address"]
        self._sign = -1 if config.get("mounting") == "hanging" else 1
        self.poll = self.query(request(READ_HOLDING, 0, 4))

    def check(self, index: int) -> "Query":
        return self.query(request(READ_HOLDING, 2, 1 + index))

    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        at += DATA_AT
        status, decimals, channel = buffer[at + 5], buffer[at + 7], channels[0]
        if decimals > 3:
            raise Implausible
        if channel is not None and status & _OVERLOAD:
            channel.update(0, 0, OVERLOAD)
        elif channel is not None:
            state = VALID | decimals << DECIMALS_SHIFT | (STABLE if status & _STABLE else 0)
            channel.update(self._sign * read_int32(buffer, at, 0), 0, state)
        return True

    def zero(self, channel: int) -> "Query":
        return self.query(request(WRITE_REGISTER, _ZERO_REGISTER, 1))


create = Toy
