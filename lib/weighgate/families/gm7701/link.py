"""Setting up a GM7701, in GM-SP1 and in Modbus. Its line settings are `uset`'s."""

from weighgate.commissioning.basics import bad_value, follow_up, refused, unknown
from weighgate.commissioning.link import Link
from weighgate.commissioning.modbus_link import ModbusLink
from weighgate.commissioning.parameters.rows import HOLDING, LONG, RESCALES, WORD
from weighgate.compat import const
from weighgate.families.gm7701.framing import Sp1Query
from weighgate.scales.decimal_text import to_counts
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.parameters.rows import Action, Parameter
    from weighgate.polling.module import Module

_RESTART_MS = const(3100)
_MOST_DIVISIONS = const(50_000)
_NEVER_ZERO_REGISTER = const(101)  # the stability range, 1 to 9
_ZERO_AND_SPAN = ("zero_signal", "span_signal", "span_weight")


async def _is_exact(self: Link, saved: dict) -> bool:
    """Its signals are read in whole microvolts: half of one may be two divisions."""
    try:
        microvolts = to_counts(str(saved["span_signal"]), 3)
        weight = to_counts(str(saved["span_weight"]), await self.raw("decimals"))
    except ValueError:
        return False  # not as a backup has them
    return max(weight, await self.raw("capacity")) <= 4 * microvolts * await self.division()


async def _check(self: Link) -> None:
    if "capacity" in self.wanted or "division" in self.wanted:
        if await self.raw("capacity") > _MOST_DIVISIONS * await self.division():
            raise bad_value("capacity", "it may be at most 50000 divisions")


def _digits(row: "Parameter") -> int:
    return len(str(row.values.highest))


class Sp1Link(Link):
    restart_ms = _RESTART_MS
    most_divisions = _MOST_DIVISIONS
    zero_and_span = _ZERO_AND_SPAN
    line_exchange = "uset"
    check = _check
    is_exact = _is_exact

    def _query(self, command: bytes, data: str, reply_bytes: int = 2) -> Sp1Query:
        return Sp1Query(self.module.driver.address, command, data.encode(), reply_bytes)

    async def read(self, row: "Parameter") -> int:
        size = _digits(row) + (row.values.lowest < 0)
        data = await self.look(self._query(b"1R" + row.code, "", size))
        if not data.lstrip(b"+-").isdigit():
            raise refused("refused", "the module sent no number")
        return int(data.decode())

    async def write(self, row: "Parameter", raw: int) -> None:
        if row.code in (b"DD", b"CP"):  # only written together
            both = "%02d%06d" % (await self.raw("division"), await self.raw("capacity"))
            query = self._query(b"1WDC", both)
        else:
            query = self._query(b"1W" + row.code, ("%06d" % raw)[-_digits(row) :])
        await self.ask(query, True)

    def action_query(self, action: "Action", raws: "list[int]") -> Sp1Query:
        numbers = ("%06d" % raw for each, raw in zip(action.arguments, raws) if each.name)
        return self._query(action.code, "".join(numbers))

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        await self.ask(self.action_query(action, raws), False, bool(action.traits & RESCALES))


class Gm7701ModbusLink(ModbusLink):
    restart_ms = _RESTART_MS
    most_divisions = _MOST_DIVISIONS
    zero_and_span = _ZERO_AND_SPAN
    line_exchange = "uset"
    check = _check
    is_exact = _is_exact
    _swaps_words = False

    def _order(self) -> int:
        driver: Any = self.module.driver
        return driver.order

    def unpack(self, data: bytes, at: int, form: int) -> int:
        # Every 16-bit value fits in a byte, whichever comes first.
        return read_int32(data, at, self._order()) if form == LONG else data[at] | data[at + 1]

    def pack(self, raw: int, form: int) -> bytes:
        if self.module.driver.hint:
            raise refused("refused", self.module.driver.hint)
        data = super().pack(raw, form)
        order = self._order() if form == LONG else self._swaps_words
        return bytes(data[index ^ order] for index in range(len(data)))

    async def write(self, row: "Parameter", raw: int) -> None:
        if row.form == WORD and self._order() & 1:
            # The manual does not say whether "low byte first" reaches 16-bit values. Look.
            self._swaps_words = bool((await self.fetch(HOLDING + _NEVER_ZERO_REGISTER, 1))[0])
        await super().write(row, raw)

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        if len(raws) == 2:  # the span's signal, which does nothing until its weight follows
            await self.ask(self.action_query(action, raws), True)
            await self.ask(self.write_query(action.register + 2, raws[1], LONG), False, True)
            self.forget()  # one half may have been paired with what an earlier attempt left
            for each, raw in zip(action.arguments, raws):
                if await follow_up(self.read(self.parameter(each.name))) != raw:
                    raise unknown("the module holds another " + each.name)
        else:
            await super().perform(action, raws)


def create(module: "Module") -> Link:
    return Sp1Link(module) if module.config["protocol"] == "gm-sp1" else Gm7701ModbusLink(module)
