"""Setting up a GM7701 in Modbus."""

from weighgate.commissioning.basics import follow_up, refused, unknown
from weighgate.commissioning.modbus_link import ModbusLink
from weighgate.commissioning.parameters.rows import HOLDING, LONG, WORD
from weighgate.compat import const
from weighgate.families.gm7701.link import (
    MOST_DIVISIONS,
    RESTART_MS,
    ZERO_AND_SPAN,
    check_capacity,
    signals_are_exact,
)
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.parameters.rows import Action, Parameter

_NEVER_ZERO_REGISTER = const(101)  # the stability range, 1 to 9


class Gm7701ModbusLink(ModbusLink):
    restart_ms = RESTART_MS
    most_divisions = MOST_DIVISIONS
    zero_and_span = ZERO_AND_SPAN
    line_exchange = "uset"
    check = check_capacity
    is_exact = signals_are_exact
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
