"""SJ-101T: ten channels on Modbus RTU. One request reads weights, status and decimals."""

from weighgate.compat import const
from weighgate.drivers.base import Driver
from weighgate.drivers.state import (
    AT_ZERO,
    DECIMALS_SHIFT,
    FAULT,
    OVERLOAD,
    STABLE,
    STARTING,
    VALID,
)
from weighgate.wire.core import read_int32
from weighgate.wire.modbus import DATA_AT, READ_HOLDING, WRITE_REGISTER, request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Channels
    from weighgate.shapes import ModuleConfig
    from weighgate.wire.query import Query

CHANNELS = const(10)
OWN_UNIT = False
OWN_TARE = False
SLIM_LINK = True  # see `calibration`

_STATUS_REGISTER = const(20)
_DECIMALS_REGISTER = const(25)
_ZERO_REGISTER = const(28)

_STABLE = const(0x02)
_OVERLOAD = const(0x04)
_NOT_READY = const(0x40)
_VALID = const(0x80)

_ALL_INVALID = 'every channel says "not valid": if they weigh, try the other "status_bits"'


class Sj101t(Driver):
    timeout_ms = 100  # a reply may take 50
    spacing_ms = 101  # at most ten requests a second, by the module's clock too
    reports_zeroing = False

    def __init__(self, config: "ModuleConfig") -> None:
        self.address = config["address"]
        # The manual gives these two bits both ways, and traffic cannot tell which holds.
        self._inverted = _STABLE | _VALID if config.get("status_bits") == "table" else 0
        self.poll = self.query(request(READ_HOLDING, 0, _ZERO_REGISTER))

    def check(self, index: int) -> "Query":
        if index:
            return self.query(request(READ_HOLDING, _STATUS_REGISTER, 5))
        return self.query(request(READ_HOLDING, _DECIMALS_REGISTER, 3))

    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        at += DATA_AT
        self.hint = _ALL_INVALID
        for index in range(CHANNELS):
            if index == CHANNELS // 2:
                self.give_way()
            channel = channels[index]
            if channel is not None:
                state = self._state(buffer, at, index)
                counts = read_int32(buffer, at + 4 * index, 0) if state & VALID else 0
                channel.update(
                    counts, 0, state | AT_ZERO if state & VALID and not counts else state
                )
            elif self.hint:  # one healthy channel, in use or not, shows the bits to be read right
                self._state(buffer, at, index)
        return True

    def _state(self, buffer: bytearray, at: int, index: int) -> int:
        # Status bytes come even channel first, but decimal nibbles in order.
        status = buffer[at + 2 * _STATUS_REGISTER + (index ^ 1)] ^ self._inverted
        decimals = buffer[at + 2 * _DECIMALS_REGISTER + (index >> 1)]
        decimals = decimals & 15 if index & 1 else decimals >> 4
        if status & (_VALID | _NOT_READY):
            self.hint = None
        if status & (_NOT_READY | _OVERLOAD):
            return STARTING if status & _NOT_READY else OVERLOAD
        if not status & _VALID or decimals > 3:
            return FAULT
        return VALID | decimals << DECIMALS_SHIFT | (STABLE if status & _STABLE else 0)

    def zero(self, channel: int) -> "Query":
        return self.query(request(WRITE_REGISTER, _ZERO_REGISTER, 1 << channel - 1))


create = Sj101t
