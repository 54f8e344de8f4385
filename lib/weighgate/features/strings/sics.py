"""Answers one reader's MT-SICS requests, one at a time and in order."""

import asyncio

from weighgate import units
from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import DECIMALS_SHIFT, OVERLOAD, STABLE, UNIT_SHIFT, VALID
from weighgate.features.strings.source import MOST_UNREAD_BYTES
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.strings.source import Link, Source

_SETTLE_MS = const(15_000)
_WIDTH = const(10)
_ACTIONS = {b"Z": "zero", b"ZI": "zero", b"T": "tare", b"TI": "tare", b"TAC": "clear_tare"}


def _weight_reply(head: str, counts: int, state: int) -> str:
    """`head` is the reply's name, and its status if there is a weight."""
    name, digits = head.split()[0], to_text(counts, state >> DECIMALS_SHIFT & 15)
    if not state & VALID:
        return name + (" +" if state & OVERLOAD and name != "TA" else " I")
    if len(digits) > _WIDTH:
        return name + (" -" if counts < 0 else " +")
    return ("%s %10s %s" % (head, digits, units.name(state >> UNIT_SHIFT) or "")).rstrip()


class Talker:
    def __init__(self, source: "Source", link: "Link") -> None:
        self._source, self._link = source, link
        self._unread = self._sent = b""
        self._waiting = b""  # the request that is not yet answered, or SIR
        self._since_ms = 0
        self._outcome: str | None = None  # of a command

    def look(self) -> None:
        room = MOST_UNREAD_BYTES - len(self._unread)
        data = self._link.read(room)
        if data:  # on RS485, a reply must wait for the end of the request
            self._unread += data
        elif self._link.is_free():
            reply = self._next_reply(self._source.gateway.clock.ticks_ms())
            if reply:
                self._sent = reply.encode()
                self._link.send(self._sent + b"\r\n")

    def _next_reply(self, now_ms: int) -> "str | None":
        if self._waiting in _ACTIONS:
            reply, self._outcome = self._outcome, None
            self._waiting = b"" if reply else self._waiting
            return reply
        if self._waiting != b"S" or b"@" in self._unread:
            request = self._next_request()
            if request:
                self._waiting, self._since_ms = b"", now_ms
                return self._answer(request)
        if not self._waiting:
            return None
        waited_ms = ticks_diff(now_ms, self._since_ms)
        if self._waiting == b"S":
            return self._once_still(waited_ms)
        if waited_ms < self._source.every_ms:
            return None
        self._since_ms = now_ms
        return self._weight()

    def _next_request(self) -> "bytes | None":
        if not self._unread:
            return None
        request, end, rest = self._unread.lstrip().replace(b"\n", b"\r").partition(b"\r")
        if not end and len(self._unread) < MOST_UNREAD_BYTES:
            self._unread = request
            return None
        self._unread, request = rest, request.strip()
        if not end:
            self._unread = b"?"  # so that the rest of so long a line is no request
            return None
        return None if request == self._sent else request  # or an echo would get an answer

    def _answer(self, request: bytes) -> "str | None":
        source = self._source
        if request in _ACTIONS:
            if not source.takes_commands:
                return request.decode() + " I"
            self._waiting = request
            asyncio.create_task(self._carry_out(request))
            return None
        if request in (b"S", b"SIR"):
            self._waiting = request
            return None
        if request == b"SI":
            return self._weight()
        if request == b"TA":
            return _weight_reply("TA A", *source.reading()[1:])
        if request in (b"@", b"I4"):
            return 'I4 A "%s-%d"' % (source.gateway.platform.unique_id(), source.scale.id)
        return 'I2 A "weighgate"' if request == b"I2" else "ES"

    def _weight(self) -> str:
        weight, _, state = self._source.reading()
        return _weight_reply("S S" if state & STABLE else "S D", weight, state)

    def _once_still(self, waited_ms: int) -> "str | None":
        reply = self._weight()
        is_moving = reply.startswith("S D")
        if is_moving and waited_ms < _SETTLE_MS:
            return None
        self._waiting = b""
        return "S I" if is_moving else reply

    async def _carry_out(self, request: bytes) -> None:
        name, action = request.decode(), _ACTIONS[request]
        code = await self._source.carry_out(action)
        weight, tare, state = self._source.reading()
        if code == "outside-zero-range" or code and state & OVERLOAD:
            self._outcome = name + (" -" if state & VALID and weight + tare < 0 else " +")
        elif code:
            self._outcome = name + " I"
        elif action == "tare":
            self._outcome = _weight_reply(name + " S", self._source.scale.tare, state | VALID)
        else:
            self._outcome = name + (" S" if name == "ZI" else " A")
