"""Finds an indicator's rate, character format and protocol, by trying every reader at every rate.

Nothing is sent unless the line is silent: then MT-SICS is asked for a weight.
"""

from weighgate import units
from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers.state import DECIMALS_SHIFT, UNIT_SHIFT, VALID
from weighgate.families.indicator.driver import make_reader
from weighgate.families.indicator.facts import FACTS
from weighgate.scales.decimal_text import to_text
from weighgate.wire.query import REPLY
from weighgate.wire.settings import LineSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_BAUDS = (9600, 4800, 2400, 1200, 19200, 38400, 57600, 115200, 600)  # the commonest first
_FORMATS = ("8N1", "7E1", "7O1", "8E1", "8O1")
_LOOK_MS = const(20)
_SILENCE_MS = const(1300)  # some send once a second
_LONGEST_MS = const(3300)
_ALL_MS = const(100_000)  # a request has two minutes
_REPLY_MS = const(250)
_ENOUGH_BYTES = const(72)  # two whole frames of the longest, wherever we begin
_ENOUGH_FRAMES = const(2)


class _Borrowed:
    """Stands in for a port's line, and is deaf and mute until it is given back."""

    def __init__(self, line: "Any") -> None:
        self.line, self.latency_us, self.readinto = line, line.latency_us, line.readinto
        self.any: Any = int
        self.configure: Any = id
        self.write: Any = lambda buffer, count: None

    def give_back(self, port: "Any") -> None:
        """A trace that began meanwhile keeps this one, so it must work too."""
        line = self.line
        self.any, self.configure, self.write = line.any, line.configure, line.write
        if port.line is self:
            port.line = line
        port.restart()


async def listen(port: "Any", usable_bauds: "Sequence[int] | None") -> dict:
    """`found` has more than one entry where the frames cannot tell: the user must choose."""
    with port.pump:
        borrowed = port.line = _Borrowed(port.line)
    try:
        ear = _Ear(borrowed.line, port.clock)
        found = await ear.search([it for it in _BAUDS if not usable_bauds or it in usable_bauds])
        return {"heard": ear.has_heard, "found": found}
    finally:
        with port.pump:
            borrowed.give_back(port)


class _Ear:
    has_heard = False

    def __init__(self, line: "Any", clock: "Any") -> None:
        self._line, self._clock = line, clock
        self._buffer = bytearray(_ENOUGH_BYTES)

    async def search(self, bauds: "list[int]") -> "list[dict]":
        # A UART that is set far too slow may see nothing at all.
        for baud in (bauds[0], max(bauds)):
            self._tune(baud, _FORMATS[0])
            self.has_heard = self.has_heard or bool(await self._hear(_SILENCE_MS, 1))
        started_ms, attempt = (
            self._clock.ticks_ms(),
            self._overhear if self.has_heard else self._ask,
        )
        for format in _FORMATS:
            for baud in bauds:
                if ticks_diff(self._clock.ticks_ms(), started_ms) < _ALL_MS:
                    self._tune(baud, format)
                    data, found = await attempt()
                    if found:
                        line = {"baud": baud, "format": _true_format(format, data)}
                        return [dict(each, **line) for each in found]
        return []

    def _tune(self, baud: int, format: str) -> None:
        self._line.configure(LineSettings(baud, format))
        for _ in range(32):  # what came at the rate before
            self._read()

    def _read(self) -> bytes:
        count = min(self._line.any(), _ENOUGH_BYTES)
        return bytes(self._buffer[: self._line.readinto(self._buffer, count)]) if count else b""

    async def _hear(self, within_ms: int, enough_bytes: int) -> bytes:
        data, started_ms = b"", self._clock.ticks_ms()
        while len(data) < enough_bytes:
            waited_ms = ticks_diff(self._clock.ticks_ms(), started_ms)
            if waited_ms >= within_ms or not data and waited_ms >= _SILENCE_MS:
                break
            await sleep_ms(_LOOK_MS)
            data += self._read()
        return data

    async def _overhear(self) -> "tuple[bytes, list[dict]]":
        data = await self._hear(_LONGEST_MS, _ENOUGH_BYTES)
        found = [_try_reader(each, data) for each in FACTS.PROTOCOLS if each != "mt-sics"]
        return data, [each for each in found if each]

    async def _ask(self) -> "tuple[bytes, list[dict]]":
        """The first request may only end what wrong rates have left in its buffer."""
        data = b""
        for _ in range(2):
            self._line.write(b"SI\r\n", 4)
            data += await self._hear(_REPLY_MS, _ENOUGH_BYTES)
        lines = bytes(byte & 0x7F for byte in data).split(b"\n")
        replies = [each for each in lines if each[:3] in (b"S S", b"S D", b"S I", b"S +", b"S -")]
        if not replies:
            return data, []
        word = replies[-1].split()[-1].decode()
        unit = word if word in units.NAMES[:4] else None
        return data, [{"protocol": "mt-sics", "weight": None, "unit": unit}]


def _try_reader(protocol: str, data: bytes) -> "dict | None":
    reader, frames = make_reader(protocol), 0
    found: dict = {"protocol": protocol, "weight": None, "unit": None}
    for byte in data:
        if reader.feed(byte & 0x7F) == REPLY:
            frames += 1
            if reader.state & VALID:
                decimals = reader.state >> DECIMALS_SHIFT & 15
                found["weight"] = to_text(reader.gross - reader.tare, decimals)
                if protocol in ("toledo", "yaohua-a12", "ad"):
                    found["unit"] = units.name(reader.state >> UNIT_SHIFT)
    return found if frames >= _ENOUGH_FRAMES else None


def _true_format(format: str, data: bytes) -> str:
    """Seven bits with parity are as long as eight without, and show in the eighth."""
    marked = sum(byte >> 7 for byte in data)
    if format != "8N1" or 10 * marked < len(data):
        return format
    odd = sum(bin(byte).count("1") & 1 for byte in data)
    if 10 * marked > 9 * len(data):
        return "7N2"
    return "7E1" if 10 * odd < len(data) else "7O1" if 10 * odd > 9 * len(data) else format
