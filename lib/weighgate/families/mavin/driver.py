"""Mavin DNA1 load cell and DL101 converter, in their ASCII protocol and in Modbus RTU.

Both poll the instant weight: the "stable weight" is the last stable one, however old.
"""

from weighgate.compat import const
from weighgate.drivers.base import Driver, Implausible
from weighgate.drivers.state import AT_ZERO, DECIMALS_SHIFT, OVERLOAD, STABLE, VALID
from weighgate.families.mavin import framing as mavin_ascii
from weighgate.families.mavin.framing import READ, MavinQuery, read_number
from weighgate.wire import modbus
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Channel, Channels
    from weighgate.shapes import ModuleConfig
    from weighgate.wire.query import Query

CHANNELS = 1
OWN_UNIT = False
OWN_TARE = False

# The byte after an ASCII weight.
_X6_DECIMALS = const(0x03)
_X6_NEGATIVE = const(0x04)
_X6_STABLE = const(0x08)
_X6_ZERO_AND_OVERLOAD_SHIFT = const(4)  # 0x10 is at zero, 0x20 overload
_AMBIGUOUS_CHECKSUM = const(0x0E)

_FLAGS_REGISTER = const(1)
_WEIGHT_REGISTER = const(4)
_DECIMALS_REGISTER = const(20)  # the division's code follows
_ZERO_REGISTER = const(29)
_FLAG_AT_ZERO = const(0x01)
_FLAG_OVERLOAD = const(0x02)
_FLAG_STABLE = const(0x08)


def _report(channel: "Channel | None", counts: int, decimals: int, flags: int) -> None:
    """`flags` as in the Modbus register."""
    if channel is None:
        return
    if flags & _FLAG_OVERLOAD:
        channel.update(0, 0, OVERLOAD)
        return
    state = VALID | decimals << DECIMALS_SHIFT
    state |= (STABLE if flags & _FLAG_STABLE else 0) | (AT_ZERO if flags & _FLAG_AT_ZERO else 0)
    channel.update(counts, 0, state)


class MavinAscii(Driver):
    def __init__(self, config: "ModuleConfig") -> None:
        self.address = config["address"]
        self.poll = MavinQuery(self.address, b"B", READ, 6)
        self._previous = -1

    def check(self, index: int) -> MavinQuery:
        return MavinQuery(self.address, b"K" if index else b"J", READ, 1)

    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        at += mavin_ascii.DATA_AT
        counts = read_number(buffer, at)
        flags = buffer[at + 5]
        if flags >> 6 != 1:
            raise Implausible
        if not self._trusted(counts << 8 | flags, buffer[at + 6]):
            return False
        counts = -counts if flags & _X6_NEGATIVE else counts
        as_in_modbus = flags & _X6_STABLE | flags >> _X6_ZERO_AND_OVERLOAD_SHIFT & 3
        _report(channels[0], counts, flags & _X6_DECIMALS, as_in_modbus)
        return True

    def _trusted(self, sample: int, checksum: int) -> bool:
        """Two sums share one checksum, so one flipped bit can pass: such a frame must repeat."""
        repeated = sample == self._previous
        self._previous = sample
        return repeated or checksum != _AMBIGUOUS_CHECKSUM

    def zero(self, channel: int) -> MavinQuery:
        query = MavinQuery(self.address, b"R", b"\x40", 1)
        query.mirrored = False  # its replies are 0x41 to 0x43
        return query

    def zero_refusal(self, payload: bytes) -> "str | None":
        return {0x41: None, 0x42: "outside-zero-range", 0x43: "not-stable"}.get(
            payload[0], "refused"
        )


class MavinModbus(Driver):
    gap_us = 1830  # with a reply delay set, it keeps to the t3.5 of 19200 baud
    learns = True
    reports_zeroing = False  # the manual names no exception for it

    def __init__(self, config: "ModuleConfig") -> None:
        self.address = config["address"]
        self.poll = self.query(modbus.request(modbus.READ_HOLDING, _FLAGS_REGISTER, 5))
        self._decimals = 0

    def check(self, index: int) -> "Query":
        if index:
            return self.query(modbus.request(modbus.READ_HOLDING, _WEIGHT_REGISTER, 3))
        return self.query(modbus.request(modbus.READ_HOLDING, _DECIMALS_REGISTER, 2))

    def learn(self, index: int, buffer: bytearray, at: int) -> None:
        if index == 0:
            at += modbus.DATA_AT
            if buffer[at] or buffer[at + 1] > 3:
                raise Implausible
            self._decimals = buffer[at + 1]
            self.division = b"\x01\x02\x05\x0a\x14\x32\x64\xc8"[buffer[at + 3] - 1 & 7]

    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        at += modbus.DATA_AT
        counts = read_int32(buffer, at + 2 * (_WEIGHT_REGISTER - _FLAGS_REGISTER), 0)
        _report(channels[0], counts, self._decimals, buffer[at + 1])
        return True

    def zero(self, channel: int) -> "Query":
        return self.query(modbus.write_registers(_ZERO_REGISTER, b"\x00\x01"))


def create(config: "ModuleConfig") -> Driver:
    return MavinAscii(config) if config["protocol"] == "mavin-ascii" else MavinModbus(config)
