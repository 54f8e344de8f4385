"""Setting up a Mavin module, in its ASCII protocol and in Modbus."""

from weighgate.commissioning.basics import bad_value, refused
from weighgate.commissioning.link import Link
from weighgate.commissioning.modbus_link import ModbusLink
from weighgate.commissioning.parameters.rows import HOLDING, LONG, RESCALES, WORD
from weighgate.compat import const
from weighgate.families.mavin.framing import NIBBLES, READ, MavinQuery, read_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.parameters.rows import Action, Parameter
    from weighgate.polling.module import Module
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

_RESTART_MS = const(3100)
_ADDRESS_REGISTER = const(27)
_BAUD_REGISTER = const(28)
_MODBUS_BIT = const(0x80)  # all that differs between its two addresses
_RESERVED_ADDRESSES = (0x3E, 0x3F)  # as a parameter, they mean "stream" and "read"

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


async def _check(self: Link) -> None:
    if "reply_delay" in self.wanted:
        self.check_reply_delay(-(-self.wanted["reply_delay"] // 10))
    amplitude = self.wanted.get("vibration_amplitude")
    if amplitude is not None and amplitude != await self.read(
        self.parameter("vibration_amplitude")
    ):
        if not 10 * await self.division() <= amplitude <= 5 * await self.raw("capacity"):
            raise bad_value("vibration_amplitude", "use 10 divisions to 5 times the capacity")


def _line_steps(self: Link, now: "LineConfig", target: "LineConfig") -> "list[LineConfig]":
    """Each setting has its own command, and acts at once."""
    address = target["address"]
    if (address ^ now["address"]) & ~_MODBUS_BIT and address & ~_MODBUS_BIT in _RESERVED_ADDRESSES:
        raise bad_value("address", "0x3E and 0x3F, or 0xBE and 0xBF, are commands to this module")
    twin = now["address"] & ~_MODBUS_BIT | address & _MODBUS_BIT
    switched = dict(now, protocol=target["protocol"], address=twin)
    return [switched, dict(switched, address=address), target]  # type: ignore[list-item]


class AsciiLink(Link):
    restart_ms = _RESTART_MS
    line_steps = _line_steps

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
        await _check(self)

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


class MavinModbusLink(ModbusLink):
    restart_ms = _RESTART_MS
    line_steps = _line_steps
    writes_singly = False
    confirms_calibration = False  # the manual names no exception for a failed one
    check = _check

    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> "Query":
        if target["protocol"] != now["protocol"]:
            return self.action_query(self.action("restart"), [1])
        if target["address"] != now["address"]:
            return self.write_query(HOLDING + _ADDRESS_REGISTER, target["address"], WORD)
        baud_code = 1 + self.facts().BAUDS.index(target["baud"])
        return self.write_query(HOLDING + _BAUD_REGISTER, baud_code, WORD)


def create(module: "Module") -> Link:
    is_ascii = module.config["protocol"] == "mavin-ascii"
    return AsciiLink(module) if is_ascii else MavinModbusLink(module)
