"""GM7701 transmitter, in Modbus RTU and ASCII. Its maker's protocol is in `sp1`."""

from weighgate.compat import const
from weighgate.drivers.base import Driver, Implausible
from weighgate.drivers.state import AT_ZERO, DECIMALS_SHIFT, FAULT, OVERLOAD, STABLE, VALID
from weighgate.wire import modbus
from weighgate.wire.core import read_int32
from weighgate.wire.modbus_rtu import RtuQuery

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.drivers.base import Channels
    from weighgate.shapes import ModuleConfig
    from weighgate.wire.query import Query

CHANNELS = 1
OWN_UNIT = False
OWN_TARE = False

# The status bits are the same in all three protocols.
_STABLE = const(0x01)
OVERFLOW = const(0x02)
_AT_ZERO = const(0x04)
NEGATIVE = const(0x08)
CONVERTER_FAULT = const(0x10)

_MAX_DECIMALS = const(4)
_ORDER_REGISTER = const(4)
_DECIMALS_REGISTER = const(107)
_ORDER_COIL = const(414)
_ZERO_COIL = const(404)  # coil 400 is zero calibration

# Three letters after 0x7F stand where a number would.
_NOT_A_NUMBER = const(0x7F)
_ORDER_MARK = 0x7F524556  # REV
_OVERFLOW_MARK = 0x7F4F464C  # OFL

_ORDER_UNKNOWN = "its byte order cannot be told: turn low_byte_first off"


class Gm7701(Driver):
    sample_ms = 8  # 120 a second
    gap_chars = 4
    learns = True
    _valid_state = VALID

    def _set_decimals(self, decimals: int) -> None:
        if not 0 <= decimals <= _MAX_DECIMALS:
            raise Implausible
        self._valid_state = VALID | decimals << DECIMALS_SHIFT

    def _report(self, counts: int, status: int, channels: "Channels") -> bool:
        if status & (CONVERTER_FAULT | OVERFLOW):
            counts, state = 0, FAULT if status & CONVERTER_FAULT else OVERLOAD
        else:
            state = self._valid_state | (STABLE if status & _STABLE else 0)
            state |= AT_ZERO if status & _AT_ZERO else 0
        channel = channels[0]
        if channel is not None:
            channel.update(counts, 0, state)
        return True


class Gm7701Modbus(Gm7701):
    line_error_code = 8
    checks = 3
    once_checks = 1  # the mark: if the order changes, the coil shows it
    _low_first = False

    def __init__(self, config: "ModuleConfig", framing: "Callable[[int, bytes], Query]") -> None:
        self.address = config["address"]
        self._framing = framing
        self.order = 0  # as `read_int32` takes it
        self.poll = self.query(modbus.request(modbus.READ_HOLDING, 0, 4))

    def query(self, pdu: bytes) -> "Query":
        return self._framing(self.address, pdu)

    def check(self, index: int) -> "Query":
        if index == 2:  # alone, its reply would begin 01 01 01, as would a stray byte before it
            return self.query(modbus.request(modbus.READ_COILS, _ORDER_COIL - 8, 9))
        if index:
            return self.query(modbus.request(modbus.READ_HOLDING, _DECIMALS_REGISTER, 1))
        return self.query(modbus.request(modbus.READ_HOLDING, _ORDER_REGISTER, 2))

    def learn(self, index: int, buffer: bytearray, at: int) -> None:
        at += modbus.DATA_AT
        if index == 2:
            self._low_first = bool(buffer[at + 1] & 1)
        elif index:
            # "Low byte first" may or may not swap a lone register; one byte is 0 either way.
            if buffer[at] and buffer[at + 1]:
                raise Implausible
            self._set_decimals(buffer[at] | buffer[at + 1])
        else:
            self.order = _order_of_mark(buffer, at)
        self.hint = None if self._low_first == bool(self.order) else _ORDER_UNKNOWN

    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        if self.hint:
            return self._report(0, CONVERTER_FAULT, channels)
        at += modbus.DATA_AT
        counts = read_int32(buffer, at, self.order)
        status = read_int32(buffer, at + 4, self.order)
        if status >> 5:  # these bits are always 0, unless the order has changed under us
            raise Implausible
        if buffer[at + self.order] == _NOT_A_NUMBER:
            status |= OVERFLOW if counts == _OVERFLOW_MARK else CONVERTER_FAULT
        return self._report(counts, status, channels)

    def zero(self, channel: int) -> "Query":
        return self.query(modbus.request(modbus.WRITE_COIL, _ZERO_COIL, modbus.COIL_ON))

    def refusal_words(self, code: int) -> str:
        if code == 7:
            return "it cannot do that now"
        return "the request arrived damaged" if code == 8 else super().refusal_words(code)


def _order_of_mark(buffer: bytearray, at: int) -> int:
    for order in range(4):
        if read_int32(buffer, at, order) == _ORDER_MARK:
            return order
    raise Implausible


def create(config: "ModuleConfig") -> Driver:
    if config["protocol"] == "gm-sp1":
        from weighgate.families.gm7701.sp1 import Gm7701Sp1

        return Gm7701Sp1(config)
    if config["protocol"] == "modbus-rtu":
        return Gm7701Modbus(config, RtuQuery)
    from weighgate.wire.modbus_ascii import AsciiQuery

    return Gm7701Modbus(config, AsciiQuery)
