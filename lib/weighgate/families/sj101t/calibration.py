"""As much of a `Link` as the guided calibration of one SJ-101T channel uses.

It is half the size of the whole, which is what lets a plain ESP32 calibrate.
"""

from weighgate.commissioning.basics import ask_patiently
from weighgate.commissioning.parameters.rows import LONG
from weighgate.commissioning.parts import Part
from weighgate.drivers.base import family
from weighgate.polling.command import ModuleRead
from weighgate.wire.core import read_int32
from weighgate.wire.modbus import READ_HOLDING, request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.parameters.rows import Action, Parameter, Table


class ChannelLink:
    confirms_calibration = zeroes_at_once = zero_may_lag = False
    most_divisions = 0x3FFFFFFF

    def __init__(self, module: "Any", channel: int, table: "Table") -> None:
        self.module = module
        self.channel = channel
        self.family = family("sj101t")
        self.wanted: dict[str, int] = {}
        self._rows, self._actions = table.PARAMETERS[0][1], tuple(table.ACTIONS)
        self.forget()

    def parameters(self) -> "list[tuple[str, Parameter]]":
        return [("scale", row) for row in self._rows]

    def actions(self) -> "tuple[Action, ...]":
        return self._actions

    def parameter(self, name: str) -> "Parameter":
        return [row for row in self._rows + self._actions if row.name == name][0]  # type: ignore[return-value]

    action = parameter

    def forget(self) -> None:
        self._known: dict[str, int] = {}

    async def read(self, row: "Parameter") -> int:
        if row.name not in self._known:
            count = 2 if row.form == LONG else 1
            first = (row.register & 0xFFFF) + count * (self.channel - 1)
            query = self.module.driver.query(request(READ_HOLDING, first, count))
            data = await ask_patiently(self.module, query, True, False, ModuleRead)
            self._known[row.name] = read_int32(bytes(4 - len(data)) + data, 0, 0)
        return self._known[row.name]

    async def raw(self, name: str) -> int:
        return self.wanted[name] if name in self.wanted else await self.read(self.parameter(name))

    async def division(self) -> int:
        return self.parameter("division").values.choices[await self.raw("division") % 3]

    async def weight_unit(self) -> "str | None":
        return self.module.channels[self.channel - 1].unit()

    async def require_answer(self) -> None:
        self.forget()
        await self.read(self._rows[0])

    async def check(self) -> None:
        pass

    async def write(self, row: "Parameter", raw: int) -> None:
        with Part("actions", "sj101t") as actions:
            await actions.write(self, row, raw)

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        with Part("actions", "sj101t") as actions:
            await actions.calibrate(self, action, raws)


create = ChannelLink
