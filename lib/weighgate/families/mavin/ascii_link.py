"""Setting up a Mavin module in its ASCII protocol."""

from weighgate.commissioning.basics import bad_value, refused
from weighgate.commissioning.link import Link
from weighgate.commissioning.parameters.rows import LONG, RESCALES, WORD
from weighgate.compat import const
from weighgate.families.mavin.framing import NIBBLES, READ, MavinQuery, read_number
from weighgate.families.mavin.link import RESTART_MS, check_limits, one_by_one

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.parameters.rows import Action, Parameter
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

_CODE_BASE = const(0x40)  # a one-byte value is sent above this
_DONE = b"\x41"
_GRAVITY_BASE = const(90_000)  # only the four decimals of 9.xxxx are sent
_X6_NEGATIVE = const(0x04)
_CODE_NEGATIVE = const(0x08)

# What a letter's replies from 0x42 on mean, as error code and words.
_FAILURES = {
    b"O": (("wrong-direction", ""), ("no-load", ""), ("not-stable", "")),
    b"P": (("refused", "too small"), ("refused", "too large")),
    b"R": (("outside-zero-range", ""), ("not-stable", "")),
}


class AsciiLink(Link):
    restart_ms = RESTART_MS
    line_steps = one_by_one

    def _query(self, letter: bytes, parameter: bytes, reply_bytes: int = 1) -> MavinQuery:
        return MavinQuery(self.module.driver.address, letter, parameter, reply_bytes)

    async def read(self, row: "Parameter") -> int:
        letter = row.code
        size = 1 if row.form == WORD else NIBBLES + (letter in b"ACOVW")
        query = self._query(letter, READ, size)
        query.mirrored = letter == b"D"  # a version of 0x3F makes the reply equal to the request
        data = await self.look(query)
        if size == 1:
            return data[0] if letter == b"D" else data[0] - _CODE_BASE
        raw = read_number(data, 0)
        if size == NIBBLES:
            return raw + _GRAVITY_BASE if letter in b"XY" else raw
        last = data[NIBBLES]
        if letter in b"OV":  # converter codes have three more bits, and the sign above those
            raw |= (last & 7) << 4 * NIBBLES
        return -raw if last & (_CODE_NEGATIVE if letter in b"OV" else _X6_NEGATIVE) else raw

    async def check(self) -> None:
        if self.wanted.get("vibration_amplitude", 0) >> 4 * NIBBLES:
            raise bad_value("vibration_amplitude", "mavin-ascii carries at most 1048575 counts")
        await check_limits(self)

    async def write(self, row: "Parameter", raw: int) -> None:
        if row.code in b"XY":
            raw -= _GRAVITY_BASE
        parameter = _nibbles(raw) if row.form == LONG else bytes((_CODE_BASE + raw,))
        _require_done(row.code, await self.ask(self._query(row.code, parameter), True))

    def action_query(self, action: "Action", raws: "list[int]") -> MavinQuery:
        is_number = action.arguments[0].form == LONG
        return self._query(action.code, _nibbles(raws[0]) if is_number else _DONE)

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        query = self.action_query(action, raws)
        _require_done(action.code, await self.ask(query, False, bool(action.traits & RESCALES)))

    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> "Query":
        if target["protocol"] != now["protocol"]:
            return self.action_query(self.action("restart"), [1])
        if target["address"] != now["address"]:
            return self._query(b"H", bytes((target["address"],)))
        return self._query(
            b"I", bytes((_CODE_BASE + 1 + self.facts().BAUDS.index(target["baud"]),))
        )


def _nibbles(raw: int) -> bytes:
    return bytes(0x30 | raw >> 4 * index & 15 for index in range(NIBBLES))


def _require_done(letter: bytes, reply: bytes) -> None:
    if reply != _DONE:
        failures, index = _FAILURES.get(letter, ()), reply[0] - 0x42
        known = 0 <= index < len(failures)
        raise refused(*failures[index] if known else ("refused", "value not accepted"))
