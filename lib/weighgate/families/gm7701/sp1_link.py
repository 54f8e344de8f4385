"""Setting up a GM7701 in GM-SP1."""

from weighgate.commissioning.basics import refused
from weighgate.commissioning.link import Link
from weighgate.commissioning.parameters.rows import RESCALES
from weighgate.families.gm7701.framing import Sp1Query
from weighgate.families.gm7701.link import (
    MOST_DIVISIONS,
    RESTART_MS,
    ZERO_AND_SPAN,
    check_capacity,
    signals_are_exact,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.parameters.rows import Action, Parameter


def _digits(row: "Parameter") -> int:
    return len(str(row.values.highest))


class Sp1Link(Link):
    restart_ms = RESTART_MS
    most_divisions = MOST_DIVISIONS
    zero_and_span = ZERO_AND_SPAN
    line_exchange = "uset"
    check = check_capacity
    is_exact = signals_are_exact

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
