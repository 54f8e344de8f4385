"""The faults of the soak. Each begins when it is made, and lasts until `end`."""

from weighgate_tools import sim
from weighgate_tools.sim import timing
from weighgate_tools.soak import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.fake_wire import FakeLine
    from weighgate_tools.soak.dice import Dice
    from weighgate_tools.soak.station import Station

    Replies = list[tuple[int, bytes]]


class Fault:
    name = ""
    over = False
    spares_others = True  # it sends nothing during another module's turn
    withheld = 0  # damaged frames that were not sent, because their checksum fitted

    def __init__(self, station: "Station", line: "FakeLine", dice: "Dice") -> None:
        self.station = station
        self.module = station.module
        self.line = line
        self.dice = dice
        self._one_in = dice.choice((1, 1, 2, 5, 20))
        self.begin()

    def begin(self) -> None:
        pass

    def go_on(self) -> None:
        """Called whenever the clock has moved."""

    def end(self) -> int:
        """Return the time from which the module and the wire are sound again."""
        return self.line.clock.now_us

    def tamper(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        if self.over or self.dice.below(self._one_in):
            return [(delay_us, reply)]
        return self.spoil(request, delay_us, reply)

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        return [(delay_us, reply)]

    def wire_us(self, count: int) -> int:
        return timing.wire_us(count, self.module.baud, timing.char_bits(self.module.format))

    def other_reply(self, request: bytes) -> bytes:
        """What a module with the same address, but another load, answers."""
        module = self.module
        other = sim.create(module.model, module.protocol, module.address)
        for cell in other.cells:
            cell.load = self.dice.between(-99999, 99999)
        return (other.hear(request, None, None, 0) or (0, b""))[1]


class LostReply(Fault):
    name = "lost reply"

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        return []


class StrayByte(Fault):
    name = "stray byte"

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        stray = self.dice.choice((b"\x00", b"\x00", b"\xff", reply[:1]))
        return [(delay_us, stray + reply)]


class CutShort(Fault):
    name = "cut short"

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        return [(delay_us, reply[: self.dice.between(1, len(reply) - 1)])]


class FlippedBit(Fault):
    name = "flipped bit"

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        return [(delay_us, frames.flip(reply, self.dice.below(8 * len(reply))))]


class FlippedBits(Fault):
    name = "several flipped bits"

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        data_bits = int(self.module.format[0])
        bits = [
            8 * self.dice.below(len(reply)) + self.dice.below(data_bits)
            for _ in range(self.dice.between(2, 8))
        ]
        return self.unless_sound(delay_us, reply, frames.flip(reply, *bits))

    def unless_sound(self, delay_us: int, reply: bytes, damaged: bytes) -> "Replies":
        """No receiver can tell such a frame from a true one; `damage` counts how often that is."""
        if damaged != reply and frames.is_sound(self.module.protocol, damaged):
            self.withheld += 1
            return []
        return [(delay_us, damaged)]


class AnotherAddress(Fault):
    name = "reply from another address"

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        other = self.other_reply(request) or reply
        other = frames.from_another_address(self.module.protocol, other)
        return [(delay_us, other + reply if self.dice.below(2) else other)]


class Twin(FlippedBits):
    name = "two modules on one address"

    def begin(self) -> None:
        self._timing = self.dice.choice(("in step", "overlapping", "behind"))
        self._one_in = 1

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        other = self.other_reply(request)
        if self._timing == "in step":
            return self.unless_sound(delay_us, reply, frames.overlay(reply, other))
        lag_us = self.wire_us(len(reply))
        if self._timing == "overlapping":
            lag_us = self.dice.between(1, lag_us - 1)
        return [(delay_us, reply), (delay_us + lag_us, other)]


class LateReply(Fault):
    """A module answers in order, so the replies after a late one queue behind it."""

    name = "late reply"
    spares_others = False

    def begin(self) -> None:
        self._longest_us = self.dice.choice((120_000, 250_000, 600_000, 3_000_000))
        self._free_us = 0

    def end(self) -> int:
        return max(self._free_us, super().end())

    def tamper(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        heard_us = self.line.clock.now_us + self.wire_us(len(request))
        if self._free_us > heard_us and not self.over and self.dice.below(2):
            return []  # it was too busy to listen
        delay_us = max(delay_us, self._free_us - heard_us)
        replies = super().tamper(request, delay_us, reply)
        self._free_us = heard_us + replies[-1][0] + self.wire_us(len(replies[-1][1]) + 4)
        return replies

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        return [(max(delay_us, self.dice.below(self._longest_us)), reply)]


class SplitReply(LateReply):
    name = "reply split by a pause"

    def spoil(self, request: bytes, delay_us: int, reply: bytes) -> "Replies":
        cut = self.dice.between(1, len(reply) - 1)
        rest_us = delay_us + self.wire_us(cut) + self.dice.below(self._longest_us // 10)
        return [(delay_us, reply[:cut]), (rest_us, reply[cut:])]


class Babble(Fault):
    name = "babbling device"
    spares_others = False

    def begin(self) -> None:
        self._pause_us = self.dice.choice((0, 0, 3000, 40_000))
        self._until_us = 0

    def go_on(self) -> None:
        now_us = self.line.clock.now_us
        self._until_us = max(self._until_us, now_us)
        while self._until_us < now_us + 100_000:
            noise = self.dice.noise(self.dice.between(1, 64))
            self.line.inject(noise, self._until_us - now_us)
            bits = timing.char_bits(self.line.format)
            self._until_us += timing.wire_us(len(noise), self.line.baud, bits) + self._pause_us

    def end(self) -> int:
        return max(self._until_us, super().end())


class EchoSetWrongly(Fault):
    name = "echo set wrongly"

    def begin(self) -> None:
        self.line.echo = not self.line.echo

    def end(self) -> int:
        self.begin()
        return super().end()


class PowerCut(Fault):
    """It comes back with other decimals, and another word order where it has one."""

    name = "power cut"

    def begin(self) -> None:
        self.module.power_off()
        self.station.change_settings()

    def end(self) -> int:
        self.module.power_on(self.line.clock.now_us)
        return super().end() + self.module.startup_us


class BadCondition(Fault):
    name = "overload, fault or starting"

    def begin(self) -> None:
        self._channel = self.dice.between(1, len(self.module.cells))
        condition = self.dice.choice(("overload", "fault", "starting"))
        self.module.set_condition(condition, self._channel)

    def end(self) -> int:
        self.module.set_condition("ok", self._channel)
        return super().end()


# A streamed frame answers no request, so it cannot be late.
STREAM_KINDS = (
    LostReply,
    StrayByte,
    CutShort,
    FlippedBit,
    FlippedBits,
    Babble,
    EchoSetWrongly,
    PowerCut,
    BadCondition,
)
KINDS = STREAM_KINDS + (AnotherAddress, Twin, LateReply, SplitReply)
